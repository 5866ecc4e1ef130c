/* Finds 50 or 60 Hz mains hum and subtracts it, with no delay. While it finds none, the output is
 * the input. */
#ifndef BMCI_HUM_H
#define BMCI_HUM_H

#include "samples.h"

typedef struct bmci_hum bmci_hum;

bmci_hum *bmci_hum_create(double rate_hz);
void bmci_hum_destroy(bmci_hum *self);
void bmci_hum_reset(bmci_hum *self);

/* One output for each input. */
void bmci_hum_process(bmci_hum *self, bmci_samples in, double *out);

/* The fundamental being followed, and the mean square being subtracted; 0 while there is no hum. */
double bmci_hum_mains_hz(const bmci_hum *self);
double bmci_hum_power(const bmci_hum *self);

#endif
