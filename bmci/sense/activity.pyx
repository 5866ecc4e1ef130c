"""How active the muscle is, frame by frame, and how active it is at rest."""

from libc.string cimport memmove

from bmci.dsp._core cimport Filter, Inflow, address

from collections import deque

import numpy as np

from statistics import median
from bmci.dsp import RATE_HZ, Deviation, FilterBank

cdef enum:  # in samples
    _FRAME = 50  # the hop of a deviation two frames wide, which times a contraction
    HOP = 200  # the paper's sliding deviation, which here measures rest
    WINDOW = 800
    _LAG = 4  # frames each side of a running median, which keeps edges and drops spikes

FRAME, FRAME_S, WINDOW_S, LAG = _FRAME, _FRAME / RATE_HZ, WINDOW / RATE_HZ, _LAG

cdef long long SECOND = RATE_HZ
cdef double SLOW_HZ = 200  # a slower stream blurs heart and muscle, and may be a board's envelope
cdef double ENVELOPE = 6.0  # an envelope's height over its deviation


cdef class Ranking:
    """The latest `size` values, in order of size."""

    cdef object memory
    cdef double *arrivals
    cdef double *ranked
    cdef Py_ssize_t size, count, next

    def __cinit__(self, Py_ssize_t size):
        self.size, self.memory = size, np.empty(2 * size)
        self.arrivals = <double *>address(self.memory)
        self.ranked = self.arrivals + size

    cdef void add(self, double value) noexcept:
        cdef Py_ssize_t at = 0
        if self.count == self.size:
            self.count -= 1
            while at < self.count and self.ranked[at] != self.arrivals[self.next]:
                at += 1
            memmove(self.ranked + at, self.ranked + at + 1, (self.count - at) * sizeof(double))
        at = self.count
        while at and self.ranked[at - 1] > value:
            self.ranked[at] = self.ranked[at - 1]
            at -= 1
        self.ranked[at] = self.arrivals[self.next] = value
        self.count += 1
        self.next = (self.next + 1) % self.size


cdef class ActivityMeter:
    """Takes a signal at 4 kHz, free of hum, that was sampled at `source_hz`.

    Activity is its deviation through the filter `above`. Rest is the lower quartile of `rest_s` of
    that. Frames and samples count from the start, and those of the last `kept_s` can be read.
    """

    cdef readonly long long frame
    cdef readonly double now, deviation, rest, baseline
    cdef readonly bint slow
    cdef public double raw_until_t  # until then the stream is known to be no envelope
    cdef double source_hz, low, high, floor
    cdef Inflow inflow
    cdef Filter above, frames, windows, unfiltered
    cdef Ranking recent, resting
    cdef object wave, levels, heights, steps
    cdef double *tape
    cdef double *history
    cdef long long kept, samples

    def __init__(self, source_hz, above, low, high, rest_s, kept_s):
        self.source_hz, self.slow, self.low, self.high = source_hz, source_hz < SLOW_HZ, low, high
        self.inflow, self.above = Inflow(), FilterBank([above])
        self.frames = Deviation(RATE_HZ, 2 * FRAME_S, FRAME_S)
        self.windows = Deviation(RATE_HZ, WINDOW_S, HOP / RATE_HZ)
        self.unfiltered = Deviation(RATE_HZ, WINDOW_S, HOP / RATE_HZ)
        self.recent, self.resting = Ranking(2 * LAG + 1), Ranking(round(rest_s * RATE_HZ / HOP))
        for _ in range(2 * LAG + 1):
            self.recent.add(0)
        self.heights, self.steps = deque(maxlen=self.resting.size // 2), deque(maxlen=7)
        self.frame, self.kept = -1, round(max(kept_s, 1.1) / FRAME_S) + 1
        self.wave, self.levels = np.zeros(self.kept * FRAME), np.zeros(self.kept)
        self.tape, self.history = <double *>address(self.wave), <double *>address(self.levels)

    def add(self, samples):
        """Give the next samples, once `advance` has used up those before."""
        self.inflow.open(samples)

    def advance(self, bint following, double peak):
        """Go on to the next frame over `low` times rest or, if `following`, to the very next.

        False when the samples run out first. Rest is not learnt while `peak` is `high` times it.
        """
        cdef double *piece
        while self.inflow.left.count:
            piece = self.tape + self.samples // _FRAME % self.kept * _FRAME
            self.samples += self.inflow.take(
                _FRAME - self.samples % _FRAME, piece + self.samples % _FRAME
            )
            if self.samples % _FRAME == 0 and self.measure(piece, peak):
                if following or self.now > self.low * self.rest:
                    return True
        return False

    cdef bint measure(self, const double *piece, double peak) except -1:
        cdef double above[_FRAME]
        cdef double level = 0, window = 0, unfiltered = 0
        self.above.pour(piece, _FRAME, above)
        cdef bint window_ended = self.windows.pour(above, _FRAME, &window)
        if self.slow:
            self.unfiltered.pour(piece, _FRAME, &unfiltered)
        if not self.frames.pour(above, _FRAME, &level):
            return False
        self.frame += 1
        cdef bint envelope = self.slow and self.may_be_envelope
        if window_ended:
            self.deviation = unfiltered if envelope else window
            self.learn_rest(piece[0], peak)
        self.recent.add(max(level, (piece[0] - self.baseline) / ENVELOPE) if envelope else level)
        self.now = self.history[self.frame % self.kept] = self.recent.ranked[_LAG]
        return True

    cdef void learn_rest(self, double height, double peak) except *:
        if self.samples % SECOND == 0:
            self.learn_step(self.samples - SECOND, self.samples)
        if peak > self.high * self.rest:
            return
        self.resting.add(self.deviation)
        self.rest = max(self.floor, self.resting.ranked[self.resting.count // 4])
        if self.slow:
            self.heights.append(height)
            self.baseline = median(self.heights)

    cpdef learn_step(self, start, stop):
        """Rest is never finer than a board's last bit, or each flicker of it would be a twitch."""
        if self.source_hz >= SECOND:
            return
        wave, spacing = self.cut(start, stop), RATE_HZ / self.source_hz
        instants = np.arange(-start % spacing, len(wave) - 1, spacing)  # of the board's samples
        before = instants.astype(int)
        values = wave[before] + (instants - before) * (wave[before + 1] - wave[before])
        changes = np.abs(np.diff(values))
        if (largest := changes.max()) > 0:
            self.steps.append(float(changes[changes > 0.002 * largest].min()))
            self.floor = 0.4 * median(self.steps)
            self.rest = max(self.rest, self.floor)

    @property
    def may_be_envelope(self):
        return self.slow and self.frame * FRAME_S >= self.raw_until_t

    def cut(self, start, stop):
        """The signal from one sample up to another, or to the latest."""
        stop = min(stop, self.samples)
        if not self.samples - (self.kept - 1) * _FRAME <= start <= stop:
            raise IndexError(f"Samples {start} to {stop} are not kept.")
        return self.wave.take(np.arange(start, stop), mode="wrap")

    cpdef double at(self, long long frame) except -1:
        if not max(self.frame - self.kept, -1) < frame <= self.frame:
            raise IndexError(f"Frame {frame} is not kept.")
        return self.history[frame % self.kept]

    def between(self, long long first, long long last):
        """The activity of these two frames and of those between."""
        return [self.at(frame) for frame in range(max(first, 0), last + 1)]

    def newest(self):
        """The frames that have yet to pass the median."""
        cdef Ranking recent = self.recent
        return [recent.arrivals[(recent.next - 1 - age) % recent.size] for age in range(_LAG)]
