/* All that the core asks of the processor. */
#ifndef BMCI_CPU_H
#define BMCI_CPU_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define BMCI_X86_64
#elif defined(__aarch64__) || defined(_M_ARM64)
#define BMCI_ARM64
#endif

/* A vector that straddles two cache lines costs two loads, so buffers start on a line. */
enum { BMCI_LINE = 64 };

static inline void *bmci_cpu_next_line(void *address)
{
    return (char *)address + (BMCI_LINE - (uintptr_t)address % BMCI_LINE);
}

/* The processor's own prefetcher stops at the end of each page, and cannot follow long strides.
 * The address need not be valid. */
static inline void bmci_cpu_prefetch(const void *from, size_t bytes_on)
{
#ifdef __GNUC__
    __builtin_prefetch((const void *)((uintptr_t)from + bytes_on));
#else
    (void)from, (void)bytes_on;
#endif
}

/* Put before a loop in which no round reads what another writes, so that it may be vectorised. */
#if defined(__GNUC__) && !defined(__clang__)
#define BMCI_INDEPENDENT _Pragma("GCC ivdep")
#else
#define BMCI_INDEPENDENT
#endif

/* AVX2 and FMA, in both the processor and the operating system. */
bool bmci_cpu_has_avx2(void);
/* Those, and AVX-512 F and DQ. */
bool bmci_cpu_has_avx512(void);

/* A filter that rings down in silence reaches denormal numbers, which can be a hundred times
 * slower. Treat them as zero on this thread, and return the mode to restore afterwards. */
uint64_t bmci_cpu_flush_denormals(void);
void bmci_cpu_restore(uint64_t mode);

#endif
