/* A model of the hum from one mains standard: an amplitude and a phase for each harmonic, all
 * turning with one clock. Once a cycle it sees what it failed to predict, and corrects itself. */
#ifndef BMCI_MAINS_H
#define BMCI_MAINS_H

#include <stdbool.h>
#include <stddef.h>

#include "phasor.h"

enum { BMCI_HARMONICS = 12 };

/* Phasors are peak amplitudes at the start of a cycle; variances are in their units, squared. */
typedef struct {
    phasor estimate;
    double variance; /* of the estimate */
    double swell;    /* the variance that it gains in a cycle, over its power */
    double share;    /* of the estimate that is sure enough to subtract, from 0 to 1 */
    phasor seen;     /* the last measurement */
    double noise;    /* the variance of a measurement: the muscle, mostly */
    phasor bias;     /* the recent errors' mean direction: short unless the estimate is wrong */
} bmci_harmonic;

typedef struct {
    double nominal_hz, cycle_s;
    size_t harmonics;
    size_t repeats; /* cycles in a row with the same large error */
    bool locked;
    double offset_hz, ramp_hz_per_s;
    double covariance[3][3]; /* of the clock's phase (in turns), offset and ramp */
    double wander;           /* the variance that the ramp gains in a second */
    double phase_bias;       /* the recent phase errors' mean, in standard deviations */
    double power;            /* the mean square of the shares */
    bmci_harmonic harmonic[BMCI_HARMONICS];
} bmci_mains;

void bmci_mains_start(bmci_mains *self, double nominal_hz, double cycle_s, size_t harmonics);

/* `left[k]` is what remained of harmonic k + 1 in this cycle, once its share was subtracted. */
void bmci_mains_update(bmci_mains *self, const phasor *left);

#endif
