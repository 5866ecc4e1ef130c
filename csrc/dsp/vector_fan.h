/* The filter bank's loop for one channel, with a band in each lane. See kernel_vector.h. */

TUNED static void fan(bmci_fan *restrict q, double *restrict values, size_t frames)
{
    enum { VECTORS = BMCI_FAN / LANES };
    vec z0[VECTORS], z1[VECTORS];
    for (size_t k = 0; k < VECTORS; k++)
        z0[k] = load(q->z[0] + k * LANES), z1[k] = load(q->z[1] + k * LANES);
    for (; frames--; values += BMCI_FAN)
        for (size_t k = 0, at = 0; k < VECTORS; k++, at += LANES) {
            vec x = load(values + at), y = mul_add(load(q->b0 + at), x, z0[k]);
            z0[k] = mul_sub(load(q->a1 + at), y, mul_add(load(q->b1 + at), x, z1[k]));
            z1[k] = mul_sub(load(q->a2 + at), y, mul(load(q->b2 + at), x));
            store(values + at, y);
        }
    for (size_t k = 0; k < VECTORS; k++)
        store(q->z[0] + k * LANES, z0[k]), store(q->z[1] + k * LANES, z1[k]);
}
