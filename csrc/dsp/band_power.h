/* The mean square of several bands of one signal, over back-to-back windows. */
#ifndef BMCI_BAND_POWER_H
#define BMCI_BAND_POWER_H

#include "kernel.h"
#include "samples.h"

typedef struct bmci_band_power bmci_band_power;

/* `biquads` is [band][section], each a band-pass: b1 = 0 and b2 = -b0. `window` is in samples. */
bmci_band_power *bmci_band_power_create(const bmci_kernel *kernel, const bmci_biquad *biquads,
                                        size_t bands, size_t sections, size_t window);
void bmci_band_power_destroy(bmci_band_power *self);
void bmci_band_power_reset(bmci_band_power *self);

/* Counted in windows; `out` is [window][band]. */
size_t bmci_band_power_outputs(const bmci_band_power *self, size_t count);
void bmci_band_power_process(bmci_band_power *self, bmci_samples in, double *out);

#endif
