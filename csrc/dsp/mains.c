#include "mains.h"

#include <string.h>

#ifndef K
#define K(name, value) static const double name = value
#endif
K(MAX_OFFSET_HZ, 1.0);
K(START_OFFSET_HZ, 0.4);
K(START_RAMP, 0.1);
K(LEAST_WANDER, 1e-5);
K(START_WANDER, 1e-2);
K(MOST_WANDER, 10);
K(WANDER_STEP, 0.3);
K(PHASE_BIAS_STEP, 0.15);
K(NOISE_STEP, 0.3);
K(BIAS_STEP, 0.1);
K(BIAS_LIMIT, 0.45);
K(SEARCH_MEMORY_S, 0.7);
K(LOCKED_MEMORY_S, 3);
K(SURE, 3);
K(LOCK, 40);
K(UNLOCK, 10);
K(TINY, 1e-150);

static void forget_clock(bmci_mains *self)
{
    memset(self->covariance, 0, sizeof self->covariance);
    self->covariance[1][1] = START_OFFSET_HZ * START_OFFSET_HZ;
    self->covariance[2][2] = START_RAMP * START_RAMP;
    self->ramp_hz_per_s = self->phase_bias = 0;
    self->wander = START_WANDER;
}

void bmci_mains_start(bmci_mains *self, double nominal_hz, double cycle_s, size_t harmonics)
{
    *self = (bmci_mains){.nominal_hz = nominal_hz, .cycle_s = cycle_s, .harmonics = harmonics};
    forget_clock(self);
}

static double clamp(double x, double low, double high) { return x < low ? low : x > high ? high : x; }

static double correct_clock(bmci_mains *self, double error, double variance)
{
    double(*p)[3] = self->covariance;
    double spread = p[0][0] + variance, row[3] = {p[0][0], p[0][1], p[0][2]};
    for (size_t i = 0; i < 3; i++)
        for (size_t j = 0; j < 3; j++)
            p[i][j] -= row[i] * row[j] / spread;
    self->offset_hz += row[1] / spread * error;
    self->ramp_hz_per_s += row[2] / spread * error;

    double surprise = clamp(error / sqrt(spread), -2, 2);
    self->wander *= exp(WANDER_STEP * surprise * self->phase_bias);
    self->wander = clamp(self->wander, LEAST_WANDER, MOST_WANDER);
    self->phase_bias += PHASE_BIAS_STEP * (surprise - self->phase_bias);
    return row[0] / spread * error;
}

static void advance_clock(bmci_mains *self)
{
    double(*p)[3] = self->covariance, dt = self->cycle_s;
    for (size_t i = 0; i < 2; i++)
        for (size_t j = 0; j < 3; j++)
            p[i][j] += dt * p[i + 1][j];
    for (size_t j = 0; j < 2; j++)
        for (size_t i = 0; i < 3; i++)
            p[i][j] += dt * p[i][j + 1];
    p[2][2] += self->wander * dt;
    self->offset_hz += self->ramp_hz_per_s * dt;
    if (fabs(self->offset_hz) > MAX_OFFSET_HZ || p[0][0] > 0.01) {
        self->offset_hz = self->locked ? clamp(self->offset_hz, -MAX_OFFSET_HZ, MAX_OFFSET_HZ) : 0;
        forget_clock(self);
    }
}

void bmci_mains_update(bmci_mains *self, const phasor *left)
{
    double lead = 0, weight = TINY;
    for (size_t k = 0; k < self->harmonics; k++) {
        bmci_harmonic *h = self->harmonic + k;
        phasor seen = plus(left[k], h->share, h->estimate);
        double change = norm(plus(seen, -1, h->seen)) / 2 + TINY;
        h->noise += (self->cycles ? NOISE_STEP : 1) * (change - h->noise);
        h->seen = seen;
        if (!self->cycles)
            h->variance = 100 * h->noise;
        double power = norm(h->estimate), speed = TAU * (double)(k + 1);
        double trust = clamp(1 - SURE * h->variance / (power + TINY), 0, 1) * 2 / (h->noise + h->variance);
        lead += trust * speed * times(seen, conjugate(h->estimate)).im;
        weight += trust * speed * speed * power;
    }
    self->cycles = 1;
    double turns = (self->nominal_hz + self->offset_hz) * self->cycle_s;
    double before_hz = self->offset_hz;
    double slip = correct_clock(self, lead / weight, 1 / weight);
    advance_clock(self);
    double half = (self->offset_hz - before_hz) * self->cycle_s / 2;

    phasor slip1 = turn(slip), turn1 = turn(turns + half), slip_k = slip1, turn_k = turn1;
    double evidence = 0, memory_s = self->locked ? LOCKED_MEMORY_S : SEARCH_MEMORY_S;
    for (size_t k = 0; k < self->harmonics; k++) {
        bmci_harmonic *h = self->harmonic + k;
        h->estimate = times(h->estimate, slip_k);
        phasor error = plus(h->seen, -1, h->estimate);
        h->bias = plus(scaled(h->bias, 1 - BIAS_STEP), BIAS_STEP / sqrt(norm(error) + TINY), error);
        h->variance *= 1 + self->cycle_s / memory_s;
        h->variance += clamp(norm(h->bias) - BIAS_LIMIT, 0, 1) * norm(error) + TINY;
        double gain = h->variance / (h->variance + h->noise);
        h->estimate = times(plus(h->estimate, gain, error), turn_k);
        h->variance = gain * h->noise;
        h->seen = times(h->seen, turn_k);
        h->bias = times(h->bias, turn_k);
        slip_k = times(slip_k, slip1), turn_k = times(turn_k, turn1);
        if (k < 4)
            evidence = fmax(evidence, norm(h->estimate) / h->variance);
    }
    self->locked = evidence > (self->locked ? UNLOCK : LOCK);
    self->power = 0;
    for (size_t k = 0; k < self->harmonics; k++) {
        bmci_harmonic *h = self->harmonic + k;
        double power = norm(h->estimate);
        h->share = self->locked ? clamp(1 - SURE * h->variance / (power + TINY), 0, 1) : 0;
        self->power += h->share * h->share * power / 2;
    }
}
