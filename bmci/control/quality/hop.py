"""The measurements of one hop, which all the judges share."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bmci.dsp import RATE_HZ, FilterBank, HumCanceller, design

Samples = NDArray[np.float64]

HOP_HZ = 8
HOP = RATE_HZ // HOP_HZ
FRAME = 2 * HOP
WINDOW = np.hanning(FRAME)
BIN_HZ = RATE_HZ // FRAME
SURVEY_HOPS = 4
TINY = 1e-60  # keeps ratios finite in digital silence, at any gain

_BANDS_HZ = ((20, 450), (10, 40), (60, 450), (700, 1900), (20, 1900))
_PASS_ALL = (1, 0, 0, 1, 0, 0)


class Powers(NamedTuple):
    """Mean squares, with the hum removed."""

    wide: float  # 20-450 Hz
    slow: float  # 10-40 Hz: the cable and the heart
    muscle: float  # 60-450 Hz
    upper: float  # 700-1900 Hz, where a surface electrode finds next to nothing
    full: float  # 20-1900 Hz
    level: float  # 20-450 Hz through the calibration's gentler filter, which lets more drift in
    slope: float  # of the source's own samples, each frequency weighted by its square in Hz


class Hop(NamedTuple):
    """A frame is the hop before and this one.

    A frame no louder than rest can fake no command, so only every ``SURVEY_HOPS``-th of those has
    a spectrum. That spares most of the work for most of the day.
    """

    number: int
    now: Powers
    rest: Powers  # the least of each in the last 3 s
    echo: float  # under this, 20-450 Hz may be the skin and the filters ringing after a twitch
    wide: Samples  # the frame in that band
    muscle: Samples
    full: Samples
    spectrum: Samples | None  # the frame's power in bins of BIN_HZ, hum and all
    mains_hz: float | None
    hum_power: float
    hum_change: float  # how far its RMS has moved in two hops


class Meter:
    def __init__(self, source_rate_hz: float) -> None:
        self._slope_scale = (source_rate_hz / (2 * np.pi)) ** 2
        # The same canceller as the controller's, so that it lets the same hum through.
        self._canceller = HumCanceller(RATE_HZ)
        steep = [design.bandpass(RATE_HZ, *band, order=8) for band in _BANDS_HZ]
        gentle = [*design.bandpass(RATE_HZ, *_BANDS_HZ[0]), _PASS_ALL, _PASS_ALL]
        self._bank = FilterBank(np.array([*steep, gentle]))
        self._drift = FilterBank([design.highpass(RATE_HZ, 20, 2)])
        self._bands, self._whole = np.zeros((HOP, len(steep) + 1)), np.zeros(HOP)
        self._recent: deque[Powers] = deque(maxlen=3 * HOP_HZ)
        self._hums: deque[float] = deque(maxlen=3)
        self._echo, self._was_dead = 0.0, False
        self._number, self._busy_until = 0, HOP_HZ

    def measure(self, samples: Samples, mean_step: float, dead: bool) -> Hop:
        """``mean_step`` is the mean square between source samples. A ``dead`` hop is not rest."""
        self._number += 1
        bands = self._bank.process(self._canceller.process(samples)).reshape(HOP, -1)
        whole = self._drift.process(samples).ravel()
        sums = (bands.T @ bands).diagonal().tolist()
        means = [*(total / HOP for total in sums), mean_step * self._slope_scale]
        now = Powers(*[mean + TINY for mean in means])
        # The hop after a dead one may be partly dead, which would make true rest look like a rise.
        if not (dead or self._was_dead):
            self._recent.append(now)
        self._was_dead = dead
        rest = Powers(*map(min, zip(*self._recent or [now], strict=True)))
        if now.muscle > 3 * rest.muscle or now.upper > 3 * rest.upper or now.slope > 3 * rest.slope:
            self._busy_until = max(self._busy_until, self._number + 1)
        spectrum = None
        if self._number <= self._busy_until or self._number % SURVEY_HOPS == 0:
            spectrum = (
                np.abs(np.fft.rfft(np.concatenate([self._whole, whole]) * WINDOW)) ** 2 + TINY
            )
        wide, _, muscle, _, full, _ = np.concatenate([self._bands, bands]).T
        self._bands, self._whole = bands, whole
        self._hums.append(math.sqrt(self._canceller.hum_power))
        hum = self._canceller.mains_hz, self._hums[-1] ** 2, max(self._hums) - min(self._hums)
        echo, self._echo = self._echo, 0.4 * max(now.wide, self._echo)
        return Hop(self._number, now, rest, echo, wide, muscle, full, spectrum, *hum)
