/* Complex numbers, which MSVC's C lacks. */
#ifndef BMCI_PHASOR_H
#define BMCI_PHASOR_H

#include <math.h>

#define TAU 6.283185307179586

typedef struct {
    double re, im;
} phasor;

static inline phasor turn(double turns) { return (phasor){cos(TAU * turns), sin(TAU * turns)}; }
static inline phasor conjugate(phasor a) { return (phasor){a.re, -a.im}; }
static inline phasor scaled(phasor a, double k) { return (phasor){k * a.re, k * a.im}; }
static inline double norm(phasor a) { return a.re * a.re + a.im * a.im; }

/* a + k b */
static inline phasor plus(phasor a, double k, phasor b)
{
    return (phasor){a.re + k * b.re, a.im + k * b.im};
}

static inline phasor times(phasor a, phasor b)
{
    return (phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

#endif
