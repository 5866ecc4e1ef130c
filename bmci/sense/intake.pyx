"""The one way in: any source's samples become the 4 kHz signal that is recorded and judged."""

from bmci.dsp._core cimport Filter, Inflow, address

import numpy as np
from numpy.typing import NDArray

from bmci.dsp import RATE_HZ, Resampler

Samples = NDArray[np.floating]

cdef enum:
    ROOM = 2048

cdef object empty = np.empty, float32 = np.dtype(np.float32)


cdef class Intake:
    """Resample to 4 kHz and round to float32, so that a recording holds exactly what was used.

    With ``centre``, the first sample is subtracted from all: a converter's offset would otherwise
    hit the filters as a step.
    """

    cdef Filter resampler
    cdef Inflow inflow
    cdef size_t chunk
    cdef bint centred
    cdef double offset

    def __init__(self, source_rate_hz, centre=True):
        self.resampler, self.inflow = Resampler(source_rate_hz), Inflow()
        self.chunk = int(ROOM // 2 * min(source_rate_hz / RATE_HZ, 1))  # its results fit too
        self.centred = not centre

    def process(self, raw):
        cdef double source[ROOM]
        cdef double resampled[ROOM]
        cdef size_t n, count
        self.inflow.open(raw)
        result = empty(self.resampler.rows(self.inflow.left.count), float32)
        cdef float *out = <float *>address(result)
        while count := self.inflow.take(self.chunk, source):
            if not self.centred:
                self.offset, self.centred = source[0], True
            for n in range(count):
                source[n] -= self.offset
            count = self.resampler.pour(source, count, resampled)
            for n in range(count):
                out[n] = <float>resampled[n]
            out += count
        return result

    def flush(self):
        """The few milliseconds that the resampler still holds at the end of a file."""
        return self.resampler.flush().astype(float32)
