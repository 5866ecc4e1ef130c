/* Every 64-bit ARM processor. */
#include "cpu.h"
#include "kernel.h"

#ifdef BMCI_ARM64
#include <arm_neon.h>

#define TUNED
#define NARROWER bmci_kernel_portable
typedef float64x2_t vec;
enum { LANES = 2 };

static inline vec load(const double *from) { return vld1q_f64(from); }
static inline void store(double *to, vec a) { vst1q_f64(to, a); }
static inline vec splat(double value) { return vdupq_n_f64(value); }
static inline vec add(vec a, vec b) { return vaddq_f64(a, b); }
static inline vec sub(vec a, vec b) { return vsubq_f64(a, b); }
static inline vec mul(vec a, vec b) { return vmulq_f64(a, b); }
static inline vec mul_add(vec a, vec b, vec c) { return vfmaq_f64(c, a, b); }
static inline vec mul_sub(vec a, vec b, vec c) { return vfmsq_f64(c, a, b); }
static inline double total(vec a) { return vaddvq_f64(a); }

static inline vec mask(vec a, vec bits)
{
    return vreinterpretq_f64_u64(vbicq_u64(vreinterpretq_u64_f64(a), vreinterpretq_u64_f64(bits)));
}

#include "kernel_vector.h"
#include "vector_pair.h"

const bmci_kernel bmci_kernel_neon = {"neon", dot, decimate, band_energy, filter, fan};
#endif
