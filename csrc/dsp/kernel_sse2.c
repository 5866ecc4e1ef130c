/* Every x86-64 processor. */
#include "cpu.h"
#include "kernel.h"

#ifdef BMCI_X86_64
#include <emmintrin.h>

#define TUNED
#define NARROWER bmci_kernel_portable
typedef __m128d vec;
enum { LANES = 2 };

static inline vec load(const double *from) { return _mm_loadu_pd(from); }
static inline void store(double *to, vec a) { _mm_storeu_pd(to, a); }
static inline vec splat(double value) { return _mm_set1_pd(value); }
static inline vec add(vec a, vec b) { return _mm_add_pd(a, b); }
static inline vec sub(vec a, vec b) { return _mm_sub_pd(a, b); }
static inline vec mul(vec a, vec b) { return _mm_mul_pd(a, b); }
static inline vec mask(vec a, vec bits) { return _mm_andnot_pd(bits, a); }
static inline vec mul_add(vec a, vec b, vec c) { return add(c, mul(a, b)); }
static inline vec mul_sub(vec a, vec b, vec c) { return sub(c, mul(a, b)); }
static inline double total(vec a) { return _mm_cvtsd_f64(add(a, _mm_unpackhi_pd(a, a))); }

#include "kernel_vector.h"
#include "vector_pair.h"

const bmci_kernel bmci_kernel_sse2 = {"sse2", dot, decimate, band_energy, filter, fan};
#endif
