"""The measurements of one hop, which all the judges share."""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bmci.dsp import RATE_HZ, FilterBank, HumCanceller, design

Samples = NDArray[np.float64]

HOP_HZ = 8
HOP = RATE_HZ // HOP_HZ
FRAME = 2 * HOP
BIN_HZ = RATE_HZ // FRAME
TINY = 1e-60  # keeps ratios finite in digital silence, at any gain

_WINDOW = np.hanning(FRAME)
_BANDS_HZ = ((20, 450), (10, 40), (60, 450), (700, 1900), (20, 1900))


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
    wide: Samples  # a frame, which is the hop before and this one, in that band
    muscle: Samples
    full: Samples  # 20-1900 Hz
    spectrum: Samples  # the frame's power in bins of BIN_HZ, hum and all
    mains_hz: float | None
    hum_power: float


class Meter:
    def __init__(self, source_rate_hz: float) -> None:
        self._slope_scale = (source_rate_hz / (2 * np.pi)) ** 2
        # The same canceller as the controller's, so that it lets the same hum through.
        self._canceller = HumCanceller(RATE_HZ)
        self._bank = FilterBank([design.bandpass(RATE_HZ, *band, order=8) for band in _BANDS_HZ])
        self._drift = FilterBank([design.highpass(RATE_HZ, 20, 2)])
        self._before = np.zeros((len(_BANDS_HZ) + 1, HOP))
        self._recent: deque[Powers] = deque(maxlen=3 * HOP_HZ)

    def measure(self, steps: Samples, samples: Samples, dead: bool) -> Hop:
        """``steps`` lie between the source's samples. A ``dead`` hop says nothing about rest."""
        frames = np.empty((len(self._before), FRAME))
        frames[:, :HOP] = self._before
        self._before = bands = frames[:, HOP:]
        bands[:-1] = self._bank.process(self._canceller.process(samples)).reshape(HOP, -1).T
        bands[-1] = self._drift.process(samples).ravel()
        wide, slow, muscle, upper, *_ = (np.einsum("ij,ij->i", bands, bands) / HOP + TINY).tolist()
        slope = float(steps @ steps) / max(len(steps), 1) * self._slope_scale + TINY
        now = Powers(wide, slow, muscle, upper, slope)
        if not dead:
            self._recent.append(now)
        rest = Powers(*map(min, zip(now, *self._recent, strict=True)))
        spectrum = np.abs(np.fft.rfft(frames[-1] * _WINDOW)) ** 2 + TINY
        hum = self._canceller.mains_hz, self._canceller.hum_power
        return Hop(now, rest, frames[0], frames[2], frames[4], spectrum, *hum)
