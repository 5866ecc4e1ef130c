/* The tuned loops, for a kernel to include once it has defined its vector operations:
 *
 *   vec, LANES           a vector of LANES doubles, seen as LANES / 2 pairs
 *   TUNED                what a function needs in order to use them
 *   load, store, splat   the usual; `total` adds up the lanes
 *   add, sub, mul, mask  lane by lane; `mask` clears the bits that are set in its second argument
 *   mul_add, mul_sub     c + a b and c - a b
 *   repeat_pair          load two doubles into every pair
 *   straddle             in each pair, the second of `before` and the first of `after`
 *
 * Channels that do not fill two vectors, and band power of an order other than 4, go to the
 * portable kernel. */
#include <stdint.h>
#include <string.h>

#include "cpu.h"
#include "kernel.h"

enum { PAIRS = LANES / 2 };

/* The processor's own prefetcher stops at the end of each page, and cannot follow long strides. */
#ifdef __GNUC__
#define PREFETCH(at, bytes) __builtin_prefetch((const void *)((uintptr_t)(at) + (bytes)))
#else
#define PREFETCH(at, bytes) (void)0
#endif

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
        for (size_t i = 0; i < width; i += 2 * LANES) {
            vec first = load(taps + i), second = load(taps + i + LANES);
            for (size_t j = 0; j < 4; j++) {
                even[j] = mul_add(first, load(from[j] + i), even[j]);
                odd[j] = mul_add(second, load(from[j] + i + LANES), odd[j]);
            }
        }
        for (size_t j = 0; j < 4; j++)
            out[k + j < count ? k + j : k] = total(add(even[j], odd[j]));
    }
}

/* A recursion waits for its last result, so a resonator cannot beat one multiply-add's latency a
 * sample. Multiplying above and below by A(-z) leaves only even powers in its denominator:
 *
 *   u[n] = x[n] - x[n-2]
 *   y[n] = u[n] - a1 u[n-1] + a2 u[n-2] + (a1 a1 - 2 a2) y[n-2] - a2 a2 y[n-4]
 *
 * and then two samples go at once, a pair of lanes for each band. The added poles mirror the
 * stable ones, so they are stable too. */
typedef struct {
    vec a1, a2, c2, c4;
    vec x, u, y, older_y;
} paired;

TUNED static inline vec advance(paired *p, vec x)
{
    vec u = sub(x, p->x);
    vec y = mul_add(p->a2, p->u, mul_sub(p->a1, straddle(p->u, u), u));
    y = mul_add(p->c2, p->y, mul_sub(p->c4, p->older_y, y));
    p->x = x, p->u = u, p->older_y = p->y, p->y = y;
    return y;
}

static inline void push(double latest[4], double value)
{
    double a = latest[1], b = latest[2], c = latest[3];
    latest[0] = a, latest[1] = b, latest[2] = c, latest[3] = value;
}

/* Samples left over take the same form: each switch to the plain one would magnify the rounding
 * error that the mirror poles hold, and switching often is unstable. */
static double advance_one(bmci_resonator *r, double x)
{
    double y = (x - r->x[2]) + r->a2 * (r->x[2] - r->x[0]) - r->a1 * (r->x[3] - r->x[1]) -
               r->a2 * r->a2 * r->y[0] + (r->a1 * r->a1 - 2 * r->a2) * r->y[2];
    push(r->x, x);
    push(r->y, y);
    return y;
}

/* Gather one section of `bands` bands of two sections. A spare pair repeats the first band. */
TUNED static inline paired gather(const bmci_resonator *first, size_t bands)
{
    double a1[LANES], a2[LANES], x[2][LANES], y[2][LANES];
    for (size_t lane = 0; lane < LANES; lane++) {
        const bmci_resonator *r = lane / 2 < bands ? first + lane / 2 * 2 : first;
        a1[lane] = r->a1, a2[lane] = r->a2;
        x[0][lane] = r->x[lane % 2], x[1][lane] = r->x[2 + lane % 2];
        y[0][lane] = r->y[lane % 2], y[1][lane] = r->y[2 + lane % 2];
    }
    paired p = {.a1 = load(a1), .a2 = load(a2), .x = load(x[1]), .y = load(y[1])};
    p.c2 = sub(mul(p.a1, p.a1), add(p.a2, p.a2));
    p.c4 = mul(p.a2, p.a2);
    p.u = sub(p.x, load(x[0]));
    p.older_y = load(y[0]);
    return p;
}

TUNED static inline void scatter(vec older, vec newer, size_t band, double *latest)
{
    double lanes[2][LANES];
    store(lanes[0], older);
    store(lanes[1], newer);
    memcpy(latest, lanes[0] + 2 * band, 2 * sizeof(double));
    memcpy(latest + 2, lanes[1] + 2 * band, 2 * sizeof(double));
}

TUNED static inline vec add_square(vec sum, vec y) { return mul_add(y, y, sum); }

TUNED static void band_energy(bmci_resonator *resonators, size_t bands, size_t sections,
                              const double *x, size_t count, double *energy)
{
    if (sections != 2) {
        bmci_kernel_portable.band_energy(resonators, bands, sections, x, count, energy);
        return;
    }
    size_t done = count - count % 4;
    for (size_t band = 0; done && band < bands; band += PAIRS) {
        bmci_resonator *r = resonators + 2 * band;
        paired first = gather(r, bands - band), second = gather(r + 1, bands - band);
        vec sum = splat(0);
        /* The second section runs four samples behind, so it never waits for the first. */
        advance(&first, repeat_pair(x));
        advance(&first, repeat_pair(x + 2));
        for (const double *at = x + 4; at < x + done; at += 4) {
            PREFETCH(at, 2048);
            sum = add_square(sum, advance(&second, first.older_y));
            advance(&first, repeat_pair(at));
            sum = add_square(sum, advance(&second, first.older_y));
            advance(&first, repeat_pair(at + 2));
        }
        sum = add_square(sum, advance(&second, first.older_y));
        sum = add_square(sum, advance(&second, first.y));
        double sums[LANES];
        store(sums, sum);
        for (size_t k = 0; k < PAIRS && band + k < bands; k++, r += 2) {
            memcpy(r[0].x, x + done - 4, sizeof r->x);
            scatter(first.older_y, first.y, k, r[0].y);
            memcpy(r[1].x, r[0].y, sizeof r->x);
            scatter(second.older_y, second.y, k, r[1].y);
            energy[band + k] += sums[2 * k] + sums[2 * k + 1];
        }
    }
    for (size_t i = done; i < count; i++)
        for (size_t band = 0; band < bands; band++) {
            bmci_resonator *r = resonators + 2 * band;
            double y = advance_one(r + 1, advance_one(r, x[i]));
            energy[band] += y * y;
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
    const size_t in_step = section ? out_step : channels;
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
                PREFETCH(out + o, BMCI_LINE);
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
        bmci_kernel_portable.filter(tile, first);
}
