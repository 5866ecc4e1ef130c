"""Whether the input still gives what the calibration saw, and passes the bands at all."""

import math
from collections import deque
from collections.abc import Sequence
from statistics import median

from bmci.dsp import RATE_HZ
from bmci.sense.quality.hop import BIN_HZ, HOP_HZ, Hop
from bmci.sense.quality.spectra import Average

_ABOVE = [(hz // BIN_HZ, (hz + 100) // BIN_HZ) for hz in range(160, 760, 100)]


def _within(ratio: float, factor: float) -> bool:
    return 1 / factor < ratio < factor


class Gain:
    """Tells a moved gain from a working muscle.

    Gain scales the hiss above the muscle's band along with rest; a muscle leaves the hiss alone.
    Where there is no hiss to compare, only a level that no muscle gives, or keeps up, can tell.
    """

    def __init__(self, rest_rms: float, peak_rms: float) -> None:
        self.rest_power, self.peak_power = rest_rms**2, peak_rms**2
        self._levels: deque[float] = deque(maxlen=HOP_HZ + 1)
        self._hisses: deque[float] = deque(maxlen=HOP_HZ + 1)
        self._usual: tuple[float, float] | None = None  # both, while rest is as calibrated
        self._matched_hops = self._raised_hops = 0
        self._moved = False

    def has_moved(self, hop: Hop) -> bool:
        self._levels.append(hop.now.level)
        self._hisses.append(hop.now.upper)
        level, hiss = median(self._levels), median(self._hisses)
        gain = math.sqrt(level / self.rest_power)
        self._matched_hops = self._matched_hops + 1 if _within(gain, 1.5) else 0
        self._raised_hops = self._raised_hops + 1 if gain > 2.5 else 0
        if self._matched_hops >= (3 if self._usual else 1) * HOP_HZ:
            self._usual = level, hiss
        hiss_moved = in_step = False
        # Anything fainter is no hiss, but what the filters let through of the muscle.
        if self._usual and self._usual[1] > 1e-3 * self._usual[0]:
            hiss_gain = math.sqrt(hiss / self._usual[1])
            hiss_moved = not _within(hiss_gain, 1.6)
            in_step = _within(math.sqrt(level / self._usual[0]) / hiss_gain, 1.5)
        longest_hold_s = 60 if self._usual else 15  # nobody begins with a long hold
        if (
            (hiss_moved and in_step and not self._matched_hops)
            or gain < 1 / 3
            or level > 4 * self.peak_power
            or self._raised_hops > longest_hold_s * HOP_HZ
        ):
            self._moved = True
        elif not hiss_moved and _within(gain, 2.5):
            self._moved = False
        return self._moved


class Passband:
    """A muscle is about as strong in the bands as above them, or stronger; so is plain noise."""

    def __init__(self, source_rate_hz: float, bands: Sequence[Sequence[float]]) -> None:
        self._too_slow = any(2 * high >= min(source_rate_hz, RATE_HZ) for _, high in bands)
        self._bins = [(int(low / BIN_HZ), int(high / BIN_HZ) + 1) for low, high in bands]
        self._number = 0
        self.forget()

    def forget(self) -> None:
        self._average, self._cut = Average(), False

    def is_cut(self, hop: Hop) -> bool:
        if hop.spectrum is not None and not self._too_slow:
            self._average.add(hop.spectrum, keep=0.8 ** (hop.number - self._number))
            self._number = hop.number
            # Medians, which no line of hum can raise: of each 100 Hz of 160-760 Hz, and each band.
            above, bands = max(self._average.medians(_ABOVE)), self._average.medians(self._bins)
            # Steering starves one band on purpose, so one alone must be far weaker.
            self._cut = max(bands) < above / 10 or min(bands) < above / 200
        return self._cut or self._too_slow
