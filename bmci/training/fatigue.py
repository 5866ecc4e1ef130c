"""A warning when the muscle's median frequency falls, as it often does with fatigue."""

from collections import defaultdict, deque
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from bmci.control.intake import Samples
from bmci.control.moment import TICK, WIDE_BAND_HZ, WINDOW_TICKS
from bmci.dsp import RATE_HZ
from bmci.events import Event

_WINDOW = TICK * WINDOW_TICKS
_FRESH_TRIALS = 6  # at each place, which set its usual frequency
_RECENT_TRIALS = 12
_WARN_FALL, _CLEAR_FALL = 0.10, 0.04


@dataclass(frozen=True)
class Fatigue(Event):
    """``fall`` is the share by which the median frequency is below that of the first trials."""

    name = "fatigue"
    fall: float

    def describe(self) -> str:
        return (
            f"The muscle may be tiring: its median frequency has fallen {self.fall:.0%}."
            " Take a break; training will go on from here."
        )


def median_hz(samples: Samples) -> float | None:
    """The frequency that halves the muscle's power; None for under half a second of signal."""
    windows = samples[: len(samples) // _WINDOW * _WINDOW].reshape(-1, _WINDOW)
    hz = np.fft.rfftfreq(_WINDOW, 1 / RATE_HZ)
    inside = (hz >= WIDE_BAND_HZ[0]) & (hz <= WIDE_BAND_HZ[1])
    power = (abs(np.fft.rfft(windows * np.hanning(_WINDOW))[:, inside]) ** 2).sum(axis=0)
    if len(windows) < 2 or not power.any():
        return None
    return float(np.interp(power.sum() / 2, power.cumsum() - power / 2, hz[inside]))


class FatigueWatch:
    """Steering itself moves the spectrum, so a trial is compared only with others at its place."""

    def __init__(self) -> None:
        self.warning: Fatigue | None = None
        self._fresh: defaultdict[int, list[float]] = defaultdict(list)
        self._falls: deque[float] = deque(maxlen=_RECENT_TRIALS)

    def add(self, t: float, place: int, samples: Samples) -> Fatigue | None:
        """Take one trial's contraction. A warning is given once, until the muscle recovers."""
        if (hz := median_hz(samples)) is None:
            return None
        if len(fresh := self._fresh[place]) < _FRESH_TRIALS:
            fresh.append(hz)
            return None
        self._falls.append(1 - hz / fmean(fresh))
        fall = sum(self._falls) / _RECENT_TRIALS
        if fall < _CLEAR_FALL:
            self.warning = None
        elif fall >= _WARN_FALL and not self.warning:
            self.warning = Fatigue(t, round(fall, 3))
            return self.warning
        return None
