/* Runs every filter on every kernel, whole and in ragged blocks, and fails if the two differ.
 * Reads x, sos and taps from the current folder, and leaves each result there for SciPy to judge.
 */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "band_power.h"
#include "deviation.h"
#include "filter_bank.h"
#include "hum.h"
#include "resampler.h"
#include "spectrum.h"

enum { COUNT = 22010, BANDS = 3, SECTIONS = 2, CHANNELS = 31 };
typedef enum { POWER, BANK, FAN, RESAMPLE, DEVIATION, HUM } kind;

static void *load(const char *name, size_t bytes)
{
    void *data = malloc(bytes);
    FILE *file = fopen(name, "rb");
    assert(data && file && fread(data, bytes, 1, file) == 1);
    fclose(file);
    return data;
}

static void save(const char *name, const bmci_kernel *kernel, const double *values, size_t count)
{
    char path[64];
    snprintf(path, sizeof path, "%s.%s", name, kernel->name);
    FILE *file = fopen(path, "wb");
    assert(file && fwrite(values, sizeof *values, count, file) == count);
    fclose(file);
}

/* Append one block's results. They pass through memory of their exact size, for ASan to watch. */
static size_t feed(kind what, void *filter, bmci_samples in, double *results)
{
    size_t count = what == POWER       ? BANDS * bmci_band_power_outputs(filter, in.count)
                   : what == BANK      ? BANDS * in.count
                   : what == FAN       ? BANDS * in.count
                   : what == RESAMPLE  ? bmci_resampler_outputs(filter, in.count)
                   : what == DEVIATION ? bmci_deviation_outputs(filter, in.count)
                                       : in.count;
    double *out = malloc(count ? count * sizeof *out : 1);
    switch (what) {
    case POWER: bmci_band_power_process(filter, in, out); break;
    case FAN:
    case BANK: bmci_filter_bank_process(filter, in, out); break;
    case RESAMPLE: bmci_resampler_process(filter, in, out); break;
    case DEVIATION: bmci_deviation_process(filter, in, out); break;
    case HUM: bmci_hum_process(filter, in, out); break;
    }
    memcpy(results, out, count * sizeof *out);
    free(out);
    return count;
}

static size_t run(kind what, void *filter, bmci_samples in, size_t longest, double *results)
{
    size_t done = 0, frame = what == BANK ? CHANNELS : 1;
    while (in.count) {
        size_t size = frame * (longest ? (size_t)rand() % longest : in.count);
        bmci_samples block = {in.data, size < in.count ? size : in.count, in.format};
        done += feed(what, filter, block, results + done);
        bmci_samples_skip(&in, block.count);
    }
    size_t held = what == RESAMPLE ? bmci_resampler_held(filter) : 0;
    switch (what) {
    case POWER: bmci_band_power_reset(filter); break;
    case FAN:
    case BANK: bmci_filter_bank_reset(filter); break;
    case RESAMPLE: bmci_resampler_flush(filter, results + done); break;
    case DEVIATION: bmci_deviation_reset(filter); break;
    case HUM: bmci_hum_reset(filter); break;
    }
    return done + held;
}

static void check(const char *name, const bmci_kernel *kernel, kind what, void *filter)
{
    static double whole[4 * COUNT], split[4 * COUNT];
    static const char *const inputs[] = {"x.int16", "x.float32", "x.float64"};
    size_t count = 0;
    for (int format = BMCI_FLOAT64; format >= BMCI_INT16; format--) {
        void *x = load(inputs[format], (size_t)COUNT * (2u << format));
        bmci_samples in = {x, COUNT, (bmci_format)format};
        if (format == BMCI_FLOAT64)
            count = run(what, filter, in, 0, whole);
        assert(run(what, filter, in, format == BMCI_INT16 ? 9 : 2500, split) == count);
        assert(memcmp(whole, split, count * sizeof *whole) == 0);
        free(x);
    }
    save(name, kernel, whole, count);
}

/* The signal's start is the taper too. */
static void check_spectrum(void)
{
    enum { LENGTH = 333, SIZE = 1000, BINS = SIZE / 2 + 1 };
    double *x = load("x.float64", LENGTH * sizeof *x), *power = malloc(BINS * sizeof *power);
    bmci_spectrum *spectrum = bmci_spectrum_create(x, LENGTH, SIZE);
    for (int times = 0; times < 2; times++)
        bmci_spectrum_measure(spectrum, (bmci_samples){x, LENGTH, BMCI_FLOAT64}, power);
    save("spectrum", &bmci_kernel_portable, power, BINS);
    bmci_spectrum_destroy(spectrum);
    free(x), free(power);
}

static void check_resampler(const char *name, const bmci_kernel *kernel)
{
    char path[64];
    snprintf(path, sizeof path, "%s.plan", name);
    uint32_t *plan = load(path, 4 * sizeof *plan); /* up, down, phases, width */
    snprintf(path, sizeof path, "%s.taps", name);
    double *taps = load(path, (plan[2] + 1) * plan[3] * sizeof *taps);
    bmci_resampler *r = bmci_resampler_create(kernel, plan[0], plan[1], taps, plan[2], plan[3]);
    free(plan), free(taps);
    check(name, kernel, RESAMPLE, r);
    bmci_resampler_destroy(r);
}

static void check_denormals_are_flushed_inside_and_work_outside(const bmci_kernel *kernel)
{
    static const bmci_biquad half = {.b0 = 0.5, .a0 = 1};
    static const double smallest_normal = 0x1p-1022;
    double inside;
    bmci_filter_bank *bank = bmci_filter_bank_create(kernel, &half, 1, 1, 1, false);
    bmci_filter_bank_process(bank, (bmci_samples){&smallest_normal, 1, BMCI_FLOAT64}, &inside);
    bmci_filter_bank_destroy(bank);
    volatile double outside = smallest_normal;
    outside *= 0.5;
    assert(inside == 0 && outside > 0);
}

int main(int argc, char **argv)
{
    bmci_biquad *sos = load("sos", BANDS * SECTIONS * sizeof *sos);
    const bmci_kernel *kernel;
    for (size_t rank = 0; (kernel = bmci_kernel_ranked(rank)); rank++) {
        puts(kernel->name);
        bmci_band_power *power = bmci_band_power_create(kernel, sos, BANDS, SECTIONS, 1125);
        check("power", kernel, POWER, power);
        bmci_band_power_destroy(power);
        bmci_filter_bank *bank =
            bmci_filter_bank_create(kernel, sos, BANDS, SECTIONS, CHANNELS, true);
        check("bank", kernel, BANK, bank);
        bmci_filter_bank_destroy(bank);
        bank = bmci_filter_bank_create(kernel, sos, BANDS, SECTIONS, 1, true);
        check("fan", kernel, FAN, bank);
        bmci_filter_bank_destroy(bank);
        for (int i = 1; i < argc; i++)
            check_resampler(argv[i], kernel);
        check_denormals_are_flushed_inside_and_work_outside(kernel);
    }
    bmci_deviation *deviation = bmci_deviation_create(410, 102);
    check("deviation", &bmci_kernel_portable, DEVIATION, deviation);
    bmci_deviation_destroy(deviation);
    bmci_hum *hum = bmci_hum_create(4000);
    check("hum", &bmci_kernel_portable, HUM, hum);
    bmci_hum_destroy(hum);
    check_spectrum();
    free(sos);
    return 0;
}
