/* A lock-free queue of float32 samples between two threads.
 *
 * One thread, the producer, may call `write`, `written` and `dropped`. One thread, the consumer,
 * may call `read` and `available`. `reset` and `destroy` need both to be elsewhere. */
#ifndef BMCI_RING_H
#define BMCI_RING_H

#include <stdint.h>

#include "samples.h"

typedef struct bmci_ring bmci_ring;

bmci_ring *bmci_ring_create(size_t capacity);
void bmci_ring_destroy(bmci_ring *ring);
void bmci_ring_reset(bmci_ring *ring);

/* Store the samples that fit, count the rest as dropped, and return how many were stored. */
size_t bmci_ring_write(bmci_ring *ring, bmci_samples in);
uint64_t bmci_ring_written(const bmci_ring *ring);
uint64_t bmci_ring_dropped(const bmci_ring *ring);

/* Move the oldest samples, at most `limit`, to `out`, and return how many. */
size_t bmci_ring_read(bmci_ring *ring, size_t limit, float *out);
size_t bmci_ring_available(bmci_ring *ring);

#endif
