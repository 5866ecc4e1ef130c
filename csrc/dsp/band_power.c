#include "band_power.h"

#include <stdlib.h>
#include <string.h>

#include "cpu.h"

/* The kernel sees chunks that are cut from the window's start, never by the caller's blocks, so
 * it rounds alike however the signal arrives. */
struct bmci_band_power {
    const bmci_kernel *kernel;
    size_t bands, sections, window;
    size_t filtered, waiting; /* of this window's samples */
    double last, chunk[BMCI_CHUNK];
    double *energy, *scale;      /* [band] */
    void *backup;                /* of the resonators and the energy, which lie side by side */
    bmci_resonator resonators[]; /* [band][section] */
};

bmci_band_power *bmci_band_power_create(const bmci_kernel *kernel, const bmci_biquad *biquads,
                                        size_t bands, size_t sections, size_t window)
{
    size_t state = bands * (sections * sizeof(bmci_resonator) + sizeof(double));
    bmci_band_power *self = calloc(1, sizeof *self + 2 * state + bands * sizeof(double));
    if (!self)
        return NULL;
    self->kernel = kernel;
    self->bands = bands, self->sections = sections, self->window = window;
    self->energy = (double *)(self->resonators + bands * sections);
    self->scale = self->energy + bands;
    self->backup = self->scale + bands;
    for (size_t band = 0; band < bands; band++) {
        self->scale[band] = 1 / (double)window;
        for (size_t i = band * sections; i < (band + 1) * sections; i++) {
            self->resonators[i] = (bmci_resonator){.a1 = biquads[i].a1, .a2 = biquads[i].a2};
            self->scale[band] *= biquads[i].b0 * biquads[i].b0;
        }
    }
    return self;
}

void bmci_band_power_destroy(bmci_band_power *self) { free(self); }

void bmci_band_power_reset(bmci_band_power *self)
{
    self->filtered = self->waiting = 0;
    self->last = 0;
    memset(self->energy, 0, self->bands * sizeof(double));
    for (size_t i = 0; i < self->bands * self->sections; i++) {
        bmci_resonator *r = self->resonators + i;
        *r = (bmci_resonator){.a1 = r->a1, .a2 = r->a2};
    }
}

size_t bmci_band_power_outputs(const bmci_band_power *self, size_t count)
{
    return (self->filtered + self->waiting + count) / self->window;
}

static void filter(bmci_band_power *self, const double *x, size_t size)
{
    self->kernel->band_energy(self->resonators, self->bands, self->sections, x, size, self->energy);
}

/* Copying and checking doubles takes half as long as filtering them. So filter a whole chunk where
 * it lies, and undo that if the energy betrays a bad sample. */
static bool filter_in_place(bmci_band_power *self, bmci_samples *in, size_t size)
{
    if (in->format != BMCI_FLOAT64 || self->waiting || in->count < size)
        return false;
    const double *x = in->data;
    size_t state = (size_t)((char *)self->scale - (char *)self->resonators);
    memcpy(self->backup, self->resonators, state);
    filter(self, x, size);
    if (!(self->energy[0] < BMCI_TOO_LARGE)) {
        memcpy(self->resonators, self->backup, state);
        return false;
    }
    self->last = x[size - 1];
    bmci_samples_skip(in, size);
    return true;
}

void bmci_band_power_process(bmci_band_power *self, bmci_samples in, double *out)
{
    uint64_t mode = bmci_cpu_flush_denormals();
    while (in.count) {
        size_t left = self->window - self->filtered, size = left < BMCI_CHUNK ? left : BMCI_CHUNK;
        if (!filter_in_place(self, &in, size)) {
            self->waiting += bmci_samples_take(&in, size - self->waiting, 1, &self->last,
                                               self->chunk + self->waiting);
            if (self->waiting < size)
                break;
            filter(self, self->chunk, size);
            self->waiting = 0;
        }
        self->filtered = size < left ? self->filtered + size : 0;
        for (size_t band = 0; size == left && band < self->bands; band++) {
            *out++ = self->energy[band] * self->scale[band];
            self->energy[band] = 0;
        }
    }
    bmci_cpu_restore(mode);
}
