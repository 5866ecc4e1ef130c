/* A polyphase resampler by up / down. Output k is the signal at input sample k * down / up, so it
 * waits for half the filter's width. Beyond its ends the signal holds its first and last values. */
#ifndef BMCI_RESAMPLER_H
#define BMCI_RESAMPLER_H

#include <stdint.h>

#include "kernel.h"
#include "samples.h"

typedef struct bmci_resampler bmci_resampler;

/* `taps` is [phases + 1][width]: row p makes the output p / phases of a sample after tap
 * width / 2 - 1, and outputs between two rows are interpolated. `width` is a multiple of 8 and
 * above down / up. A width of 0, with up = down, passes the signal through. `up` is at most
 * 2^30. */
bmci_resampler *bmci_resampler_create(const bmci_kernel *kernel, uint64_t up, uint64_t down,
                                      const double *taps, size_t phases, size_t width);
void bmci_resampler_destroy(bmci_resampler *self);
void bmci_resampler_reset(bmci_resampler *self);
size_t bmci_resampler_outputs(const bmci_resampler *self, size_t count);
void bmci_resampler_process(bmci_resampler *self, bmci_samples in, double *out);

/* End the signal: write the outputs that were held back, `held` of them, and reset. */
size_t bmci_resampler_held(const bmci_resampler *self);
void bmci_resampler_flush(bmci_resampler *self, double *out);

#endif
