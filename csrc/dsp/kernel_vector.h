/* The tuned loops, for a kernel to include once it has defined its vector operations:
 *
 *   vec, LANES           a vector of LANES doubles
 *   TUNED                what a function needs in order to use them
 *   NARROWER             the kernel that takes the channels which do not fill two vectors
 *   load, store, splat   the usual; `total` adds up the lanes
 *   add, sub, mul, mask  lane by lane; `mask` clears the bits that are set in its second argument
 *   mul_add, mul_sub     c + a b and c - a b
 *   transpose            LANES vectors, as the rows of a square */
#include "cpu.h"
#include "kernel.h"
#include "kernel_vector_energy.h"

TUNED static double dot(const double *a, const double *b, size_t count)
{
    vec s0 = splat(0), s1 = s0, s2 = s0, s3 = s0;
    const double *end = a + count, *fours_end = end - count % (4 * LANES);
    for (; a < fours_end; a += 4 * LANES, b += 4 * LANES) {
        s0 = mul_add(load(a), load(b), s0);
        s1 = mul_add(load(a + LANES), load(b + LANES), s1);
        s2 = mul_add(load(a + 2 * LANES), load(b + 2 * LANES), s2);
        s3 = mul_add(load(a + 3 * LANES), load(b + 3 * LANES), s3);
    }
    for (; a < end; a += LANES, b += LANES)
        s0 = mul_add(load(a), load(b), s0);
    return total(add(add(s0, s1), add(s2, s3)));
}

/* Four outputs share each load of the taps. A last group that is short repeats its first. */
TUNED static void decimate(const double *taps, size_t width, const double *x, size_t step,
                           size_t count, double *out)
{
    for (size_t k = 0; k < count; k += 4) {
        const double *from[4];
        vec even[4], odd[4];
        for (size_t j = 0; j < 4; j++) {
            from[j] = x + (k + j < count ? k + j : k) * step;
            even[j] = odd[j] = splat(0);
        }
        size_t i = 0;
        for (; i + 2 * LANES <= width; i += 2 * LANES) {
            vec first = load(taps + i), second = load(taps + i + LANES);
            for (size_t j = 0; j < 4; j++) {
                even[j] = mul_add(first, load(from[j] + i), even[j]);
                odd[j] = mul_add(second, load(from[j] + i + LANES), odd[j]);
            }
        }
        for (size_t j = 0; i < width && j < 4; j++)
            even[j] = mul_add(load(taps + i), load(from[j] + i), even[j]);
        for (size_t j = 0; j < 4; j++)
            out[k + j < count ? k + j : k] = total(add(even[j], odd[j]));
    }
}

TUNED static inline vec biquad(const bmci_biquad *q, vec x, vec *z0, vec *z1)
{
    vec y = mul_add(splat(q->b0), x, *z0);
    *z0 = mul_sub(splat(q->a1), y, mul_add(splat(q->b1), x, *z1));
    *z1 = mul_sub(splat(q->a2), y, mul(splat(q->b2), x));
    return y;
}

/* Two band-pass sections in direct form II: seven operations, where two biquads take ten. Each
 * delay line's new value overwrites its oldest, so that no register is copied, and the caller
 * swaps `newer` and `older` from one frame to the next. */
TUNED static inline vec band_pass(const bmci_biquad *q, vec x, const vec *newer, vec *older)
{
    x = mul(splat(q[0].b0 * q[1].b0), x);
    for (size_t s = 0; s < 2; s++) {
        x = mul_sub(splat(q[s].a1), newer[s], mul_sub(splat(1 + q[s].a2), older[s], x));
        older[s] = add(older[s], x);
    }
    return x;
}

static bool is_band_pass(const bmci_biquad *q) { return q->b1 == 0 && q->b2 == -q->b0; }

/* Two vectors of channels through two sections, whose state stays in registers. */
TUNED static inline void filter_strip(const bmci_tile *tile, size_t section, size_t channel)
{
    const size_t channels = tile->channels, frames = tile->frames, out_step = tile->out_stride;
    const size_t in_step = section ? out_step : channels, strip = 2 * sizeof(vec);
    const bmci_biquad q[] = {tile->biquads[section], tile->biquads[section + 1]};
    const vec sign = splat(tile->rectify && section + 2 == tile->sections ? -0.0 : 0.0);
    const double *in = (section ? tile->out : tile->in) + channel;
    double *out = tile->out + channel;
    double *state = tile->state + 2 * (channel * tile->sections + section * 2 * LANES);
    vec z[2][2][2]; /* [vector][delay][section] */
    for (size_t k = 0; k < 8; k++)
        z[k / 4][k / 2 % 2][k % 2] = load(state + k * LANES);
    size_t i = 0, o = 0, swapped = 0;
    if (is_band_pass(q) && is_band_pass(q + 1)) {
        for (size_t pairs = frames / 2; pairs--;)
            for (size_t d = 0; d < 2; d++, i += in_step, o += out_step) {
                for (size_t next = strip; next < 2 * strip; next += BMCI_LINE)
                    bmci_cpu_prefetch(out + o, next);
                for (size_t k = 0; k < 2; k++) {
                    vec y = band_pass(q, load(in + i + k * LANES), z[k][d], z[k][1 - d]);
                    store(out + o + k * LANES, mask(y, sign));
                }
            }
        swapped = frames % 2;
        for (size_t k = 0; swapped && k < 2; k++) {
            vec y = band_pass(q, load(in + i + k * LANES), z[k][0], z[k][1]);
            store(out + o + k * LANES, mask(y, sign));
        }
    } else {
        for (size_t n = frames; n--; i += in_step, o += out_step)
            for (size_t k = 0; k < 2; k++) {
                vec y = biquad(q, load(in + i + k * LANES), &z[k][0][0], &z[k][1][0]);
                y = biquad(q + 1, y, &z[k][0][1], &z[k][1][1]);
                store(out + o + k * LANES, mask(y, sign));
            }
    }
    for (size_t k = 0; k < 8; k++)
        store(state + (k ^ 2 * swapped) * LANES, z[k / 4][k / 2 % 2][k % 2]);
}

TUNED static void filter(const bmci_tile *tile, size_t first)
{
    for (; first + 2 * LANES <= tile->channels; first += 2 * LANES)
        for (size_t section = 0; section < tile->sections; section += 2)
            filter_strip(tile, section, first);
    if (first < tile->channels)
        NARROWER.filter(tile, first);
}
