/* The inner loops, once for each instruction set. kernel_portable.c defines their meaning. */
#ifndef BMCI_KERNEL_H
#define BMCI_KERNEL_H

#include <stdbool.h>
#include <stddef.h>

enum { BMCI_CHUNK = 1024 }; /* samples: with a kernel's copy, they fit the first cache */
enum { BMCI_FAN = 8 };

/* A row of SciPy's `sos`, with a0 = 1:
 * y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2] - a1 y[n-1] - a2 y[n-2] */
typedef struct {
    double b0, b1, b2, a0, a1, a2;
} bmci_biquad;

/* A band-pass section without its gain: y[n] = x[n] - x[n-2] - a1 y[n-1] - a2 y[n-2] */
typedef struct {
    double a1, a2;
    double x[4], y[2]; /* the latest, oldest first */
    /* For the vector kernels: what `length` samples of silence leave of each of `y`, in the `y` of
     * a band's two sections. */
    double fading[2][4];
    size_t length;
} bmci_resonator;

/* Some frames of interleaved channels on their way through one band of a filter bank. */
typedef struct {
    const bmci_biquad *biquads;
    size_t sections, channels, frames; /* `sections` is even */
    double *state;    /* two values a section for each channel, used as the kernel likes */
    const double *in; /* [frame][channel] */
    double *out;      /* frame f starts at out[f * out_stride] */
    size_t out_stride;
    bool rectify;
} bmci_tile;

/* One section of each of several bands, side by side, with its state. */
typedef struct {
    double b0[BMCI_FAN], b1[BMCI_FAN], b2[BMCI_FAN], a1[BMCI_FAN], a2[BMCI_FAN], z[2][BMCI_FAN];
} bmci_fan;

typedef struct {
    const char *name;
    /* `count` is a multiple of 8. */
    double (*dot)(const double *a, const double *b, size_t count);
    /* Write `count` dot products of `taps` with `x`, which moves on by `step` each time. */
    void (*decimate)(const double *taps, size_t width, const double *x, size_t step, size_t count,
                     double *out);
    /* Run `x` through each cascade of `resonators`, [band][section], and add the sum of its
     * squared output to `energy[band]`. `count` is at most BMCI_CHUNK. */
    void (*band_energy)(bmci_resonator *resonators, size_t bands, size_t sections, const double *x,
                        size_t count, double *energy);
    /* Filter the tile's channels from `first` on. */
    void (*filter)(const bmci_tile *tile, size_t first);
    /* Filter `values`, [frame][BMCI_FAN], in place. NULL where there are no lanes to fill. */
    void (*fan)(bmci_fan *section, double *values, size_t frames);
} bmci_kernel;

extern const bmci_kernel bmci_kernel_portable, bmci_kernel_neon;
extern const bmci_kernel bmci_kernel_sse2, bmci_kernel_avx2, bmci_kernel_avx512;

/* The kernels that this processor can run, from 0 for the best; NULL beyond the last. */
const bmci_kernel *bmci_kernel_ranked(size_t rank);

#endif
