/* The standard deviation over a sliding window, the first of which starts at sample 0. */
#ifndef BMCI_DEVIATION_H
#define BMCI_DEVIATION_H

#include "samples.h"

typedef struct bmci_deviation bmci_deviation;

/* `window` and `hop` are in samples. */
bmci_deviation *bmci_deviation_create(size_t window, size_t hop);
void bmci_deviation_destroy(bmci_deviation *self);
void bmci_deviation_reset(bmci_deviation *self);
size_t bmci_deviation_outputs(const bmci_deviation *self, size_t count);
void bmci_deviation_process(bmci_deviation *self, bmci_samples in, double *out);

#endif
