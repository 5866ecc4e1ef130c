/* Even and odd samples go in as the two parts of one complex signal of half the size. Its
 * transform is Stockham's, which sorts as it goes by passing between two buffers. */
#include "spectrum.h"

#include <stdlib.h>
#include <string.h>

#include "cpu.h"
#include "phasor.h"

struct bmci_spectrum {
    size_t length, half;
    double *taper, *frame;
    phasor *from, *to;
    phasor turns[]; /* backwards round the circle, in 2 * half steps */
};

bmci_spectrum *bmci_spectrum_create(const double *taper, size_t length, size_t size)
{
    bmci_spectrum *self =
        calloc(1, sizeof *self + 2 * size * sizeof(phasor) + (length + size) * sizeof(double));
    if (!self)
        return NULL;
    self->length = length, self->half = size / 2;
    self->from = self->turns + size, self->to = self->from + size / 2;
    self->taper = (double *)(self->turns + 2 * size), self->frame = self->taper + length;
    memcpy(self->taper, taper, length * sizeof *taper);
    for (size_t k = 0; k < size; k++)
        self->turns[k] = turn(-(double)k / (double)size);
    return self;
}

void bmci_spectrum_destroy(bmci_spectrum *self) { free(self); }

static inline void two_points(phasor *a)
{
    phasor sum = plus(a[0], 1, a[1]);
    a[1] = plus(a[0], -1, a[1]), a[0] = sum;
}

static inline void four_points(phasor *a)
{
    phasor even = plus(a[0], 1, a[2]), even_gap = plus(a[0], -1, a[2]);
    phasor odd = plus(a[1], 1, a[3]), odd_gap = plus(a[1], -1, a[3]);
    phasor turned = {odd_gap.im, -odd_gap.re};
    a[0] = plus(even, 1, odd), a[2] = plus(even, -1, odd);
    a[1] = plus(even_gap, 1, turned), a[3] = plus(even_gap, -1, turned);
}

static inline void five_points(phasor *a, phasor fifth, phasor two_fifths)
{
    phasor first = a[0], outer = plus(a[1], 1, a[4]), inner = plus(a[2], 1, a[3]);
    phasor outer_gap = plus(a[1], -1, a[4]), inner_gap = plus(a[2], -1, a[3]);
    a[0] = plus(plus(first, 1, outer), 1, inner);
    for (size_t k = 1; k <= 2; k++) {
        phasor once = k == 1 ? fifth : two_fifths, twice = k == 1 ? two_fifths : conjugate(fifth);
        phasor even = plus(plus(first, once.re, outer), twice.re, inner);
        phasor odd = plus(scaled(outer_gap, once.im), twice.im, inner_gap);
        a[k] = (phasor){even.re - odd.im, even.im + odd.re};
        a[5 - k] = (phasor){even.re + odd.im, even.im - odd.re};
    }
}

/* Split each of `apart` interleaved transforms into `radix` shorter ones. */
static inline void split(bmci_spectrum *self, size_t apart, size_t radix)
{
    const size_t part = self->half / radix;
    const phasor *turns = self->turns, fifth = turns[2 * part];
    const phasor two_fifths = times(fifth, fifth);
    phasor *restrict from = self->from, *restrict to = self->to;
    for (size_t start = 0; start < part; start += apart) {
        phasor twiddle[5];
        for (size_t k = 1; k < radix; k++)
            twiddle[k] = turns[2 * k * start];
        for (size_t i = 0; i < apart; i++) {
            phasor a[5];
            for (size_t k = 0; k < radix; k++)
                a[k] = from[start + i + k * part];
            if (radix == 5)
                five_points(a, fifth, two_fifths);
            else
                radix == 4 ? four_points(a) : two_points(a);
            to[start * radix + i] = a[0];
            for (size_t k = 1; k < radix; k++)
                to[start * radix + i + k * apart] = times(a[k], twiddle[k]);
        }
    }
    self->from = to, self->to = from;
}

void bmci_spectrum_measure(bmci_spectrum *self, bmci_samples in, double *out)
{
    uint64_t mode = bmci_cpu_flush_denormals();
    const size_t half = self->half;
    double last = 0;
    bmci_samples_take(&in, self->length, 1, &last, self->frame);
    for (size_t n = 0; n < self->length; n++)
        self->frame[n] *= self->taper[n];
    memcpy(self->from, self->frame, half * sizeof(phasor));
    size_t apart = 1;
    for (; half / apart % 5 == 0; apart *= 5)
        split(self, apart, 5);
    for (; half / apart % 4 == 0; apart *= 4)
        split(self, apart, 4);
    if (apart < half)
        split(self, apart, 2);
    for (size_t k = 0; k <= half / 2; k++) {
        phasor up = self->from[k], down = conjugate(self->from[k ? half - k : 0]);
        phasor gap = plus(up, -1, down), odd = times((phasor){gap.im, -gap.re}, self->turns[k]);
        phasor even = plus(up, 1, down);
        out[k] = norm(plus(even, 1, odd)) / 4;
        out[half - k] = norm(plus(even, -1, odd)) / 4;
    }
    bmci_cpu_restore(mode);
}
