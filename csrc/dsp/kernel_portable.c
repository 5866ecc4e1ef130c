#include <math.h>
#include <string.h>

#include "kernel.h"

static double dot(const double *a, const double *b, size_t count)
{
    double sums[4] = {0};
    for (size_t i = 0; i < count; i += 4)
        for (size_t j = 0; j < 4; j++)
            sums[j] += a[i + j] * b[i + j];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

static void decimate(const double *taps, size_t width, const double *x, size_t step, size_t count,
                     double *out)
{
    for (size_t k = 0; k < count; k++)
        out[k] = dot(taps, x + k * step, width);
}

static void band_energy(bmci_resonator *resonators, size_t bands, size_t sections, const double *x,
                        size_t count, double *energy)
{
    for (size_t i = 0; i < count; i++) {
        bmci_resonator *r = resonators;
        for (size_t band = 0; band < bands; band++) {
            double value = x[i];
            for (size_t section = 0; section < sections; section++, r++) {
                double y = value - r->x[0] - r->a2 * r->y[0] - r->a1 * r->y[1];
                r->x[0] = r->x[1], r->x[1] = value;
                r->y[0] = r->y[1], r->y[1] = y;
                value = y;
            }
            energy[band] += value * value;
        }
    }
}

static inline double biquad(const bmci_biquad *q, double x, double *z)
{
    double y = q->b0 * x + z[0];
    z[0] = q->b1 * x + z[1] - q->a1 * y;
    z[1] = q->b2 * x - q->a2 * y;
    return y;
}

/* Two sections at a time, whose state stays in registers. */
static void filter(const bmci_tile *tile, size_t first)
{
    for (size_t channel = first; channel < tile->channels; channel++)
        for (size_t section = 0; section < tile->sections; section += 2) {
            const bmci_biquad q[] = {tile->biquads[section], tile->biquads[section + 1]};
            const bool rectify = tile->rectify && section + 2 == tile->sections;
            const double *in = section ? tile->out : tile->in;
            const size_t in_step = section ? tile->out_stride : tile->channels;
            double *state = tile->state + 2 * (channel * tile->sections + section), z[4];
            memcpy(z, state, sizeof z);
            for (size_t frame = 0; frame < tile->frames; frame++) {
                double y = biquad(q + 1, biquad(q, in[frame * in_step + channel], z), z + 2);
                tile->out[frame * tile->out_stride + channel] = rectify ? fabs(y) : y;
            }
            memcpy(state, z, sizeof z);
        }
}

const bmci_kernel bmci_kernel_portable = {"portable", dot, decimate, band_energy, filter, NULL};
