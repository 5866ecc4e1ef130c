/* Two threads push a count through a small ring, which is forever full, empty or wrapping. */
#include <assert.h>
#include <pthread.h>
#include <sched.h>

#include "ring.h"

enum { TOTAL = 20000, CAPACITY = 509, BLOCK = 300 };

static void *produce(void *ring)
{
    uint64_t offered = 0;
    for (size_t sent = 0, size = 1; sent < TOTAL; size = (size * 7 + 3) % BLOCK + 1) {
        int16_t block[BLOCK];
        size = size < TOTAL - sent ? size : TOTAL - sent;
        for (size_t i = 0; i < size; i++)
            block[i] = (int16_t)(sent + i);
        size_t stored = bmci_ring_write(ring, (bmci_samples){block, size, BMCI_INT16});
        sent += stored, offered += size;
        if (!stored)
            sched_yield();
    }
    assert(bmci_ring_written(ring) == TOTAL && bmci_ring_dropped(ring) == offered - TOTAL);
    return NULL;
}

int main(void)
{
    bmci_ring *ring = bmci_ring_create(CAPACITY);
    pthread_t producer;
    assert(ring && pthread_create(&producer, NULL, produce, ring) == 0);
    for (size_t received = 0; received < TOTAL;) {
        float block[BLOCK];
        size_t count = bmci_ring_read(ring, received % BLOCK + 1, block);
        for (size_t i = 0; i < count; i++)
            assert(block[i] == (float)received++);
        if (!count)
            sched_yield();
    }
    pthread_join(producer, NULL);
    assert(bmci_ring_available(ring) == 0);
    bmci_ring_destroy(ring);
    return 0;
}
