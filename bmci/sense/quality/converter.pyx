"""Faults that only the source's own samples show: clipping, dropouts and jumps."""

from libc.math cimport INFINITY, ceil

from bmci.dsp._core cimport Inflow, address

from collections import deque

import numpy as np

from bmci.sense.quality import hop
from bmci.dsp import RATE_HZ

cdef enum:
    PEAK_HOPS = 80

cdef int HOP_HZ = hop.HOP_HZ


cdef class Converter:
    """``add`` the source's samples as they come. Call ``take`` once a hop, then read what it found.

    The resampler holds samples back, so a hop is measured here a little before it is taken.
    """

    cdef readonly double mean_step  # the mean square from one sample to the next
    cdef readonly bint clipped, dropout
    cdef double rate_hz, rail
    cdef double largest_share  # of the steps' power, in one of them
    cdef double least_step  # squared, in the last hop that did not stall: one count of a converter
    cdef double peaks[2][PEAK_HOPS]
    cdef long long hops, lively_hops, flat_hops, start
    cdef Py_ssize_t filled, room, stall
    cdef bint fast
    cdef Inflow inflow
    cdef object measured, memory
    cdef double *raw

    def __init__(self, rate_hz, full_scale):
        self.rate_hz, self.fast = rate_hz, rate_hz >= RATE_HZ
        self.rail = 0.95 * full_scale if full_scale else INFINITY
        self.stall = max(24, round(0.005 * rate_hz))  # so many steps of nothing
        self.least_step, self.flat_hops = INFINITY, HOP_HZ
        self.inflow, self.measured = Inflow(), deque()
        self.room = int(rate_hz / HOP_HZ) + 3
        self.memory = np.zeros(self.room)
        self.raw = <double *>address(self.memory)

    def add(self, samples):
        cdef long long end
        cdef Py_ssize_t size
        self.inflow.open(samples)
        while self.inflow.left.count:
            end = <long long>ceil((self.hops + 1) * self.rate_hz / HOP_HZ)
            size = max(min(end - self.start, self.room), self.filled)
            self.filled += self.inflow.take(size - self.filled, self.raw + self.filled)
            if self.filled == size:
                self.measure()

    def take(self, double rest_power):
        if not self.measured:  # the end of a file
            self.measure()
        self.mean_step, self.largest_share, self.clipped, dead_above = self.measured.popleft()
        self.dropout = rest_power > dead_above

    def jumped(self, double usual_share):
        """Whether one step is all that the hop adds to the ``usual_share`` of its steps' power.

        No muscle is so quick, if the rate can show it.
        """
        return self.fast and self.largest_share > max(0.2, 0.98 - 1.3 * usual_share)

    cdef void measure(self) except *:
        cdef double *raw = self.raw
        cdef double top = raw[0], bottom = top, square, total = 0, largest = 0, least = INFINITY
        cdef Py_ssize_t n, moved = 0, stall = 0
        for n in range(1, self.filled):
            top, bottom = max(top, raw[n]), min(bottom, raw[n])
            square = (raw[n] - raw[n - 1]) * (raw[n] - raw[n - 1])
            if square > 0:
                total += square
                largest, least, moved = max(largest, square), min(least, square), n
            else:
                stall = max(stall, n - moved)
        cdef bint stalled = not total or stall >= self.stall
        self.flat_hops = 0 if total else self.flat_hops + 1
        self.least_step = self.least_step if stalled else least
        # A coarse converter repeats itself at rest; one that was resolving the noise has stopped.
        dead_above = -1 if self.flat_hops >= HOP_HZ else self.least_step if stalled else INFINITY
        if total:
            clipped = self.is_piled(0, top, top - bottom) | self.is_piled(1, -bottom, top - bottom)
            self.measured.append((total / (self.filled - 1), largest / total, clipped, dead_above))
            self.lively_hops += 1
        else:
            self.measured.append((0, 0, False, dead_above))
        # Each hop takes the last sample of the one before too, to show the step between.
        self.hops += 1
        if self.filled:
            raw[0], self.start, self.filled = raw[self.filled - 1], self.start + self.filled - 1, 1

    cdef bint is_piled(self, int side, double top, double span) noexcept:
        """Whether samples pile up at ``top``. A true peak has more just under it than on it."""
        cdef double sign = -1 if side else 1, value
        cdef bint at_rail = top >= self.rail, on, was_on = True
        cdef Py_ssize_t n, count = 0, near = 0, visits = 0
        self.peaks[side][self.lively_hops % PEAK_HOPS] = top
        for n in range(min(self.lively_hops + 1, PEAK_HOPS)):
            if self.peaks[side][n] > top and not at_rail:
                return False
        for n in range(self.filled):
            value = sign * self.raw[n]
            on = value >= top - (0.004 * span if at_rail else 0)
            count += on
            near += value >= top - 0.03 * span
            visits += on and not was_on
            was_on = on
        if count < 3 or 2 * count <= near:
            return False
        # Below full scale, chance and coarse counts also repeat a value.
        return at_rail or (visits >= 2 and span * span >= 200 * 200 * self.least_step)
