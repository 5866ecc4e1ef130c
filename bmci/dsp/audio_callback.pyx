"""All that runs on the audio thread.

PyAudio gives each callback a new thread state, and the first Python function to run in one asks
the kernel for memory. Compiled, this needs none.
"""

from time import monotonic

import numpy as np

cdef enum:  # PortAudio's paContinue and paInputOverflow
    CONTINUE = 0
    OVERFLOW = 2


cdef class Block:
    cdef readonly long long samples
    cdef readonly long long lost  # just before these
    cdef readonly long long bridged  # of these, stand-ins for losses too brief to matter
    cdef readonly double at  # time.monotonic()

    def __init__(self, samples, lost, at, bridged=0):
        self.samples, self.lost, self.at, self.bridged = samples, lost, at, bridged


cdef class RingWriter:
    """One thread writes samples to ``ring`` and tells the engine with ``post``, never waiting."""

    cdef public object ring, post

    cpdef push(self, samples, long long lost=0, long long bridged=0):
        at, dropped = monotonic(), self.ring.dropped
        written = self.ring.write(samples)
        self.post(Block(written, lost + self.ring.dropped - dropped, at, bridged))


cdef class Callback:
    """PyAudio's, for a stream of int16. It keeps the one ``channel``, counted from 0."""

    cdef public double heard_at
    cdef public bint muted  # while nobody is sure that the input is the sensor
    cdef RingWriter writer
    cdef int channels, channel

    def __init__(self, RingWriter writer not None, channels, channel=0):
        self.writer, self.channels, self.channel = writer, channels, channel

    def __call__(self, data, long long frames, _time, unsigned long status):
        try:
            self.heard_at = monotonic()
            if self.muted:
                return None, CONTINUE
            if self.channels > 1:
                data = np.frombuffer(data, np.int16)[self.channel::self.channels].copy()
            # PortAudio does not say how much an overflow lost; one block is the least.
            self.writer.push(data, frames if status & OVERFLOW else 0)
        except Exception:
            pass  # it would abort the stream and be raised, bare, in another thread
        return None, CONTINUE
