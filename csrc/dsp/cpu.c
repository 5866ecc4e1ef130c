#include "cpu.h"

#if defined(BMCI_X86_64)
#include <xmmintrin.h>
#define FLUSH_BITS 0x8040u /* results, and operands */
static uint64_t get_mode(void) { return _mm_getcsr(); }
void bmci_cpu_restore(uint64_t mode) { _mm_setcsr((unsigned)mode); }

#elif defined(BMCI_ARM64) && defined(_MSC_VER)
#include <intrin.h>
#define FLUSH_BITS (1u << 24)
#define FPCR 0x5A20
static uint64_t get_mode(void) { return (uint64_t)_ReadStatusReg(FPCR); }
void bmci_cpu_restore(uint64_t mode) { _WriteStatusReg(FPCR, (int64_t)mode); }

#elif defined(BMCI_ARM64)
#define FLUSH_BITS (1u << 24)
static uint64_t get_mode(void)
{
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}
void bmci_cpu_restore(uint64_t mode) { __asm__ volatile("msr fpcr, %0" : : "r"(mode)); }

#elif defined(__arm__) && defined(__ARM_FP)
#define FLUSH_BITS (1u << 24)
static uint64_t get_mode(void)
{
    uint32_t mode;
    __asm__ volatile("vmrs %0, fpscr" : "=r"(mode));
    return mode;
}
void bmci_cpu_restore(uint64_t mode) { __asm__ volatile("vmsr fpscr, %0" : : "r"((uint32_t)mode)); }

#else
#define FLUSH_BITS 0u
static uint64_t get_mode(void) { return 0; }
void bmci_cpu_restore(uint64_t mode) { (void)mode; }
#endif

uint64_t bmci_cpu_flush_denormals(void)
{
    uint64_t mode = get_mode();
    bmci_cpu_restore(mode | FLUSH_BITS);
    return mode;
}

#if defined(BMCI_X86_64) && defined(_MSC_VER)
#include <intrin.h>
bool bmci_cpu_has_avx2(void)
{
    const int fma_xsave_avx = 1 << 12 | 1 << 27 | 1 << 28, avx2 = 1 << 5, saves_ymm = 6;
    int basic[4], extended[4];
    __cpuid(basic, 1);
    __cpuidex(extended, 7, 0);
    return (basic[2] & fma_xsave_avx) == fma_xsave_avx && (extended[1] & avx2) &&
           (_xgetbv(0) & saves_ymm) == saves_ymm;
}

bool bmci_cpu_has_avx512(void)
{
    const int f_dq = 1 << 16 | 1 << 17, saves_zmm = 0xe0;
    int extended[4];
    __cpuidex(extended, 7, 0);
    return bmci_cpu_has_avx2() && (extended[1] & f_dq) == f_dq &&
           (_xgetbv(0) & saves_zmm) == saves_zmm;
}
#elif defined(BMCI_X86_64)
bool bmci_cpu_has_avx2(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

bool bmci_cpu_has_avx512(void)
{
    return bmci_cpu_has_avx2() && __builtin_cpu_supports("avx512f") &&
           __builtin_cpu_supports("avx512dq");
}
#endif
