/* Most x86-64 processors since 2013. Only these functions use AVX2, so one build runs anywhere. */
#include "cpu.h"
#include "kernel.h"

#ifdef BMCI_X86_64
#include <immintrin.h>

#if defined(__GNUC__) || defined(__clang__)
#define TUNED __attribute__((target("avx2,fma")))
#else
#define TUNED
#endif
#define NARROWER bmci_kernel_sse2
typedef __m256d vec;
enum { LANES = 4 };

TUNED static inline vec load(const double *from) { return _mm256_loadu_pd(from); }
TUNED static inline void store(double *to, vec a) { _mm256_storeu_pd(to, a); }
TUNED static inline vec splat(double value) { return _mm256_set1_pd(value); }
TUNED static inline vec add(vec a, vec b) { return _mm256_add_pd(a, b); }
TUNED static inline vec sub(vec a, vec b) { return _mm256_sub_pd(a, b); }
TUNED static inline vec mul(vec a, vec b) { return _mm256_mul_pd(a, b); }
TUNED static inline vec mask(vec a, vec bits) { return _mm256_andnot_pd(bits, a); }
TUNED static inline vec mul_add(vec a, vec b, vec c) { return _mm256_fmadd_pd(a, b, c); }
TUNED static inline vec mul_sub(vec a, vec b, vec c) { return _mm256_fnmadd_pd(a, b, c); }

TUNED static inline void transpose(vec *rows)
{
    vec pairs[4];
    for (size_t k = 0; k < 4; k += 2) {
        pairs[k] = _mm256_unpacklo_pd(rows[k], rows[k + 1]);
        pairs[k + 1] = _mm256_unpackhi_pd(rows[k], rows[k + 1]);
    }
    for (size_t k = 0; k < 2; k++) {
        rows[k] = _mm256_permute2f128_pd(pairs[k], pairs[k + 2], 0x20);
        rows[k + 2] = _mm256_permute2f128_pd(pairs[k], pairs[k + 2], 0x31);
    }
}

TUNED static inline double total(vec a)
{
    __m128d pair = _mm_add_pd(_mm256_castpd256_pd128(a), _mm256_extractf128_pd(a, 1));
    return _mm_cvtsd_f64(_mm_add_sd(pair, _mm_unpackhi_pd(pair, pair)));
}

#include "kernel_vector.h"
#include "vector_energy.h"

const bmci_kernel bmci_kernel_avx2 = {"avx2", dot, decimate, band_energy, filter, fan};
#endif
