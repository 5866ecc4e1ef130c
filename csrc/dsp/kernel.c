#include "kernel.h"

#include "cpu.h"

const bmci_kernel *bmci_kernel_ranked(size_t rank)
{
    const bmci_kernel *usable[4];
    size_t count = 0;
#if defined(BMCI_X86_64)
    if (bmci_cpu_has_avx512())
        usable[count++] = &bmci_kernel_avx512;
    if (bmci_cpu_has_avx2())
        usable[count++] = &bmci_kernel_avx2;
    usable[count++] = &bmci_kernel_sse2;
#elif defined(BMCI_ARM64)
    /* Not on 32-bit ARM, whose NEON has no float64: float32 is not accurate enough. */
    usable[count++] = &bmci_kernel_neon;
#endif
    usable[count++] = &bmci_kernel_portable;
    return rank < count ? usable[rank] : NULL;
}
