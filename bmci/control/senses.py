"""One tick of signal in, one Moment out: hum removal, band powers, cursor and gestures."""

import math
from dataclasses import replace
from functools import partial

from bmci.control.calibration import Calibration
from bmci.control.cursor import make_cursor
from bmci.control.gestures import Miss, MissReason, Recogniser
from bmci.control.intake import Samples
from bmci.control.moment import TICK_HZ, WIDE_BAND_HZ, Emit, Moment
from bmci.control.quality import Problem, Trust
from bmci.control.settings import ControlSettings
from bmci.dsp import RATE_HZ, BandPower, HumCanceller
from bmci.events import Gesture

# The filters ring for a moment after whatever made the signal bad.
_RINGING_S = 0.1
_STRENGTH_GAIN = 0.25
_STRONG_LEVEL = 20.0  # times rest: the top of the bar when there is no calibration


class Senses:
    """Starts from nothing at time ``t``. ``calibration`` is None where the cursor cannot work."""

    def __init__(
        self,
        settings: ControlSettings,
        calibration: Calibration | None,
        source_rate_hz: float,
        t: float,
        emit: Emit,
    ) -> None:
        signal = settings.signal
        self._hum = HumCanceller(RATE_HZ) if signal.remove_hum else None
        self._powers = BandPower(
            RATE_HZ, (*signal.bands, WIDE_BAND_HZ), order=signal.order, window_s=1 / TICK_HZ
        )
        self._new_recogniser = partial(Recogniser, settings.gestures, source_rate_hz)
        self.recogniser, self._recogniser_t = self._new_recogniser(), t
        self._fault: Problem | None = None
        self.start_t, self._emit = t, emit
        self._bad_t = -math.inf
        self._strength = 0.0
        self.calibrate(settings, calibration)

    def calibrate(self, settings: ControlSettings, calibration: Calibration | None) -> None:
        self._calibration = calibration
        self.cursor = make_cursor(settings.cursor, calibration)

    def step(self, t: float, samples: Samples, trust: Trust, fault: Problem | None) -> Moment:
        if self._hum:
            samples = self._hum.process(samples)
        first, second, wide = self._powers.process(samples)[0].tolist()
        if frame := self.cursor.step(t, (first, second, wide)):
            self._emit(frame)
        if self._fault is Problem.SILENT and fault is not Problem.SILENT:
            # Silence is not rest. Unlearning it would take 5 s, and starting again takes 0.3.
            self.recogniser, self._recogniser_t = self._new_recogniser(), t - 1 / TICK_HZ
        self._fault = fault
        if trust is Trust.NONE:
            self._bad_t = t
        gesture, miss, stray = self._judge(samples)
        self._strength += (self._strength_of(wide) - self._strength) * _STRENGTH_GAIN
        onset_t = self.recogniser.onset_t
        return Moment(
            t,
            (first, second, wide),
            trust is not Trust.NONE,
            self.cursor.position if trust is Trust.ALL and self._calibration else None,
            None if onset_t is None else onset_t + self._recogniser_t,
            gesture,
            miss,
            stray,
            self._strength,
            samples,
            fault,
        )

    def _judge(self, samples: Samples) -> tuple[Gesture | None, Miss | None, bool]:
        gesture, miss, stray = None, None, False
        for event in self.recogniser.process(samples):
            onset_t = event.t + self._recogniser_t
            if onset_t <= self._bad_t + _RINGING_S:
                stray = True
            elif isinstance(event, Gesture):
                gesture = replace(
                    event, t=onset_t, recognised_t=event.recognised_t + self._recogniser_t
                )
            else:
                miss = replace(event, t=onset_t)
                stray |= event.reason not in (MissReason.TOO_WEAK, MissReason.TOO_SHORT)
        return gesture, miss, stray

    def _strength_of(self, wide: float) -> float:
        if calibration := self._calibration:
            above_rest = max(wide - calibration.rest_rms**2, 0.0)
            return min(math.sqrt(above_rest) / calibration.peak_rms, 1.0)
        return min(math.log(max(self.recogniser.level, 1.0), _STRONG_LEVEL), 1.0)
