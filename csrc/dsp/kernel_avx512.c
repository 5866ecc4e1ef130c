/* Servers since 2017, and some laptops. AVX-512 can lower the clock for a millisecond after it, so
 * the small jobs of a live run stay with AVX2. */
#include "cpu.h"
#include "kernel.h"

#ifdef BMCI_X86_64
#include <immintrin.h>

#if defined(__GNUC__) || defined(__clang__)
#define TUNED __attribute__((target("avx512f,avx512dq")))
#else
#define TUNED
#endif
#define NARROWER bmci_kernel_avx2
typedef __m512d vec;
enum { LANES = 8 };

TUNED static inline vec load(const double *from) { return _mm512_loadu_pd(from); }
TUNED static inline void store(double *to, vec a) { _mm512_storeu_pd(to, a); }
TUNED static inline vec splat(double value) { return _mm512_set1_pd(value); }
TUNED static inline vec add(vec a, vec b) { return _mm512_add_pd(a, b); }
TUNED static inline vec sub(vec a, vec b) { return _mm512_sub_pd(a, b); }
TUNED static inline vec mul(vec a, vec b) { return _mm512_mul_pd(a, b); }
TUNED static inline vec mask(vec a, vec bits) { return _mm512_andnot_pd(bits, a); }
TUNED static inline vec mul_add(vec a, vec b, vec c) { return _mm512_fmadd_pd(a, b, c); }
TUNED static inline vec mul_sub(vec a, vec b, vec c) { return _mm512_fnmadd_pd(a, b, c); }
TUNED static inline double total(vec a) { return _mm512_reduce_add_pd(a); }

TUNED static inline void transpose(vec *rows)
{
    vec pairs[8], fours[8];
    for (size_t k = 0; k < 4; k++) {
        pairs[k] = _mm512_unpacklo_pd(rows[2 * k], rows[2 * k + 1]);
        pairs[k + 4] = _mm512_unpackhi_pd(rows[2 * k], rows[2 * k + 1]);
    }
    for (size_t k = 0; k < 4; k++) {
        fours[k] = _mm512_shuffle_f64x2(pairs[2 * k], pairs[2 * k + 1], 0x88);
        fours[k + 4] = _mm512_shuffle_f64x2(pairs[2 * k], pairs[2 * k + 1], 0xdd);
    }
    for (size_t k = 0; k < 4; k++) {
        rows[k] = _mm512_shuffle_f64x2(fours[2 * k], fours[2 * k + 1], 0x88);
        rows[k + 4] = _mm512_shuffle_f64x2(fours[2 * k], fours[2 * k + 1], 0xdd);
    }
}

#include "vector_bank.h"
#include "vector_energy.h"

static double dot(const double *a, const double *b, size_t count)
{
    return NARROWER.dot(a, b, count);
}

static void decimate(const double *taps, size_t width, const double *x, size_t step, size_t count,
                     double *out)
{
    NARROWER.decimate(taps, width, x, step, count, out);
}

static void fan(bmci_fan *section, double *values, size_t frames)
{
    NARROWER.fan(section, values, frames);
}

/* The vector kernels keep their state alike, so they can take turns. */
static void by_size(bmci_resonator *resonators, size_t bands, size_t sections, const double *x,
                    size_t count, double *energy)
{
    (count < BMCI_CHUNK / 4 ? NARROWER.band_energy : band_energy)(resonators, bands, sections, x,
                                                                  count, energy);
}

const bmci_kernel bmci_kernel_avx512 = {"avx512", dot, decimate, by_size, filter, fan};
#endif
