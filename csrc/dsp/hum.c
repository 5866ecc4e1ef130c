#include "hum.h"

#include <stdlib.h>

#include "cpu.h"
#include "mains.h"

enum { STANDARDS = 2, CHUNK = 256 };
static const double NOMINAL_HZ[STANDARDS] = {50, 60};

/* Offset and drift would pass for hum in so short a measurement as one cycle. */
static const double HIGH_PASS_HZ = 10;

/* Plays one standard's predicted hum through a cycle, and measures what that leaves. Both are the
 * recurrence s[n] = 2 cos(w) s[n-1] - s[n-2]: an oscillator, and Goertzel's algorithm. */
typedef struct {
    bmci_mains mains;
    size_t cycle, left; /* samples in a cycle, and still to come in this one */
    double drift[2];
    phasor step[BMCI_HARMONICS]; /* each harmonic's turn in one sample */
    double twice_cos[BMCI_HARMONICS];
    double played[2][BMCI_HARMONICS], heard[2][BMCI_HARMONICS]; /* newer and older by turns */
} follower;

struct bmci_hum {
    double rate_hz, drift_step, last;
    bool started;
    follower followers[STANDARDS];
};

static void begin_cycle(follower *f, double rate_hz)
{
    phasor first = turn((f->mains.nominal_hz + f->mains.offset_hz) / rate_hz), step = first;
    for (size_t k = 0; k < f->mains.harmonics; k++, step = times(step, first)) {
        phasor hum = scaled(f->mains.harmonic[k].estimate, f->mains.harmonic[k].share);
        f->step[k] = step;
        f->twice_cos[k] = 2 * step.re;
        f->played[0][k] = hum.re;
        f->played[1][k] = times(hum, conjugate(step)).re;
        f->heard[0][k] = f->heard[1][k] = 0;
    }
    f->left = f->cycle;
}

static void end_cycle(follower *f, double rate_hz, double drift_step)
{
    phasor left[BMCI_HARMONICS];
    const size_t newer = f->cycle % 2;
    double turns = (f->mains.nominal_hz + f->mains.offset_hz) * (double)(f->cycle - 1) / rate_hz;
    phasor first = turn(-turns), rewind = first;
    for (size_t k = 0; k < f->mains.harmonics; k++, rewind = times(rewind, first)) {
        phasor back = conjugate(f->step[k]), one = {1, 0};
        phasor sum = plus((phasor){f->heard[newer][k], 0}, -f->heard[1 - newer][k], back);
        phasor zero = plus(one, -1, back), pole = plus(one, drift_step - 1, back);
        phasor undo_pole = scaled(times(pole, conjugate(zero)), 1 / norm(zero));
        phasor undo_high_pass = times(undo_pole, undo_pole);
        left[k] = scaled(times(times(sum, rewind), undo_high_pass), 2 / (double)f->cycle);
    }
    bmci_mains_update(&f->mains, left);
    begin_cycle(f, rate_hz);
}

/* One step of the recurrence for every harmonic. The newest values overwrite the oldest. */
static inline void recur(const double *restrict twice_cos, const double *restrict newer,
                         double *restrict older, double input)
{
    for (size_t k = 0; k < BMCI_HARMONICS; k++)
        older[k] = twice_cos[k] * newer[k] + (input - older[k]);
}

static inline double total(const double *harmonics)
{
    double sums[4] = {0};
    for (size_t k = 0; k < BMCI_HARMONICS; k++)
        sums[k % 4] += harmonics[k];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/* Write the input less the predicted hum, for `count` samples within one cycle. */
static void follow(follower *restrict f, double drift_step, const double *restrict in, size_t count,
                   double *restrict out)
{
    double drift[2] = {f->drift[0], f->drift[1]};
    for (size_t i = 0; i < count; i++) {
        const size_t newer = (f->cycle - f->left + i) % 2;
        double residual = in[i];
        if (f->mains.locked) {
            residual -= total(f->played[newer]);
            recur(f->twice_cos, f->played[newer], f->played[1 - newer], 0);
        }
        out[i] = residual;
        for (size_t pole = 0; pole < 2; pole++) {
            residual -= drift[pole];
            drift[pole] += drift_step * residual;
        }
        recur(f->twice_cos, f->heard[newer], f->heard[1 - newer], residual);
    }
    f->drift[0] = drift[0], f->drift[1] = drift[1];
    f->left -= count;
}

bmci_hum *bmci_hum_create(double rate_hz)
{
    bmci_hum *self = malloc(sizeof *self);
    if (self) {
        self->rate_hz = rate_hz;
        self->drift_step = 1 - exp(-TAU * HIGH_PASS_HZ / rate_hz);
        bmci_hum_reset(self);
    }
    return self;
}

void bmci_hum_destroy(bmci_hum *self) { free(self); }

void bmci_hum_reset(bmci_hum *self)
{
    self->started = false;
    self->last = 0;
    for (size_t s = 0; s < STANDARDS; s++) {
        follower *f = self->followers + s;
        double cycle = fmax(1, round(self->rate_hz / NOMINAL_HZ[s]));
        /* Every harmonic stays half the mains frequency below Nyquist, clear of its own alias. */
        double harmonics = fmin(BMCI_HARMONICS, (cycle - 1) / 2);
        *f = (follower){.cycle = (size_t)cycle};
        bmci_mains_start(&f->mains, NOMINAL_HZ[s], cycle / self->rate_hz, (size_t)harmonics);
        begin_cycle(f, self->rate_hz);
    }
}

static const follower *leader(const bmci_hum *self)
{
    return self->followers + (self->followers[1].mains.power > self->followers[0].mains.power);
}

void bmci_hum_process(bmci_hum *self, bmci_samples in, double *out)
{
    uint64_t mode = bmci_cpu_flush_denormals();
    while (in.count) {
        double x[CHUNK], unused[CHUNK];
        size_t count = CHUNK;
        for (size_t s = 0; s < STANDARDS; s++)
            count = self->followers[s].left < count ? self->followers[s].left : count;
        count = bmci_samples_take(&in, count, 1, &self->last, x);
        const follower *chosen = leader(self);
        for (follower *f = self->followers; f < self->followers + STANDARDS; f++) {
            if (!self->started)
                f->drift[0] = x[0];
            follow(f, self->drift_step, x, count, f == chosen ? out : unused);
            if (!f->left)
                end_cycle(f, self->rate_hz, self->drift_step);
        }
        self->started = true;
        out += count;
    }
    bmci_cpu_restore(mode);
}

double bmci_hum_mains_hz(const bmci_hum *self)
{
    const bmci_mains *mains = &leader(self)->mains;
    return mains->locked ? mains->nominal_hz + mains->offset_hz : 0;
}

double bmci_hum_power(const bmci_hum *self) { return leader(self)->mains.power; }
