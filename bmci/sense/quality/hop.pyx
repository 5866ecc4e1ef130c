"""The measurements of one hop, which all the judges share."""

from libc.math cimport INFINITY, pi, sqrt
from libc.string cimport memcpy

from bmci.dsp._core cimport Filter, Inflow, address

import numpy as np
from numpy.typing import NDArray

from bmci.dsp import RATE_HZ, FilterBank, HumCanceller, Spectra, design

cdef enum:
    _HOP = 500
    _FRAME = 1000
    _SURVEY_HOPS = 4
    REST_HOPS = 24
    TRACE_HOPS = 16

cdef enum:
    WIDE, SLOW, MUSCLE, UPPER, FULL, LEVEL, BANDS
    SLOPE = 6
    MEASURES = 7

cdef double _TINY = 1e-60  # keeps ratios finite in digital silence, at any gain

Samples = NDArray[np.float64]
HOP, FRAME, SURVEY_HOPS, TINY = _HOP, _FRAME, _SURVEY_HOPS, _TINY
HOP_HZ, BIN_HZ = RATE_HZ // HOP, RATE_HZ // FRAME
WINDOW = np.hanning(FRAME)

_BANDS_HZ = ((20, 450), (10, 40), (60, 450), (700, 1900), (20, 1900))
_PASS_ALL = (1, 0, 0, 1, 0, 0)


cdef class Powers:
    """Mean squares, with the hum removed."""

    cdef readonly double wide  # 20-450 Hz
    cdef readonly double slow  # 10-40 Hz: the cable and the heart
    cdef readonly double muscle  # 60-450 Hz
    cdef readonly double upper  # 700-1900 Hz, where a surface electrode finds next to nothing
    cdef readonly double full  # 20-1900 Hz
    # 20-450 Hz through the calibration's gentler filter, which lets more drift in
    cdef readonly double level
    # Of the source's own samples, each frequency weighted by its square in Hz
    cdef readonly double slope


cdef Powers named(const double *values):
    cdef Powers powers = Powers.__new__(Powers)
    powers.wide, powers.slow, powers.muscle = values[WIDE], values[SLOW], values[MUSCLE]
    powers.upper, powers.full, powers.level = values[UPPER], values[FULL], values[LEVEL]
    powers.slope = values[SLOPE]
    return powers


cdef double *make_room(double *frame) noexcept:
    """Move a frame on by one hop, and return where the new one goes."""
    memcpy(frame, frame + _HOP, _HOP * sizeof(double))
    return frame + _HOP


