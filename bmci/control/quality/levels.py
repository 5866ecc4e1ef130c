"""Whether the input still gives what the calibration saw, and passes the bands at all."""

import math
from collections import deque
from collections.abc import Sequence
from statistics import median

import numpy as np

from bmci.control.quality.hop import BIN_HZ, FRAME, HOP_HZ, Hop

_LONGEST_HOLD_S = 40


class Gain:
    """Tells a moved gain from a working muscle.

    Gain scales the converter's hiss along with rest; a muscle leaves the hiss alone. Where there
    is no hiss to compare, only a level that no muscle would give, or keep up, can tell.
    """

    def __init__(self, rest_rms: float, peak_rms: float) -> None:
        self._rest, self.peak = rest_rms**2, peak_rms**2
        self._second: deque[Hop] = deque(maxlen=HOP_HZ)
        self._hiss: float | None = None
        self._raised = 0

    def moved(self, hop: Hop) -> bool:
        self._second.append(hop)
        if len(self._second) < HOP_HZ:
            return False
        levels = sorted(each.now.wide for each in self._second)
        hiss = sorted(each.now.upper for each in self._second)[HOP_HZ // 2]
        level = levels[HOP_HZ // 2]
        gain = math.sqrt(level / self._rest)
        if self._hiss is None and 1 / 1.4 < gain < 1.4:
            self._hiss = hiss
        hiss_gain = math.sqrt(hiss / self._hiss) if self._hiss else math.nan
        scaled = 1 / 1.4 < hiss_gain / gain < 1.4 and not 1 / 1.7 < hiss_gain < 1.7
        self._raised = self._raised + 1 if gain > 2.5 else 0
        return (
            (scaled and hop.now.upper < 2 * hiss)
            or gain < 1 / 2.5
            or level > 4 * self.peak
            or self._raised > _LONGEST_HOLD_S * HOP_HZ
        )


class Passband:
    """A muscle is at least as strong in the bands as above them; so is plain noise."""

    def __init__(self, source_rate_hz: float, bands: Sequence[Sequence[float]]) -> None:
        self._too_slow = any(2 * high >= min(source_rate_hz, FRAME * BIN_HZ) for _, high in bands)
        self._bins = [slice(int(low / BIN_HZ), int(high / BIN_HZ) + 1) for low, high in bands]
        self._mean = np.zeros(FRAME // 2 + 1)
        self._number = 0
        self._cut = False

    def forget(self) -> None:
        self._mean[:] = 0

    def cut(self, hop: Hop) -> bool:
        if hop.spectrum is not None and not self._too_slow:
            self._mean = 0.8 ** (hop.number - self._number) * self._mean + hop.spectrum
            self._number = hop.number
            # Medians, which no line of hum can raise: of each band, and each 100 Hz of 160-760 Hz.
            above = np.sort(self._mean[160 // BIN_HZ : 760 // BIN_HZ].reshape(6, -1))[:, 12].max()
            self._cut = any(16 * median(self._mean[bins].tolist()) < above for bins in self._bins)
        return self._cut or self._too_slow
