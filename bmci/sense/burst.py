"""A stretch of activity, and the tests that tell a muscle's from a heartbeat, a pop or hum."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bmci.dsp import RATE_HZ, FilterBank, design
from bmci.sense.activity import FRAME, FRAME_S, LAG, ActivityMeter

ECHO = 0.25  # of a burst's peak: what follows it more weakly is its aftermath

_MARGIN = 2 * LAG * FRAME  # samples looked at on each side of a burst, and for filters to settle
_BELOW = (0.25, 0.7)  # of the cutoff: the band where a heartbeat is strongest
_MUSCLE = 0.3  # the least amplitude that a muscle has above the cutoff, against that band
_SLICE = 25  # samples: short enough to show the gaps between single discharges
_SLOW_SLICES = 4  # so many are averaged in a slow stream, whose own samples leave gaps
_RINGING, _SLOW_RINGING = 0.05, 0.1  # of a burst's height: the filters ring below this
_HUM = 0.28  # the share of a burst that repeats with the mains; a muscle's is about 0.1
_HUM_LAGS = [round(RATE_HZ / hz) for hz in (50, 60, 10)]  # aliased, either repeats in 0.1 s
_SLOPE_LAG = 8  # samples; hum is sought in the slope, since drift would repeat too
_MISMATCH = 2.0  # two samples are alike while they differ by less than their mean over this
_JUMP = 0.9  # of its height: an envelope climbs less in two frames, and a pop or a beat more

# A raw signal swings down by this share of its swing up, with this share above the cutoff.
_RAW_SWING, _RAW_FAST = 0.4, 0.25

_BEAT_S, _ENVELOPE_BEAT_S = 0.11, 0.18  # how wide a heartbeat can look in a slow stream
_EXPECTED_WIDER = 1.5  # a beat that is due may be this many times wider
_PULSE_S = 1.0  # most hearts beat within this time
_SLOWEST_PULSE_S = 2.0  # and all within this
_NEXT_BEAT = 1.5  # a beat is less than this many times the last
_FIRST_BEAT = 2.5  # or this many times a burst that was only perhaps one

_Wave = NDArray[np.float64]


@dataclass
class Burst:
    """Activity being followed. ``first`` and ``last`` are its outermost active frames."""

    first: int
    last: int
    peak: float = 0.0
    disturbance: float = 0.0  # the most that something other than the muscle may have added
    too_long: bool = False
    after_hold: bool = False  # it is one of the fits and starts in which a hold ends

    @property
    def t(self) -> float:
        """The onset, less the running median's delay."""
        return (self.first - LAG + 1) * FRAME / RATE_HZ

    @property
    def duration(self) -> float:
        return (self.last - self.first + 1) * FRAME / RATE_HZ

    def trails(self, other: "Burst | None", within_s: float, under: float = math.inf) -> bool:
        """Whether this began soon after ``other`` and is weaker than ``under`` times it."""
        if other is None:
            return False
        return (self.first - other.last) * FRAME_S < within_s and self.peak < under * other.peak


def band_filters(cutoff_hz: float) -> FilterBank:
    """What `Waveform` needs: the band above the cutoff, and the one below it."""
    below = design.bandpass(RATE_HZ, _BELOW[0] * cutoff_hz, _BELOW[1] * cutoff_hz)
    return FilterBank([design.highpass(RATE_HZ, cutoff_hz, 4), below])


class Waveform:
    """The samples of a burst that has just ended."""

    def __init__(self, burst: Burst, activity: ActivityMeter, bands: FilterBank) -> None:
        start = max(0, (burst.first - LAG) * FRAME - 2 * _MARGIN)
        wave = activity.cut(start, (burst.last - LAG + 2) * FRAME + _MARGIN)
        bands.reset()
        self._above, self._below = bands.process(wave - wave[0])[_MARGIN:, :, 0].T
        self._rise = wave[_MARGIN:] - activity.baseline
        self._rest, self._slow = activity.rest, activity.slow

    def is_raw(self, level: float) -> bool:
        """Whether it swings fast to both sides, and above ``level``, as no envelope does."""
        both_sides = -self._rise.min() > _RAW_SWING * self._rise.max()
        return bool(both_sides and self._above.std() > max(level, _RAW_FAST * self._rise.std()))

    def is_smooth(self) -> bool:
        """Whether it climbs and falls as an envelope does."""
        changes = self._rise[2 * FRAME :] - self._rise[: -2 * FRAME]
        return bool(np.abs(changes).max() < _JUMP * self._rise.max())

    def is_low_pitched(self) -> bool:
        """Whether it lies below the cutoff, as a heartbeat or a movement does."""
        return bool(self._above.std() < _MUSCLE * self._below.std())

    def is_hum(self) -> bool:
        """Whether too much of it comes again one mains cycle later."""
        wave = self._rise[_MARGIN:-_MARGIN]
        slope = wave[_SLOPE_LAG:] - wave[:-_SLOPE_LAG]
        for lag in _HUM_LAGS:
            earlier, later = slope[:-lag], slope[lag:]
            alike = np.abs(earlier + later) / 2 - _MISMATCH * np.abs(earlier - later)
            if np.maximum(alike, 0).sum() > _HUM * np.abs(slope).sum():
                return True
        return False

    def width_s(self, envelope: bool) -> float:
        """How long a steady burst with the same area and energy would last: little, for a spike."""
        if not envelope:
            return self._width_of(self._above)
        # Squaring sinks a heartbeat's slow waves, and narrows any bell by the root of 2.
        return self._width_of(np.maximum(self._rise, 0) ** 2 / self._rise.max()) * math.sqrt(2)

    def _width_of(self, wave: _Wave) -> float:
        power = np.mean(wave.reshape(-1, _SLICE) ** 2, axis=1)
        if self._slow:
            power = np.convolve(power, np.full(_SLOW_SLICES, 1 / _SLOW_SLICES), "valid")
        height = np.sqrt(power)
        ringing = (_SLOW_RINGING if self._slow else _RINGING) * height.max()
        height = np.maximum(height - max(self._rest, ringing), 0)
        return float(height.sum() ** 2 / ((height**2).sum() or 1)) * _SLICE / RATE_HZ


class Pulse:
    """Follows a heartbeat. In a slow stream only repetition tells one from a brief twitch."""

    def __init__(self) -> None:
        self.beat: Burst | None = None  # the last burst that was taken for a beat
        self.narrow: Burst | None = None  # the last that could have been one

    def expects(self, burst: Burst) -> bool:
        """Whether a beat is due, and this burst is no stronger than one."""
        return burst.trails(self.beat, _SLOWEST_PULSE_S, _NEXT_BEAT)

    def claims(self, burst: Burst, width_s: float, envelope: bool) -> bool:
        """Whether this burst is as narrow as a beat, and follows another that was."""
        # At the start, the beat before it may have been missed.
        expected = burst.t < _PULSE_S or self.expects(burst)
        widest_s = _ENVELOPE_BEAT_S if envelope else _BEAT_S
        if width_s > widest_s * (_EXPECTED_WIDER if expected else 1):
            return False
        earlier = self.narrow
        if not burst.trails(earlier, _PULSE_S, ECHO):  # or it is that beat's own slow wave
            self.narrow = burst
        return expected or burst.trails(earlier, _SLOWEST_PULSE_S, _FIRST_BEAT)
