/* Kalman filters: one for the clock, fed by every harmonic, and one for each harmonic. All weigh a
 * cycle by its noise, so a contraction teaches them next to nothing and leaves no echo. Every
 * threshold is a ratio, so the input's gain does not matter. */
#include "mains.h"

#include <string.h>

static const double MAX_OFFSET_HZ = 1, START_OFFSET_HZ = 0.4, START_RAMP_HZ_PER_S = 0.1;
static const double LOST_TURNS = 0.1; /* a clock less sure of its phase than this starts again */
static const double LEAST_WANDER = 3e-6, START_WANDER = 3e-3, MOST_WANDER = 10;
static const double LEAST_SWELL = 1e-9, MOST_SWELL = 1e-3;
static const double SEARCH_MEMORY_S = 1, LOCKED_MEMORY_S = 10;
static const double BIAS_STEP = 0.08;
static const double ASTRAY = 0.5; /* the squared bias that noise alone all but never reaches */

/* An estimate's power over its variance: to be subtracted at all, to prove hum, to keep it. */
static const double SURE = 4, LOCK = 35, UNLOCK = 6;

static const double TINY = 1e-150; /* keeps digital silence from dividing by zero */

static double clamp(double x, double low, double high)
{
    return x < low ? low : x > high ? high : x;
}

/* A filter that is too slow makes errors that agree with one another. Raise its process noise
 * while they do, and let it sink otherwise, so that each notch is as narrow as this hum allows. */
static double adapt(double process_noise, double agreement, double least, double most)
{
    return clamp(process_noise * (1 + 0.5 * clamp(agreement - 0.01, -1, 2)), least, most);
}

static void forget_clock(bmci_mains *self)
{
    memset(self->covariance, 0, sizeof self->covariance);
    self->covariance[1][1] = START_OFFSET_HZ * START_OFFSET_HZ;
    self->covariance[2][2] = START_RAMP_HZ_PER_S * START_RAMP_HZ_PER_S;
    self->ramp_hz_per_s = self->phase_bias = 0;
    self->wander = START_WANDER;
}

void bmci_mains_start(bmci_mains *self, double nominal_hz, double cycle_s, size_t harmonics)
{
    *self = (bmci_mains){.nominal_hz = nominal_hz, .cycle_s = cycle_s, .harmonics = harmonics};
    forget_clock(self);
}

/* Hum repeats from one cycle to the next and muscle does not, so the change is the noise. */
static void measure(bmci_mains *self, const phasor *left)
{
    double change[BMCI_HARMONICS], changes = 0, noises = 0, errors = 0;
    for (size_t k = 0; k < self->harmonics; k++) {
        bmci_harmonic *h = self->harmonic + k;
        phasor seen = plus(left[k], h->share, h->estimate);
        change[k] = norm(plus(seen, -1, h->seen)) / 2 + TINY;
        h->seen = seen;
        changes += change[k];
        noises += h->noise;
        errors += norm(plus(seen, -1, h->estimate));
    }
    /* An error that repeats is hum that has come, gone or jumped. Start afresh then, and when a
     * signal follows digital silence. */
    self->repeats = errors > 20 * changes ? self->repeats + 1 : 0;
    bool afresh = self->repeats == 2 || changes > 1e12 * noises;
    /* When a contraction ends, trust the quiet at once; but double so thin an estimate. */
    bool relaxed = changes < 0.15 * noises;
    for (size_t k = 0; k < self->harmonics; k++) {
        bmci_harmonic *h = self->harmonic + k;
        if (afresh || relaxed)
            h->noise = 2 * change[k] + (afresh ? 0 : 0.2 * h->noise);
        else
            h->noise += 0.2 * (change[k] - h->noise);
        if (afresh) {
            h->variance += norm(plus(h->seen, -1, h->estimate));
            h->bias = (phasor){0, 0};
        }
    }
    if (afresh)
        forget_clock(self);
}

static double sureness(const bmci_harmonic *h)
{
    return clamp(1 - SURE * h->variance / (norm(h->estimate) + TINY), 0, 1);
}

