#include "ring.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct bmci_ring {
    size_t slots;       /* one more than the capacity, so that full and empty differ */
    atomic_size_t head; /* the next slot to write; only the producer moves it */
    atomic_size_t tail; /* the next slot to read; only the consumer moves it */
    uint64_t written, dropped;
    float data[];
};

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

bmci_ring *bmci_ring_create(size_t capacity)
{
    bmci_ring *ring = malloc(sizeof *ring + (capacity + 1) * sizeof(float));
    if (ring) {
        ring->slots = capacity + 1;
        bmci_ring_reset(ring);
    }
    return ring;
}

void bmci_ring_destroy(bmci_ring *ring) { free(ring); }

void bmci_ring_reset(bmci_ring *ring)
{
    atomic_init(&ring->head, 0);
    atomic_init(&ring->tail, 0);
    ring->written = ring->dropped = 0;
    /* Touch every page now, so that the audio thread never faults one in. */
    memset(ring->data, 0xff, ring->slots * sizeof(float));
}

static void store(bmci_samples *in, size_t count, float *to)
{
    for (size_t i = 0; i < count; i++)
        to[i] = in->format == BMCI_INT16     ? (float)((const int16_t *)in->data)[i]
                : in->format == BMCI_FLOAT32 ? ((const float *)in->data)[i]
                                             : (float)((const double *)in->data)[i];
    bmci_samples_skip(in, count);
}

size_t bmci_ring_write(bmci_ring *ring, bmci_samples in)
{
    size_t head = atomic_load_explicit(&ring->head, memory_order_relaxed);
    /* Acquire, or we might overwrite slots that the consumer is still copying. */
    size_t tail = atomic_load_explicit(&ring->tail, memory_order_acquire);
    size_t count = least(in.count, (tail + ring->slots - head - 1) % ring->slots);
    size_t before_wrap = least(count, ring->slots - head);
    store(&in, before_wrap, ring->data + head);
    store(&in, count - before_wrap, ring->data);
    /* Release, or the consumer might see the new head before the samples. */
    atomic_store_explicit(&ring->head, (head + count) % ring->slots, memory_order_release);
    ring->written += count;
    ring->dropped += in.count;
    return count;
}

uint64_t bmci_ring_written(const bmci_ring *ring) { return ring->written; }
uint64_t bmci_ring_dropped(const bmci_ring *ring) { return ring->dropped; }

size_t bmci_ring_available(bmci_ring *ring)
{
    /* Acquire, or we might copy slots that the producer has not finished. */
    size_t head = atomic_load_explicit(&ring->head, memory_order_acquire);
    size_t tail = atomic_load_explicit(&ring->tail, memory_order_relaxed);
    return (head + ring->slots - tail) % ring->slots;
}

size_t bmci_ring_read(bmci_ring *ring, size_t limit, float *out)
{
    size_t count = least(limit, bmci_ring_available(ring));
    size_t tail = atomic_load_explicit(&ring->tail, memory_order_relaxed);
    size_t before_wrap = least(count, ring->slots - tail);
    memcpy(out, ring->data + tail, before_wrap * sizeof *out);
    memcpy(out + before_wrap, ring->data, (count - before_wrap) * sizeof *out);
    /* Release, or the producer might reuse the slots before our copy is done. */
    atomic_store_explicit(&ring->tail, (tail + count) % ring->slots, memory_order_release);
    return count;
}
