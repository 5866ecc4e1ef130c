"""Whether the input still gives what the calibration saw, and passes the bands at all."""

import math
from collections import deque
from collections.abc import Sequence
from statistics import correlation, median

import numpy as np

from bmci.dsp import RATE_HZ
from bmci.dsp.scans import Ranks
from bmci.sense.quality.converter import HOP_HZ
from bmci.sense.quality.hop import BIN_HZ, FRAME, Hop
from bmci.sense.quality.spectra import TINY

# These are ratios of amplitudes.
_MATCHED = 1.5  # rest within this factor of the calibration's is as it was
_HISS_MOVED = 1.6  # 4 dB
_RAISED_GAIN = 2.5  # 8 dB
_LOWERED_GAIN = 1 / 3  # 10 dB
_OVER_PEAK = 2  # no muscle stays this far over its calibrated peak
_LEAST_HISS = 1e-4  # of rest's power: anything fainter is what the filters let through of muscle
_SETTLED_HOPS = 3 * HOP_HZ
_LOWERED_HOPS = 10 * HOP_HZ
_LONGEST_HOLD_HOPS = 120 * HOP_HZ
_LONGEST_FIRST_HOLD_HOPS = 15 * HOP_HZ  # before any rest was seen: nobody begins with a long hold

_DROP_DB, _DROP_HOPS = 10, 2
_CLIMB_DB = 8
_SHORTEST_CLIMB_HOPS, _LONGEST_CLIMB_HOPS = HOP_HZ, 10 * HOP_HZ
_STRAIGHT = 0.95  # the correlation of a climb's decibels with time

_KEPT = 0.8  # of the average spectrum, from hop to hop
_BOTH_CUT = 10  # times less power than above them, in both bands
_ONE_CUT = 200  # steering starves one band on purpose, so one alone must be far weaker
_ABOVE, _PART_BINS = slice(160 // BIN_HZ, 760 // BIN_HZ), 100 // BIN_HZ


def _within(ratio: float, factor: float) -> bool:
    return 1 / factor < ratio < factor


class Gain:
    """Tells a moved gain from a working muscle.

    Gain scales the hiss above the muscle's band along with rest; a muscle leaves the hiss alone.
    Where there is no hiss to compare, only a level that no muscle gives, or keeps up, can tell.
    """

    def __init__(self, rest_rms: float, peak_rms: float) -> None:
        self.rest_power, self.peak_power = rest_rms**2, peak_rms**2
        self._levels, self._hisses = Ranks(HOP_HZ + 1), Ranks(HOP_HZ + 1)
        self._usual: tuple[float, float] | None = None  # both, while rest is as calibrated
        self._matched_hops = self._raised_hops = self._lowered_hops = 0
        self._longest_hold = _LONGEST_FIRST_HOLD_HOPS
        self._strong_at = -math.inf  # the last hop that came near the calibrated peak
        self._moved = False

    def has_moved(self, hop: Hop) -> bool:
        """Take the next hop."""
        self._levels.add(hop.now.level)
        self._hisses.add(hop.octaves.hiss + TINY)
        level, hiss = self._levels.median(), self._hisses.median()
        gain = math.sqrt(level / self.rest_power)
        self._matched_hops = self._matched_hops + 1 if _within(gain, _MATCHED) else 0
        self._raised_hops = self._raised_hops + 1 if gain > _RAISED_GAIN else 0
        self._lowered_hops = self._lowered_hops + 1 if gain < _LOWERED_GAIN else 0
        if gain <= _RAISED_GAIN:
            self._longest_hold = _LONGEST_HOLD_HOPS
        if level > _LOWERED_GAIN**2 * self.peak_power:
            self._strong_at = hop.number
        if self._matched_hops >= (_SETTLED_HOPS if self._usual else HOP_HZ):
            self._usual = level, hiss
        hiss_moved = hiss_stayed = in_step = False
        if self._usual and self._usual[1] > _LEAST_HISS * self._usual[0]:
            hiss_gain = math.sqrt(hiss / self._usual[1])
            hiss_stayed = _within(hiss_gain, _HISS_MOVED)
            hiss_moved = not hiss_stayed
            in_step = _within(math.sqrt(level / self._usual[0]) / hiss_gain, _MATCHED)
        # A muscle that was tense when it was calibrated can rest far lower later.
        relaxed = hiss_stayed or hop.number < self._strong_at + _LONGEST_HOLD_HOPS
        if (
            (hiss_moved and in_step and not self._matched_hops)
            or (self._lowered_hops > _LOWERED_HOPS and not relaxed)
            or level > _OVER_PEAK**2 * self.peak_power
            or self._raised_hops > self._longest_hold
        ):
            self._moved = True
        elif not hiss_moved and gain < _RAISED_GAIN and (relaxed or gain > 1 / _RAISED_GAIN):
            self._moved = False
        return self._moved


class AutomaticGain:
    """Finds an input that turns itself down in a contraction, and slowly up again after it.

    The signal then drops as the muscle lets go, and at once climbs by so many decibels a second.
    A muscle that tenses again waits first, and is less steady.
    """

    def __init__(self) -> None:
        self._recent: deque[float] = deque(maxlen=_DROP_HOPS + 1)  # in dB
        self._climb: list[float] = []  # each hop since the last drop

    def has_climbed(self, hop: Hop) -> bool:
        """Take the next hop. True once for each climb."""
        if hop.source_rate_hz < RATE_HZ:  # only sound inputs have it
            return False
        level, climb = 10 * math.log10(hop.now.muscle), self._climb
        self._recent.append(level)
        if level < self._recent[0] - _DROP_DB:
            self._climb = [level]
        elif 0 < len(climb) < _LONGEST_CLIMB_HOPS:
            climb.append(level)
            risen = len(climb) >= _SHORTEST_CLIMB_HOPS and level > climb[0] + _CLIMB_DB
            if risen and correlation(range(len(climb)), climb) > _STRAIGHT:
                self._climb = []
                return True
        return False


class Passband:
    """A muscle is about as strong in the bands as above them, or stronger; so is plain noise."""

    def __init__(self, source_rate_hz: float, bands: Sequence[Sequence[float]]) -> None:
        self._too_slow = any(2 * high >= min(source_rate_hz, RATE_HZ) for _, high in bands)
        self._bins = [(int(low / BIN_HZ), int(high / BIN_HZ) + 1) for low, high in bands]
        self._number = 0
        self.forget()

    def forget(self) -> None:
        """What was seen so far was not the sensor's signal."""
        self._average, self._cut = np.zeros(FRAME // 2 + 1), False

    def is_cut(self, hop: Hop) -> bool:
        """Take the next hop."""
        drowned = hop.octaves.skirt > hop.octaves.low  # by a loud tone's start and end
        if hop.spectrum is not None and not (drowned or self._too_slow):
            kept = _KEPT ** (hop.number - self._number)
            self._average = kept * self._average + hop.spectrum + TINY
            self._number = hop.number
            # Medians, which no line of hum can raise: of each 100 Hz of 160-760 Hz, and each band.
            parts = np.sort(self._average[_ABOVE].reshape(-1, _PART_BINS))
            above = max(parts[:, _PART_BINS // 2].tolist())
            bands = [median(self._average[first:last].tolist()) for first, last in self._bins]
            self._cut = max(bands) < above / _BOTH_CUT or min(bands) < above / _ONE_CUT
        return self._cut or self._too_slow
