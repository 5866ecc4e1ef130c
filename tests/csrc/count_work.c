/* Prints how many basic blocks of the core run for each 20 ms of 48 kHz samples on standard input,
 * from the ring to the last filter. The core, but not this file, is built with trace-pc. */
#include <stdio.h>

#include "band_power.h"
#include "deviation.h"
#include "filter_bank.h"
#include "hum.h"
#include "resampler.h"
#include "ring.h"
#include "spectrum.h"

enum { BLOCK = 960, WIDTH = 240 };

static unsigned long work;
void __sanitizer_cov_trace_pc(void) { work++; }

int main(void)
{
    static double taps[2 * WIDTH] = {[WIDTH / 2] = 1}, slow[BLOCK], clean[BLOCK], out[BLOCK];
    static float block[BLOCK];
    const bmci_biquad q = {0.01, 0, -0.01, 1, -1.95, 0.97}, sos[] = {q, q, q, q, q, q};
    const bmci_kernel *kernel = bmci_kernel_ranked(0);
    bmci_ring *ring = bmci_ring_create(5000);
    bmci_resampler *resampler = bmci_resampler_create(kernel, 1, 12, taps, 1, WIDTH);
    bmci_hum *hum = bmci_hum_create(4000);
    bmci_band_power *power = bmci_band_power_create(kernel, sos, 2, 2, 1000);
    bmci_filter_bank *bank = bmci_filter_bank_create(kernel, sos, 2, 2, 1, true);
    bmci_filter_bank *fan = bmci_filter_bank_create(kernel, sos, 3, 2, 1, true);
    bmci_deviation *deviation = bmci_deviation_create(800, 200);
    bmci_spectrum *spectrum = bmci_spectrum_create(taps, 50, 100);
    while (fread(block, sizeof block, 1, stdin)) {
        work = 0;
        bmci_samples in = {block, BLOCK, BMCI_FLOAT32};
        bmci_ring_write(ring, in);
        bmci_ring_read(ring, BLOCK, block);
        size_t count = bmci_resampler_outputs(resampler, BLOCK);
        bmci_resampler_process(resampler, in, slow);
        bmci_hum_process(hum, (bmci_samples){slow, count, BMCI_FLOAT64}, clean);
        in = (bmci_samples){clean, count, BMCI_FLOAT64};
        bmci_band_power_process(power, in, out);
        bmci_filter_bank_process(bank, in, out);
        bmci_filter_bank_process(fan, in, out);
        bmci_deviation_process(deviation, in, out);
        if (count >= 50)
            bmci_spectrum_measure(spectrum, in, out);
        printf("%lu\n", work);
    }
    return 0;
}
