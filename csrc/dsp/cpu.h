/* All that the core asks of the processor. */
#ifndef BMCI_CPU_H
#define BMCI_CPU_H

#include <stdbool.h>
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

/* AVX2 and FMA, in both the processor and the operating system. */
bool bmci_cpu_has_avx2(void);

/* A filter that rings down in silence reaches denormal numbers, which can be a hundred times
 * slower. Treat them as zero on this thread, and return the mode to restore afterwards. */
uint64_t bmci_cpu_flush_denormals(void);
void bmci_cpu_restore(uint64_t mode);

#endif
