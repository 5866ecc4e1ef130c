/* The tuned filter bank. kernel_vector.h says what it needs. */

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
