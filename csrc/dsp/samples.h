/* The one door through which samples enter the core.
 *
 * Every filter has the same verbs. `create` allocates all that it will ever need, or returns NULL;
 * `outputs` says how many results the next `count` samples will finish; `process` writes exactly
 * that many; `reset` forgets the signal; `destroy` frees. One thread at a time may use a filter.
 * Only `create` and `destroy` allocate, and nothing locks or calls the system. */
#ifndef BMCI_SAMPLES_H
#define BMCI_SAMPLES_H

#include <stddef.h>

typedef enum { BMCI_INT16, BMCI_FLOAT32, BMCI_FLOAT64 } bmci_format;

/* A contiguous, naturally aligned run of samples that belongs to the caller. */
typedef struct {
    const void *data;
    size_t count;
    bmci_format format;
} bmci_samples;

#define BMCI_TOO_LARGE 0x1p128 /* for a float32 */

/* Drop `count` samples from the front of `in`. */
void bmci_samples_skip(bmci_samples *in, size_t count);

/* Move up to `limit` frames of interleaved channels from the front of `in` to `out`, and return
 * how many. `last` is the frame before, and is kept up to date. A sample that is NaN, or reaches
 * BMCI_TOO_LARGE, repeats its channel's last: a zero would be a spike in a signal with an offset.
 */
size_t bmci_samples_take(bmci_samples *in, size_t limit, size_t channels, double *last,
                         double *out);

#endif
