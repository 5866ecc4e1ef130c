/* The band power for four lanes or more. kernel_vector.h says what it needs.
 *
 * A recursion waits for its last result, so one signal cannot fill a vector. Cut it into LANES
 * stretches instead, one for each lane. Run from rest, a stretch ends in the state that its own
 * samples leave. Adding what is left of the state before gives, stretch by stretch, the true state
 * at every start, and a second run from there gives the true output.
 *
 * Filters commute, so both sections' zeros go first, once for all bands:
 *
 *   v[n] = x[n] - 2 x[n-2] + x[n-4]
 *   y[n] = v[n] - a1 y[n-1] - a2 y[n-2]    for each section in turn
 *
 * Only the very first resonator keeps the latest x. */
#include <math.h>
#include <string.h>

enum { SHORTEST_STRETCH = 8 };

/* Even and odd samples do not meet, so each kind has its own last x and last step. */
TUNED static inline vec zeros(vec x[2], vec step[2], size_t parity, vec now)
{
    vec next = sub(now, x[parity]), v = sub(next, step[parity]);
    x[parity] = now, step[parity] = next;
    return v;
}

TUNED static inline void load_square(const double *x, size_t length, vec *square)
{
    for (size_t lane = 0; lane < LANES; lane++)
        square[lane] = load(x + lane * length);
    transpose(square);
}

/* Lay the stretches side by side, through the zeros. */
TUNED static inline void spread(const double before[4], const double *x, size_t length, vec *v)
{
    double edge[4][LANES];
    for (size_t k = 0; k < 4; k++)
        for (size_t lane = 0; lane < LANES; lane++)
            edge[k][lane] = lane ? x[lane * length + k - 4] : before[k];
    vec last[2] = {load(edge[2]), load(edge[3])}, square[LANES];
    vec step[2] = {sub(last[0], load(edge[0])), sub(last[1], load(edge[1]))};
    size_t n = 0;
    for (; n + LANES <= length; n += LANES) {
        load_square(x + n, length, square);
        for (size_t k = 0; k < LANES; k++)
            v[n + k] = zeros(last, step, k % 2, square[k]);
    }
    /* The last square overlaps the one before, so as to end where the signal does. */
    vec tail[LANES];
    load_square(x + length - LANES, length, tail);
    for (size_t k = 0; k < LANES; k++)
        if (n + k < length)
            v[n + k] = zeros(last, step, k % 2, tail[n + k + LANES - length]);
}

typedef struct {
    vec a1[2], a2[2], y[2][2], energy; /* of one band; y is [section][older, newer] */
} poles;

/* The newest result overwrites the oldest, so that no register is copied. */
TUNED static inline void advance(poles *p, vec v, size_t old)
{
    for (size_t s = 0; s < 2; s++)
        v = p->y[s][old] = mul_sub(p->a1[s], p->y[s][1 - old], mul_sub(p->a2[s], p->y[s][old], v));
    p->energy = mul_add(v, v, p->energy);
}

/* Two bands at once keep the arithmetic units busy. The first run, which has no `energy`, fetches
 * the first half of the `upcoming` chunk, and the second run the rest. */
TUNED static inline void run(const bmci_resonator *const bands[2], const vec *v, size_t length,
                             double states[2][4][LANES], double *energy, const double *upcoming)
{
    poles p[2];
    for (size_t k = 0; k < 2; k++) {
        for (size_t s = 0; s < 2; s++) {
            p[k].a1[s] = splat(bands[k][s].a1), p[k].a2[s] = splat(bands[k][s].a2);
            p[k].y[s][0] = load(states[k][2 * s]), p[k].y[s][1] = load(states[k][2 * s + 1]);
        }
        p[k].energy = splat(0);
    }
    size_t n = 0, odd = length % 2;
    for (; n + 2 <= length; n += 2) {
        bmci_cpu_prefetch(upcoming, (energy ? length + n : n) * sizeof(vec) / 2);
        for (size_t k = 0; k < 4; k++)
            advance(p + k % 2, v[n + k / 2], k / 2);
    }
    for (size_t k = 0; k < 2; k++) {
        if (odd)
            advance(p + k, v[n], 0);
        for (size_t i = 0; i < 4; i++)
            store(states[k][i ^ odd], p[k].y[i / 2][i % 2]);
        if (energy)
            energy[k] = total(p[k].energy);
    }
}

