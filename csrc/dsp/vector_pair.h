/* The band power for two lanes, with a band in each. kernel_vector.h says what it needs.
 *
 * Cutting the signal into stretches, as vector_energy.h does, doubles the work, which only four
 * lanes or more repay. The state is kept as the portable kernel keeps it. */

typedef struct {
    vec a1, a2, y[2];
} pair; /* one section of two bands */

static inline vec side_by_side(double first, double second)
{
    return load((const double[]){first, second});
}

/* The newest result overwrites the oldest, `y[old]`, so that no register is copied. */
static inline vec advance(pair p[2], double step, size_t old, vec energy)
{
    vec first = mul_sub(p[0].a1, p[0].y[1 - old], mul_sub(p[0].a2, p[0].y[old], splat(step)));
    vec y = mul_sub(p[1].a2, p[1].y[old], sub(first, p[0].y[old]));
    y = mul_sub(p[1].a1, p[1].y[1 - old], y);
    p[0].y[old] = first, p[1].y[old] = y;
    return mul_add(y, y, energy);
}

/* `a` and `b` may be the same band. */
static vec two_bands(bmci_resonator *a, bmci_resonator *b, const double *x, size_t count)
{
    pair p[2];
    for (size_t s = 0; s < 2; s++) {
        p[s].a1 = side_by_side(a[s].a1, b[s].a1), p[s].a2 = side_by_side(a[s].a2, b[s].a2);
        for (size_t k = 0; k < 2; k++)
            p[s].y[k] = side_by_side(a[s].y[k], b[s].y[k]);
    }
    vec energy = splat(0);
    double before[2] = {a->x[0], a->x[1]};
    const size_t odd = count % 2;
    for (const double *end = x + count - odd; x < end; x += 2)
        for (size_t k = 0; k < 2; k++)
            energy = advance(p, x[k] - before[k], k, energy), before[k] = x[k];
    if (odd)
        energy = advance(p, *x - before[0], 0, energy), before[0] = *x;
    for (size_t k = 0; k < 2; k++) {
        a->x[k ^ odd] = b->x[k ^ odd] = before[k];
        for (size_t s = 0; s < 2; s++) {
            double y[2];
            store(y, p[s].y[k]);
            a[s].y[k ^ odd] = y[0], b[s].y[k ^ odd] = y[1];
        }
    }
    return energy;
}

static void band_energy(bmci_resonator *resonators, size_t bands, size_t sections, const double *x,
                        size_t count, double *energy)
{
    if (sections != 2) {
        bmci_kernel_portable.band_energy(resonators, bands, sections, x, count, energy);
        return;
    }
    for (size_t band = 0; band < bands; band += 2) {
        size_t here = bands - band < 2 ? 1 : 2; /* a band left over fills both lanes */
        bmci_resonator *r = resonators + 2 * band;
        double sums[2];
        store(sums, two_bands(r, r + 2 * (here - 1), x, count));
        for (size_t k = 0; k < here; k++)
            energy[band + k] += sums[k];
    }
}
