#include "samples.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* Copy, and say whether all is well. Comparing floats would stop compilers from vectorising, so
 * add to the magnitude's bits just enough to carry a bad sample into the sign bit. */
static int copy_is_clean(const double *from, size_t count, double *to)
{
    const uint64_t sign = UINT64_C(1) << 63;
    const double limit = BMCI_TOO_LARGE;
    uint64_t too_large, carries = 0;
    memcpy(&too_large, &limit, sizeof too_large);
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, from + i, sizeof bits);
        memcpy(to + i, &bits, sizeof bits);
        carries |= (bits & ~sign) + (sign - too_large);
    }
    return !(carries & sign);
}

static int convert_is_clean(bmci_samples in, size_t count, double *out)
{
    if (in.format == BMCI_FLOAT64)
        return copy_is_clean(in.data, count, out);
    if (in.format == BMCI_INT16) {
        for (size_t i = 0; i < count; i++)
            out[i] = ((const int16_t *)in.data)[i];
        return 1;
    }
    int dirty = 0;
    for (size_t i = 0; i < count; i++) {
        float x = ((const float *)in.data)[i];
        dirty |= x - x != 0;
        out[i] = x;
    }
    return !dirty;
}

void bmci_samples_skip(bmci_samples *in, size_t count)
{
    static const size_t bytes[] = {sizeof(int16_t), sizeof(float), sizeof(double)};
    in->data = (const char *)in->data + count * bytes[in->format];
    in->count -= count;
}

size_t bmci_samples_take(bmci_samples *in, size_t limit, size_t channels, double *last, double *out)
{
    size_t frames = in->count < limit * channels ? in->count / channels : limit;
    size_t count = frames * channels;
    if (count == 0)
        return 0;
    if (!convert_is_clean(*in, count, out))
        for (size_t i = 0; i < count; i++)
            if (!(fabs(out[i]) < BMCI_TOO_LARGE))
                out[i] = i < channels ? last[i] : out[i - channels];
    memcpy(last, out + count - channels, channels * sizeof *last);
    bmci_samples_skip(in, count);
    return frames;
}
