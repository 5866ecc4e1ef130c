/* The tuned resampler. kernel_vector.h says what it needs. */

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
