/* Every channel of a signal through every one of several cascades of biquads. */
#ifndef BMCI_FILTER_BANK_H
#define BMCI_FILTER_BANK_H

#include "kernel.h"
#include "samples.h"

typedef struct bmci_filter_bank bmci_filter_bank;

/* `biquads` is [band][section]. With `rectify`, the output is its absolute value. */
bmci_filter_bank *bmci_filter_bank_create(const bmci_kernel *kernel, const bmci_biquad *biquads,
                                          size_t bands, size_t sections, size_t channels,
                                          bool rectify);
void bmci_filter_bank_destroy(bmci_filter_bank *self);
void bmci_filter_bank_reset(bmci_filter_bank *self);

/* `in` is [frame][channel], whole frames only, and `out` is [frame][band][channel]. */
void bmci_filter_bank_process(bmci_filter_bank *self, bmci_samples in, double *out);

#endif
