"""The measurements of one hop, an eighth of a second, which all the judges share."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bmci.dsp import RATE_HZ, FilterBank, HumCanceller, Spectra, design

Samples = NDArray[np.float64]

HOP = 500  # samples at 4 kHz
FRAME = 2 * HOP
HOP_HZ = RATE_HZ // HOP
BIN_HZ = RATE_HZ // FRAME
WINDOW = np.hanning(FRAME)
SURVEY_HOPS = 4
TINY = 1e-60  # keeps ratios finite in digital silence, at any gain
RAISED = 3  # times rest's power: more than noise at rest reaches by chance

_REST_HOPS = 3 * HOP_HZ
_TRACE_HOPS = 2 * HOP_HZ
_ECHO_KEPT = 0.4  # of a hop's power: the most that skin and filters ring on into the next hop
_DRIFT_HZ = 20
_TOO_LARGE = 2.0**128  # for a float32, and so for the core's filters
_PASS_ALL = (1, 0, 0, 1, 0, 0)


class Powers(NamedTuple):
    """Mean squares, with the hum removed."""

    wide: float = 0.0  # 20-450 Hz
    slow: float = 0.0  # 10-40 Hz: the cable and the heart
    muscle: float = 0.0  # 60-450 Hz
    upper: float = 0.0  # 700-1900 Hz, where a surface electrode finds little
    full: float = 0.0  # 20-1900 Hz
    level: float = 0.0  # 20-450 Hz through the calibration's gentler filter, which lets drift in
    slope: float = 0.0  # of the source's own samples, each frequency weighted by its square in Hz


_BANDS_HZ = {
    "wide": (20, 450),
    "slow": (10, 40),
    "muscle": (60, 450),
    "upper": (700, 1900),
    "full": (20, 1900),
}
_WIDE, _MUSCLE, _FULL = map(Powers._fields.index, ("wide", "muscle", "full"))


class Backlog:
    """Samples that came in blocks of any size, and wait to be taken a hop at a time."""

    def __init__(self) -> None:
        self.size = self.taken = 0
        self._blocks: list[Samples] = [np.zeros(0)]
        self._last = 0.0

    def add(self, samples: ArrayLike) -> None:
        """Keep a copy of ``samples``."""
        block = np.array(samples, np.float64).ravel()
        self._blocks.append(block)
        self.size += len(block)

    def take(self, count: int) -> Samples:
        """At most ``count`` samples. As in the filters, a non-number repeats the sample before."""
        waiting = np.concatenate(self._blocks) if len(self._blocks) > 1 else self._blocks[0]
        samples, self._blocks = waiting[:count], [waiting[count:]]
        self.size -= len(samples)
        self.taken += len(samples)
        usable = np.abs(samples) < _TOO_LARGE
        if not usable.all():
            latest = np.maximum.accumulate(usable * np.arange(1, len(samples) + 1))
            samples = np.concatenate(([self._last], samples))[latest]
        if len(samples):
            self._last = float(samples[-1])
        return samples


class Hop:
    """The latest hop of a stream. A frame is the hop before and this one.

    A frame no louder than rest can fake no command, so only every ``SURVEY_HOPS``-th of those has
    a spectrum. That spares most of the work for most of the day.
    """

    def __init__(self, source_rate_hz: float) -> None:
        self.number = 0
        self.now = self.before = Powers()
        self.rest = Powers()  # the least of each in the last 3 s
        self.echo = 0.0  # under this, 20-450 Hz may be skin and filters ringing after a twitch
        self.spectrum: Samples | None = None  # the frame's power in bins of BIN_HZ, hum and all
        self.mains_hz: float | None = None
        self.hum_power = 0.0
        self.hum_change = 0.0  # how far its RMS has moved in two hops

        self._slope_scale = (source_rate_hz / math.tau) ** 2
        # The same canceller as the controller's, so that it lets the same hum through.
        self._canceller = HumCanceller(RATE_HZ)
        steep = [design.bandpass(RATE_HZ, *band, order=8) for band in _BANDS_HZ.values()]
        gentle = [*design.bandpass(RATE_HZ, *_BANDS_HZ["wide"]), _PASS_ALL, _PASS_ALL]
        self._bank = FilterBank(np.array([*steep, gentle]))
        self._drift = FilterBank([design.highpass(RATE_HZ, _DRIFT_HZ, 2)])
        self._spectra = Spectra(WINDOW, FRAME, FRAME)
        self._offset = 0.0
        self._tape = deque([np.zeros(HOP)] * _TRACE_HOPS, maxlen=_TRACE_HOPS)
        self._bands = deque([np.zeros((HOP, len(steep) + 1))] * 2, maxlen=2)
        self._undrifted = deque([np.zeros(HOP)] * 2, maxlen=2)
        self._recent = np.full((_REST_HOPS, len(Powers._fields)), math.inf)
        self._hums: deque[float] = deque(maxlen=3)
        self._alive_hops = 0
        self._was_dead = False
        self._busy_until = HOP_HZ

    def measure(self, samples: Samples, mean_step: float, dead: bool) -> None:
        """Take the next ``HOP`` samples at 4 kHz.

        ``mean_step`` is the mean square between source samples. A ``dead`` hop is not rest.
        """
        if not self.number:
            self._offset = samples[0]  # which would hit the filters as a step
        self.number += 1
        samples = samples - self._offset
        self._tape.append(samples)
        self._undrifted.append(self._drift.process(samples).ravel())
        bands = self._bank.process(self._canceller.process(samples)).reshape(HOP, -1)
        self._bands.append(bands)
        sums = (bands.T @ bands).diagonal().tolist()
        powers = [*(total / HOP for total in sums), mean_step * self._slope_scale]
        self.echo = _ECHO_KEPT * max(self.now.wide, self.echo)
        self.before, self.now = self.now, Powers(*(power + TINY for power in powers))
        self._learn_rest(dead)
        self._find_spectrum()
        self.mains_hz, self.hum_power = self._canceller.mains_hz, self._canceller.hum_power
        self._hums.append(math.sqrt(self.hum_power))
        self.hum_change = max(self._hums) - min(self._hums)

    @property
    def full(self) -> Samples:
        """The frame in 20-1900 Hz."""
        return self._frame(_FULL)

    def likeness(self, lag: int) -> float:
        """The hop's correlation, in 20-450 Hz, with what came ``lag`` samples earlier."""
        wide = self._frame(_WIDE)
        now, before = wide[HOP:], wide[HOP - lag : FRAME - lag]
        return float(now @ before) / (math.sqrt(now @ now) * math.sqrt(before @ before) + TINY)

    def muscle_blocks(self, size: int) -> list[float]:
        """The mean square in 60-450 Hz of each ``size`` samples of the frame."""
        means: list[float] = np.square(self._frame(_MUSCLE)).reshape(-1, size).mean(axis=1).tolist()
        return means

    def trace(self) -> Samples:
        """The last 2 s, hum and all."""
        return np.concatenate(self._tape)

    def _frame(self, band: int) -> Samples:
        return np.concatenate([bands[:, band] for bands in self._bands])

    def _learn_rest(self, dead: bool) -> None:
        # The hop after a dead one may be partly dead, which would make true rest look like a rise.
        if not (dead or self._was_dead):
            self._recent[self._alive_hops % _REST_HOPS] = self.now
            self._alive_hops += 1
        self._was_dead = dead
        self.rest = Powers(*self._recent.min(axis=0).tolist()) if self._alive_hops else self.now

    def _find_spectrum(self) -> None:
        now, rest = self.now, self.rest
        if max(now.muscle / rest.muscle, now.upper / rest.upper, now.slope / rest.slope) > RAISED:
            self._busy_until = max(self._busy_until, self.number + 1)
        self.spectrum = None
        if self.number <= self._busy_until or self.number % SURVEY_HOPS == 0:
            self.spectrum = self._spectra.process(np.concatenate(self._undrifted))[0]
