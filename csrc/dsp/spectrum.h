/* The power spectrum of one tapered frame. It keeps nothing from one frame to the next. */
#ifndef BMCI_SPECTRUM_H
#define BMCI_SPECTRUM_H

#include "samples.h"

typedef struct bmci_spectrum bmci_spectrum;

/* Frames have `length` samples, and are padded with zeros to `size`, which is twice a product of
 * twos and fives. `taper` is copied. */
bmci_spectrum *bmci_spectrum_create(const double *taper, size_t length, size_t size);
void bmci_spectrum_destroy(bmci_spectrum *self);

/* Take one frame from `in`, and write the squared magnitude of bins 0 to size / 2. */
void bmci_spectrum_measure(bmci_spectrum *self, bmci_samples in, double *out);

#endif