static inline double advance_one(bmci_resonator *band, double v)
{
    for (bmci_resonator *r = band; r < band + 2; r++) {
        v = v - r->a2 * r->y[0] - r->a1 * r->y[1];
        r->y[0] = r->y[1], r->y[1] = v;
    }
    return v;
}

static void learn_fading(bmci_resonator *band, size_t length)
{
    for (size_t from = 0; from < 4; from++) {
        bmci_resonator unit[2] = {{.a1 = band[0].a1, .a2 = band[0].a2},
                                  {.a1 = band[1].a1, .a2 = band[1].a2}};
        unit[from / 2].y[from % 2] = 1;
        for (size_t n = 0; n < length; n++)
            advance_one(unit, 0);
        for (size_t to = 0; to < 4; to++)
            band[from / 2].fading[from % 2][to] = unit[to / 2].y[to % 2];
    }
    band->length = length;
}

/* Turn the states that the stretches leave into those that they start from. */
TUNED static inline void join(bmci_resonator *band, size_t length, double states[4][LANES])
{
    if (band->length != length)
        learn_fading(band, length);
    double (*first)[4] = band[0].fading, (*second)[4] = band[1].fading;
    double now[4] = {band[0].y[0], band[0].y[1], band[1].y[0], band[1].y[1]};
    for (size_t lane = 0; lane < LANES; lane++) {
        double was[4] = {now[0], now[1], now[2], now[3]};
        for (size_t k = 0; k < 4; k++) {
            now[k] = states[k][lane] + (first[0][k] * was[0] + first[1][k] * was[1]);
            if (k >= 2)
                now[k] += second[0][k] * was[2] + second[1][k] * was[3];
            states[k][lane] = was[k];
        }
    }
    for (size_t k = 0; k < 4; k++)
        band[k / 2].y[k % 2] = now[k];
}

/* Order 4, with no pole within 0.01 radians of 0 Hz or of Nyquist. There the two states that are
 * added would be so much larger than their sum that it could be wrong in the sixth digit. */
static bool suits(const bmci_resonator *resonators, size_t bands, size_t sections)
{
    bool suited = sections == 2;
    for (const bmci_resonator *r = resonators; r < resonators + bands * sections; r++)
        suited &= 1 - fabs(r->a1) + r->a2 > 1e-4;
    return suited;
}

TUNED static void band_energy(bmci_resonator *resonators, size_t bands, size_t sections,
                              const double *x, size_t count, double *energy)
{
    if (!suits(resonators, bands, sections)) {
        bmci_kernel_portable.band_energy(resonators, bands, sections, x, count, energy);
        return;
    }
    double *latest = resonators->x;
    size_t length = count / LANES < SHORTEST_STRETCH ? 0 : count / LANES, done = length * LANES;
    if (length) {
        vec v[BMCI_CHUNK / LANES];
        spread(latest, x, length, v);
        memcpy(latest, x + done - 4, sizeof resonators->x);
        for (size_t band = 0; band < bands; band += 2) {
            size_t here = bands - band < 2 ? 1 : 2; /* a band left over is run twice */
            bmci_resonator *r = resonators + 2 * band;
            const bmci_resonator *pair[2] = {r, r + 2 * (here - 1)};
            double states[2][4][LANES] = {0}, sums[2];
            run(pair, v, length, states, NULL, x + count);
            for (size_t k = 0; k < here; k++)
                join(r + 2 * k, length, states[k]);
            run(pair, v, length, states, sums, x + count);
            for (size_t k = 0; k < here; k++)
                energy[band + k] += sums[k];
        }
    }
    for (size_t n = done; n < count; n++) {
        double v = (x[n] - latest[2]) - (latest[2] - latest[0]);
        latest[0] = latest[1], latest[1] = latest[2], latest[2] = latest[3], latest[3] = x[n];
        for (size_t band = 0; band < bands; band++) {
            double y = advance_one(resonators + 2 * band, v);
            energy[band] += y * y;
        }
    }
}
