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

TUNED static inline vec repeat_pair(const double *from)
{
    return _mm256_broadcast_pd((const void *)from);
}

TUNED static inline vec straddle(vec before, vec after)
{
    return _mm256_shuffle_pd(before, after, 5);
}

TUNED static inline double total(vec a)
{
    __m128d pair = _mm_add_pd(_mm256_castpd256_pd128(a), _mm256_extractf128_pd(a, 1));
    return _mm_cvtsd_f64(_mm_add_sd(pair, _mm_unpackhi_pd(pair, pair)));
}

#include "kernel_vector.h"

const bmci_kernel bmci_kernel_avx2 = {"avx2", dot, decimate, band_energy, filter};
#endif
