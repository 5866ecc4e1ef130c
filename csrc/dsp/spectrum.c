/* Even and odd samples go in as the two parts of one complex signal of half the size. Its
 * transform is Stockham's, which sorts as it goes by passing between two buffers. */
#include "spectrum.h"

#include <stdlib.h>
#include <string.h>

#include "cpu.h"
#include "phasor.h"

/* Complex numbers with their parts apart, so that neighbours fill a vector. */
typedef struct {
    double *re, *im;
} row;

static inline phasor get(row r, size_t n) { return (phasor){r.re[n], r.im[n]}; }
static inline void put(row r, size_t n, phasor a) { r.re[n] = a.re, r.im[n] = a.im; }

struct bmci_spectrum {
    size_t length, half;
    double *taper, *frame;
    row from, to;
    row turns; /* backwards round the circle, in 2 * half steps */
};

bmci_spectrum *bmci_spectrum_create(const double *taper, size_t length, size_t size)
{
    /* Rows that lay a power of two apart would all compete for the same few places in the cache. */
    const size_t room = size + 9 * BMCI_LINE / sizeof(double);
    bmci_spectrum *self = calloc(1, sizeof *self + BMCI_LINE + 8 * room * sizeof(double));
    if (!self)
        return NULL;
    double *rows = bmci_cpu_next_line(self + 1);
    self->length = length, self->half = size / 2;
    self->taper = rows, self->frame = rows + room;
    self->from = (row){rows + 2 * room, rows + 3 * room};
    self->to = (row){rows + 4 * room, rows + 5 * room};
    self->turns = (row){rows + 6 * room, rows + 7 * room};
    memcpy(self->taper, taper, length * sizeof *taper);
    for (size_t k = 0; k < size; k++)
        put(self->turns, k, turn(-(double)k / (double)size));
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

/* The `i`th butterfly of those that begin at `start`. */
static inline void butterfly(bmci_spectrum s, size_t apart, size_t radix, size_t start, size_t i)
{
    const size_t part = s.half / radix;
    phasor a[5];
    for (size_t k = 0; k < radix; k++)
        a[k] = get(s.from, start + i + k * part);
    if (radix == 5)
        five_points(a, get(s.turns, 2 * part), get(s.turns, 4 * part));
    else
        radix == 4 ? four_points(a) : two_points(a);
    put(s.to, start * radix + i, a[0]);
    for (size_t k = 1; k < radix; k++)
        put(s.to, start * radix + i + k * apart, times(a[k], get(s.turns, 2 * k * start)));
}

/* Split each of `apart` interleaved transforms into `radix` shorter ones. */
static inline void split(bmci_spectrum *self, size_t apart, size_t radix)
{
    const bmci_spectrum s = *self;
    for (size_t start = 0; start < s.half / radix; start += apart) {
        BMCI_INDEPENDENT
        for (size_t i = 0; i < apart; i++)
            butterfly(s, apart, radix, start, i);
    }
    self->from = s.to, self->to = s.from;
}

void bmci_spectrum_measure(bmci_spectrum *self, bmci_samples in, double *out)
{
    uint64_t mode = bmci_cpu_flush_denormals();
    const size_t half = self->half;
    const double *frame = self->frame, *taper = self->taper;
    double last = 0;
    bmci_samples_take(&in, self->length, 1, &last, self->frame);
    for (size_t n = 0; n < half; n++, frame += 2, taper += 2)
        put(self->from, n, (phasor){frame[0] * taper[0], frame[1] * taper[1]});
    size_t apart = 1;
    for (; half / apart % 4 == 0; apart *= 4)
        split(self, apart, 4);
    if (half / apart % 2 == 0)
        split(self, apart, 2), apart *= 2;
    for (; apart < half; apart *= 5)
        split(self, apart, 5);
    const row bins = self->from, turns = self->turns;
    put(bins, half, get(bins, 0));
    BMCI_INDEPENDENT
    for (size_t k = 0; k <= half / 2; k++) {
        phasor up = get(bins, k), down = conjugate(get(bins, half - k));
        phasor gap = plus(up, -1, down), odd = times((phasor){gap.im, -gap.re}, get(turns, k));
        phasor even = plus(up, 1, down);
        out[k] = norm(plus(even, 1, odd)) / 4;
        out[half - k] = norm(plus(even, -1, odd)) / 4;
    }
    bmci_cpu_restore(mode);
}