/* Return the turns by which the clock must slip to meet the hum. */
static double correct_clock(bmci_mains *self)
{
    double lead = 0, weight = TINY;
    for (size_t k = 0; k < self->harmonics; k++) {
        const bmci_harmonic *h = self->harmonic + k;
        double radians = TAU * (double)(k + 1), trust = 2 * sureness(h) / (h->noise + h->variance);
        lead += trust * radians * times(h->seen, conjugate(h->estimate)).im;
        weight += trust * radians * radians * norm(h->estimate);
    }
    double (*p)[3] = self->covariance;
    double error = lead / weight, spread = p[0][0] + 1 / weight;
    double row[3] = {p[0][0], p[0][1], p[0][2]};
    for (size_t i = 0; i < 3; i++)
        for (size_t j = 0; j < 3; j++)
            p[i][j] -= row[i] * row[j] / spread;
    self->offset_hz += row[1] / spread * error;
    self->ramp_hz_per_s += row[2] / spread * error;

    double surprise = clamp(error / sqrt(spread), -2, 2);
    self->wander = adapt(self->wander, surprise * self->phase_bias, LEAST_WANDER, MOST_WANDER);
    self->phase_bias += BIAS_STEP * (surprise - self->phase_bias);
    return row[0] / spread * error;
}

static void advance_clock(bmci_mains *self)
{
    double (*p)[3] = self->covariance, dt = self->cycle_s;
    for (size_t i = 0; i < 2; i++)
        for (size_t j = 0; j < 3; j++)
            p[i][j] += dt * p[i + 1][j];
    for (size_t j = 0; j < 2; j++)
        for (size_t i = 0; i < 3; i++)
            p[i][j] += dt * p[i][j + 1];
    p[2][2] += self->wander * dt;
    self->offset_hz += self->ramp_hz_per_s * dt;
    bool lost = !(p[0][0] >= 0 && p[0][0] < LOST_TURNS * LOST_TURNS);
    if (lost || fabs(self->offset_hz) > MAX_OFFSET_HZ) {
        self->offset_hz = self->locked ? clamp(self->offset_hz, -MAX_OFFSET_HZ, MAX_OFFSET_HZ) : 0;
        forget_clock(self);
    }
}

static void correct_harmonic(bmci_harmonic *h, double fade)
{
    phasor error = plus(h->seen, -1, h->estimate);
    phasor direction = scaled(error, 1 / sqrt(norm(error) + TINY));
    h->swell = adapt(h->swell, times(direction, conjugate(h->bias)).re, LEAST_SWELL, MOST_SWELL);
    h->bias = plus(scaled(h->bias, 1 - BIAS_STEP), BIAS_STEP, direction);
    h->variance += fade * h->variance + h->swell * norm(h->estimate) + TINY;
    h->variance += clamp(norm(h->bias) - ASTRAY, 0, 1) * norm(error);
    double gain = h->variance / (h->variance + h->noise);
    h->estimate = plus(h->estimate, gain, error);
    h->variance = gain * h->noise;
}

void bmci_mains_update(bmci_mains *self, const phasor *left)
{
    measure(self, left);
    double played_hz = self->offset_hz;
    phasor slip = turn(correct_clock(self)), slip_k = slip;
    advance_clock(self);
    double mean_hz = self->nominal_hz + (played_hz + self->offset_hz) / 2;
    phasor cycle = turn(mean_hz * self->cycle_s), cycle_k = cycle;
    double fade = self->cycle_s / (self->locked ? LOCKED_MEMORY_S : SEARCH_MEMORY_S);
    bool locked = false;
    for (size_t k = 0; k < self->harmonics; k++) {
        bmci_harmonic *h = self->harmonic + k;
        h->estimate = times(h->estimate, slip_k);
        correct_harmonic(h, fade);
        h->estimate = times(h->estimate, cycle_k);
        h->seen = times(h->seen, cycle_k);
        h->bias = times(h->bias, cycle_k);
        slip_k = times(slip_k, slip), cycle_k = times(cycle_k, cycle);
        /* The fifth harmonic of 60 Hz is the sixth of 50 Hz, so it proves nothing. */
        locked |= k < 4 && norm(h->estimate) > (self->locked ? UNLOCK : LOCK) * h->variance;
    }
    self->locked = locked;
    self->power = 0;
    for (size_t k = 0; k < self->harmonics; k++) {
        bmci_harmonic *h = self->harmonic + k;
        h->share = locked ? sureness(h) : 0;
        self->power += h->share * h->share * norm(h->estimate) / 2;
    }
}
