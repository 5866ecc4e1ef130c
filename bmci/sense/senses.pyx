"""Signal in, one Moment a tick out: hum removal, band powers, cursor and gestures."""

from libc.math cimport INFINITY, log, sqrt
from libc.string cimport memcpy

from bmci.dsp._core cimport Filter, Inflow, address

from dataclasses import replace
from functools import partial

import numpy as np

from bmci.sense.cursor import make_cursor
from bmci.sense.gestures import MissReason, Recogniser
from bmci.sense.moment import TICK_HZ, WIDE_BAND_HZ, Moment
from bmci.sense.quality import Problem, Trust
from bmci.dsp import RATE_HZ, BandPower, HumCanceller
from bmci.events import Gesture

cdef enum:
    TICK = 125  # samples

cdef double RATE = RATE_HZ
cdef double RINGING_S = 0.1  # the filters ring for a moment after whatever made the signal bad
cdef double STRENGTH_GAIN = 0.25
cdef double STRONG_LEVEL = 20.0  # times rest: the top of the bar when there is no calibration

cdef object empty = np.empty, SILENT = Problem.SILENT, ALL = Trust.ALL, NONE = Trust.NONE


cdef class Senses:
    """Starts from nothing at ``sample``. ``calibration`` is None where the cursor cannot work.

    Ticks count from the sample ``origin``. One that is half over would join the new signal to the
    old, so it is left out.
    """

    cdef readonly object cursor, recogniser
    cdef Inflow inflow
    cdef Filter hum, powers
    cdef double tick[TICK]
    cdef long long sample, start, origin
    cdef object emit, new_recogniser, fault
    cdef bint calibrated
    cdef double rest_rms, peak_rms, recogniser_t, bad_t, strength

    def __init__(self, settings, calibration, source_rate_hz, origin, sample, emit):
        signal = settings.signal
        self.inflow, self.hum = Inflow(), HumCanceller(RATE_HZ) if signal.remove_hum else None
        self.powers = BandPower(
            RATE_HZ, (*signal.bands, WIDE_BAND_HZ), order=signal.order, window_s=1 / TICK_HZ
        )
        if self.powers.rows(TICK) * self.powers.row_size != 3:
            raise ValueError("Control takes exactly two bands.")
        self.origin, self.sample, self.start = origin, sample, sample + (origin - sample) % TICK
        self.new_recogniser = partial(Recogniser, settings.gestures, source_rate_hz)
        self.recogniser, self.recogniser_t = self.new_recogniser(), self.start / RATE
        self.emit, self.bad_t = emit, -INFINITY
        self.calibrate(settings, calibration)

    def calibrate(self, settings, calibration):
        self.cursor = make_cursor(settings.cursor, calibration)
        self.calibrated = calibration is not None
        if self.calibrated:
            self.rest_rms, self.peak_rms = calibration.rest_rms, calibration.peak_rms

    def add(self, samples):
        """Give the next samples at 4 kHz, once ``step`` has used up those before."""
        self.inflow.open(samples)

    def step(self, trust, fault):
        """The next tick's moment, or None when the samples run out first."""
        cdef size_t filled
        while self.inflow.left.count:
            filled = (self.sample - self.origin) % TICK
            self.sample += self.inflow.take(TICK - filled, self.tick + filled)
            if (self.sample - self.origin) % TICK == 0 and self.sample > self.start:
                return self.sense(self.sample / RATE, trust, fault)
        return None

    cdef object sense(self, double t, trust, fault):
        cdef double measured[3]
        samples = empty(TICK)
        cdef double *clean = <double *>address(samples)
        if self.hum is None:
            memcpy(clean, self.tick, sizeof(self.tick))
        else:
            self.hum.pour(self.tick, TICK, clean)
        self.powers.pour(clean, TICK, measured)
        powers = measured[0], measured[1], measured[2]
        if (frame := self.cursor.step(t, powers)) is not None:
            self.emit(frame)
        if self.fault is SILENT and fault is not SILENT:
            # Silence is not rest. Unlearning it would take 5 s, and starting again takes 0.3.
            self.recogniser, self.recogniser_t = self.new_recogniser(), t - TICK / RATE
        self.fault = fault
        if trust is NONE:
            self.bad_t = t
        gesture, miss, stray = self.judge(samples)
        self.strength += (self.strength_of(measured[2]) - self.strength) * STRENGTH_GAIN
        onset_t = self.recogniser.onset_t
        return Moment(
            t,
            powers,
            trust is not NONE,
            self.cursor.position if trust is ALL and self.calibrated else None,
            None if onset_t is None else onset_t + self.recogniser_t,
            gesture,
            miss,
            stray,
            self.strength,
            samples,
            fault,
        )

    cdef tuple judge(self, samples):
        gesture, miss, stray = None, None, False
        for event in self.recogniser.process(samples):
            onset_t = event.t + self.recogniser_t
            if onset_t <= self.bad_t + RINGING_S:
                stray = True
            elif isinstance(event, Gesture):
                gesture = replace(
                    event, t=onset_t, recognised_t=event.recognised_t + self.recogniser_t
                )
            else:
                miss = replace(event, t=onset_t)
                stray |= event.reason not in (MissReason.TOO_WEAK, MissReason.TOO_SHORT)
        return gesture, miss, stray

    cdef double strength_of(self, double wide) except -1:
        if self.calibrated:
            return min(sqrt(max(wide - self.rest_rms**2, 0.0)) / self.peak_rms, 1.0)
        return min(log(max(<double>self.recogniser.level, 1.0)) / log(STRONG_LEVEL), 1.0)
