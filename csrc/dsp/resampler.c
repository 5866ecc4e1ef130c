#include "resampler.h"

#include <stdlib.h>
#include <string.h>

#include "cpu.h"

enum { CHUNK = 2048 };

struct bmci_resampler {
    const bmci_kernel *kernel;
    uint64_t up, down;
    uint64_t phase; /* how far the next output lies after a sample, from 0 to up - 1 */
    size_t phases, width;
    size_t filled; /* of `line`, which starts at the next output's first tap; 0 before any input */
    double last, *taps, *line;
};

bmci_resampler *bmci_resampler_create(const bmci_kernel *kernel, uint64_t up, uint64_t down,
                                      const double *taps, size_t phases, size_t width)
{
    size_t table = (phases + 1) * width, line = 2 * width + CHUNK;
    bmci_resampler *self = malloc(sizeof *self + BMCI_LINE + (table + line) * sizeof(double));
    if (!self)
        return NULL;
    *self = (bmci_resampler){kernel, up, down, .phases = phases, .width = width};
    self->taps = bmci_cpu_next_line(self + 1);
    self->line = self->taps + table;
    for (size_t i = 0; i < table; i++)
        self->taps[i] = taps[i];
    return self;
}

void bmci_resampler_destroy(bmci_resampler *self) { free(self); }

void bmci_resampler_reset(bmci_resampler *self)
{
    self->phase = self->filled = 0;
    self->last = 0;
}

size_t bmci_resampler_outputs(const bmci_resampler *self, size_t count)
{
    if (!self->width)
        return count;
    uint64_t filled = (uint64_t)count + (self->filled ? self->filled : self->width / 2 - 1);
    if (filled < self->width)
        return 0;
    uint64_t outputs = ((filled - self->width + 1) * self->up - self->phase - 1) / self->down + 1;
    return outputs < SIZE_MAX ? (size_t)outputs : SIZE_MAX;
}

size_t bmci_resampler_held(const bmci_resampler *self)
{
    return bmci_resampler_outputs(self, self->width / 2);
}

static void repeat_last(bmci_resampler *self, size_t count)
{
    while (count--)
        self->line[self->filled++] = self->last;
}

/* Make every output whose taps are all in the line, and drop the samples that are done with. */
static double *drain(bmci_resampler *self, double *out)
{
    const uint64_t up = self->up, phase_step = self->down % up;
    const size_t width = self->width, step = (size_t)(self->down / up);
    const double rows_per_phase = (double)self->phases / (double)up;
    uint64_t phase = self->phase;
    size_t at = 0;
    if (up == 1 && width <= self->filled) {
        size_t count = (self->filled - width) / step + 1;
        self->kernel->decimate(self->taps, width, self->line, step, count, out);
        at = count * step, out += count;
    }
    while (at + width <= self->filled) {
        double position = (double)(int32_t)phase * rows_per_phase;
        int32_t row = (int32_t)position;
        const double *taps = self->taps + (size_t)row * width, *x = self->line + at;
        double y = self->kernel->dot(taps, x, width);
        if (position > row)
            y += (position - row) * (self->kernel->dot(taps + width, x, width) - y);
        *out++ = y;
        phase += phase_step;
        at += step + (phase >= up);
        phase -= phase >= up ? up : 0;
    }
    self->phase = phase;
    self->filled -= at;
    memmove(self->line, self->line + at, self->filled * sizeof(double));
    return out;
}

void bmci_resampler_process(bmci_resampler *self, bmci_samples in, double *out)
{
    if (!self->width) {
        bmci_samples_take(&in, in.count, 1, &self->last, out);
        return;
    }
    uint64_t mode = bmci_cpu_flush_denormals();
    if (!self->filled && bmci_samples_take(&in, 1, 1, &self->last, self->line))
        repeat_last(self, self->width / 2);
    while (in.count) {
        self->filled += bmci_samples_take(&in, CHUNK, 1, &self->last, self->line + self->filled);
        out = drain(self, out);
    }
    bmci_cpu_restore(mode);
}

void bmci_resampler_flush(bmci_resampler *self, double *out)
{
    uint64_t mode = bmci_cpu_flush_denormals();
    if (self->filled) {
        repeat_last(self, self->width / 2);
        drain(self, out);
    }
    bmci_resampler_reset(self);
    bmci_cpu_restore(mode);
}