cdef class Hop:
    """The latest hop of a stream. A frame is the hop before and this one.

    A frame no louder than rest can fake no command, so only every ``SURVEY_HOPS``-th of those has
    a spectrum. That spares most of the work for most of the day.
    """

    cdef readonly long long number
    cdef readonly Powers now, before
    cdef readonly Powers rest  # the least of each in the last 3 s
    # Under this, 20-450 Hz may be the skin and the filters ringing after a twitch.
    cdef readonly double echo
    cdef readonly object full  # the frame in that band, until the next hop overwrites it
    cdef readonly object spectrum  # the frame's power in bins of BIN_HZ, hum and all; or None
    cdef readonly object mains_hz
    cdef readonly double hum_power
    cdef readonly double hum_change  # how far its RMS has moved in two hops

    cdef Inflow inflow
    cdef Filter canceller, bank, drift, spectra
    cdef double slope_scale, offset
    cdef double tape[TRACE_HOPS][_HOP]
    cdef double arriving[_HOP]
    cdef double wide[_FRAME]
    cdef double muscle[_FRAME]
    cdef double whole[_FRAME]
    cdef double recent[REST_HOPS][MEASURES]
    cdef double hums[2]
    cdef size_t arrived
    cdef long long alive_hops, busy_until
    cdef bint was_dead

    def __init__(self, source_rate_hz):
        self.slope_scale = (source_rate_hz / (2 * pi)) ** 2
        # The same canceller as the controller's, so that it lets the same hum through.
        self.inflow, self.canceller = Inflow(), HumCanceller(RATE_HZ)
        steep = [design.bandpass(RATE_HZ, *band, order=8) for band in _BANDS_HZ]
        gentle = [*design.bandpass(RATE_HZ, *_BANDS_HZ[0]), _PASS_ALL, _PASS_ALL]
        self.bank = FilterBank(np.array([*steep, gentle]))
        self.drift = FilterBank([design.highpass(RATE_HZ, 20, 2)])
        self.spectra = Spectra(WINDOW, FRAME, FRAME)
        self.now, self.full, self.busy_until = Powers(), np.zeros(FRAME), HOP_HZ
        self.rest = self.now

    def add(self, samples):
        """Give the next samples at 4 kHz, once `fill` has used up those before."""
        self.inflow.open(samples)

    def fill(self):
        """Whether they complete another hop, which must then be measured."""
        self.arrived += self.inflow.take(_HOP - self.arrived, self.arriving + self.arrived)
        return self.arrived == _HOP

    def measure(self, double mean_step, bint dead):
        """``mean_step`` is the mean square between source samples. A ``dead`` hop is not rest."""
        cdef double means[MEASURES]
        if not self.number:
            self.offset = self.arriving[0]  # which would hit the filters as a step
        cdef double *samples = self.tape[self.number % TRACE_HOPS]
        for n in range(_HOP):
            samples[n] = self.arriving[n] - self.offset
        self.number += 1
        self.arrived = 0
        self.filter(samples, means)
        means[SLOPE] = mean_step * self.slope_scale + _TINY
        self.echo = 0.4 * max(self.now.wide, self.echo)
        self.before, self.now = self.now, named(means)
        self.learn_rest(means, dead)
        self.find_spectrum()
        self.follow_hum()

    cdef void filter(self, const double *samples, double *means) except *:
        cdef double clean[_HOP]
        cdef double bands[_HOP][BANDS]
        cdef int n, band
        cdef double *wide = make_room(self.wide)
        cdef double *muscle = make_room(self.muscle)
        cdef double *full = make_room(<double *>address(self.full))
        self.drift.pour(samples, _HOP, make_room(self.whole))
        self.canceller.pour(samples, _HOP, clean)
        self.bank.pour(clean, _HOP, bands[0])
        for band in range(BANDS):
            means[band] = 0
        for n in range(_HOP):
            wide[n], muscle[n], full[n] = bands[n][WIDE], bands[n][MUSCLE], bands[n][FULL]
            for band in range(BANDS):
                means[band] += bands[n][band] * bands[n][band]
        for band in range(BANDS):
            means[band] = means[band] / _HOP + _TINY

    cdef void learn_rest(self, const double *means, bint dead) except *:
        cdef double least[MEASURES]
        cdef int n, k
        # The hop after a dead one may be partly dead, which would make true rest look like a rise.
        if not (dead or self.was_dead):
            memcpy(self.recent[self.alive_hops % REST_HOPS], means, sizeof(least))
            self.alive_hops += 1
        self.was_dead = dead
        for k in range(MEASURES):
            least[k] = INFINITY if self.alive_hops else means[k]
            for n in range(min(self.alive_hops, REST_HOPS)):
                least[k] = min(least[k], self.recent[n][k])
        self.rest = named(least)

    cdef void find_spectrum(self) except *:
        cdef Powers now = self.now, rest = self.rest
        if now.muscle > 3 * rest.muscle or now.upper > 3 * rest.upper or now.slope > 3 * rest.slope:
            self.busy_until = max(self.busy_until, self.number + 1)
        self.spectrum = None
        if self.number <= self.busy_until or self.number % _SURVEY_HOPS == 0:
            self.spectrum = np.empty(self.spectra.row_size)
            self.spectra.pour(self.whole, _FRAME, <double *>address(self.spectrum))

    cdef void follow_hum(self) except *:
        self.mains_hz, self.hum_power = self.canceller.mains_hz, self.canceller.hum_power
        cdef double a = sqrt(self.hum_power)
        cdef double b = self.hums[0] if self.number > 1 else a
        cdef double c = self.hums[1] if self.number > 1 else a
        self.hum_change = max(a, b, c) - min(a, b, c)
        self.hums[0], self.hums[1] = a, b

    def likeness(self, int lag):
        """The hop's correlation, in 20-450 Hz, with what came up to a hop earlier."""
        cdef double both = 0, now = 0, before = 0
        cdef int n
        if not 0 <= lag <= _HOP:
            raise IndexError(f"A lag of {lag} leaves the frame.")
        for n in range(_HOP, _FRAME):
            both += self.wide[n] * self.wide[n - lag]
            now += self.wide[n] * self.wide[n]
            before += self.wide[n - lag] * self.wide[n - lag]
        return both / (sqrt(now) * sqrt(before) + _TINY)

    def muscle_blocks(self, size_t size):
        """The mean square in 60-450 Hz of each `size` samples of the frame."""
        cdef double total
        cdef size_t block, n
        means = []
        for block in range(_FRAME // size):
            total = 0
            for n in range(block * size, (block + 1) * size):
                total += self.muscle[n] * self.muscle[n]
            means.append(total / size)
        return means

    def trace(self):
        """The last 2 s, hum and all."""
        trace = np.empty(TRACE_HOPS * _HOP)
        cdef double *out = <double *>address(trace)
        cdef int k
        for k in range(TRACE_HOPS):
            memcpy(out + k * _HOP, self.tape[(self.number + k) % TRACE_HOPS], sizeof(self.arriving))
        return trace
