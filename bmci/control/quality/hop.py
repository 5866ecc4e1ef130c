"""The measurements of one hop, which all the judges share."""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bmci.dsp import RATE_HZ, FilterBank, design

Samples = NDArray[np.float64]

HOP_HZ = 8
HOP = RATE_HZ // HOP_HZ
FRAME = 2 * HOP
BIN_HZ = RATE_HZ // FRAME
TINY = 1e-60  # keeps ratios finite in digital silence, at any gain

_WINDOW = np.hanning(FRAME)
_BANDS_HZ = ((20, 450), (10, 40), (60, 450), (700, 1900))


class Powers(NamedTuple):
    """Mean squares, with the hum removed."""

    wide: float  # 20-450 Hz, in which the calibration states its levels
    slow: float  # 10-40 Hz: the cable and the heart
    muscle: float  # 60-450 Hz
    upper: float  # 700-1900 Hz, where a surface electrode finds next to nothing
    slope: float  # of the source's own samples, each frequency weighted by its square in Hz


class Hop(NamedTuple):
    now: Powers
    rest: Powers  # the least of each in the last 3 s
    wide: Samples  # this hop and the one before, in 20-450 Hz
    frame: Samples  # the same two hops, above 20 Hz
    spectrum: Samples  # the frame's power, in bins of BIN_HZ


class Meter:
    def __init__(self, source_rate_hz: float) -> None:
        self._slope_scale = (source_rate_hz / (2 * np.pi)) ** 2
        bank = [design.bandpass(RATE_HZ, *band, order=8) for band in _BANDS_HZ]
        self._bank = FilterBank([*bank, design.bandpass(RATE_HZ, 20, 1900, order=8)])
        self._before = np.zeros((len(bank) + 1, HOP))
        self._recent: deque[Powers] = deque(maxlen=3 * HOP_HZ)

    def measure(self, steps: Samples, cleaned: Samples, dead: bool) -> Hop:
        """``steps`` lie between the source's samples. A ``dead`` hop says nothing about rest."""
        bands = self._bank.process(cleaned).reshape(HOP, -1).T
        both, self._before = np.concatenate([self._before, bands], axis=1), bands
        wide, slow, muscle, upper, _ = (np.einsum("ij,ij->i", bands, bands) / HOP + TINY).tolist()
        slope = float(steps @ steps) / max(len(steps), 1) * self._slope_scale + TINY
        now = Powers(wide, slow, muscle, upper, slope)
        if not dead:
            self._recent.append(now)
        rest = Powers(*map(min, zip(now, *self._recent, strict=True)))
        spectrum = np.abs(np.fft.rfft(both[-1] * _WINDOW)) ** 2 + TINY
        return Hop(now, rest, both[0], both[-1], spectrum)
