"""Time and counter columns: knowing them, and what they say of the rate and of lost rows."""

import math
import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bmci.errors import BmciError
from bmci.files.jumps import find_jumps, mended
from bmci.files.open_file import Block, UnknownRate

# A time with no unit counts seconds if that gives at least this rate. Slower, it could be ms.
MIN_PLAIN_RATE_HZ = 20
# A time with no unit that gives more than this, and no sound card's rate, may count minutes.
MAX_PLAIN_RATE_HZ = 5000
_SOUND_RATES_HZ = (8000, 11025, 16000, 22050, 32000, 44100, 48000, 96000, 192000)
CONTEXT_ROWS = 4096
EPOCH_FROM = 1e9  # seconds since 1970, in 2001
_UNEVEN = 0.1  # a rate that is less sure than this is no rate
_SAME_RATE = 0.01  # a given rate that is this near to the times' own agrees with them
_OTHER_PACE = 1.15  # a run this much quicker or slower than the first has another rate
_PACE_ROWS = 100  # a shorter run shows no pace
_BEND_ROWS = 1000  # a shorter change of pace may be a board that is busy during a twitch
_STRAIGHT = 0.02  # each side of a bend strays from its line by less than this share of the bend

_TIME = r"t|time|times|timestamps?|stamp|elapsed|clock|datetime|epoch|unix|zeit|temps|tiempo"
_TIME += r"|tempo|tijd|tid|czas|время|时间|時間"
_COUNTER = r"samples?|index|idx|frames?|subframe|counter|count|n?seq|sequence|packet|package|rows?"
_COUNTER += r"|n|no|nr|num|number|id|i|unnamed|scan|ticks?"
_UNITS_S = {
    r"s|secs?|seconds?|sek|sekunden": 1.0,
    r"ms|msecs?|millis|millisec(ond)?s?": 1e-3,
    r"[uµμ]s|[uµμ]secs?|micros|microsec(ond)?s?": 1e-6,
    r"ns|nanos|nanosec(ond)?s?": 1e-9,
    r"mins?|minutes?": 60.0,
    r"hrs?|hours?": 3600.0,
}
_SURELY_STAMP = (
    rf"(times?|time ?stamps?|date( ?time)?|index|n?seq|(sub ?)?frame)( ({'|'.join(_UNITS_S)}))?"
)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())


def time_unit_s(name: str) -> float | None:
    """The seconds in the unit that a name gives; 0 for a time with no unit; else None."""
    words = _words(re.sub(r"(?i)(milli|micro|nano) ?sec", r"\1sec", name))
    timed = [index for index, word in enumerate(words) if re.fullmatch(_TIME, word)]
    # The unit follows the word for time, or ends the name. But "deg/s" is no time.
    places = words[timed[0] + 1 :] if timed else [] if "/" in name else words[-1:]
    for pattern, seconds in _UNITS_S.items():
        if any(re.fullmatch(pattern, word) for word in places):
            return seconds
    return 0.0 if timed else None


def is_stamp(name: str, values: Block) -> bool:
    """Whether a named column numbers or times the rows. A vague name needs the values to agree."""
    if re.fullmatch(_SURELY_STAMP, " ".join(_words(name))) and not re.search(r"\d", name):
        return True
    if time_unit_s(name) is not None:
        return _rises(values)
    numbers = name == "#" or any(re.fullmatch(_COUNTER, word) for word in _words(name))
    return numbers and (counts(values) or rises_evenly(values))


def rises_evenly(values: Block) -> bool:
    """Whether the values alone show a clock or a counter. No sensor gives a straight line."""
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    if len(np.unique(values)) >= 8 and counts(values):
        return True
    if (steps > 0).sum() < 8 or (steps < 0).sum() > len(steps) / 100:
        return False
    # Most eighths of it rise by the same amount, give or take rounding.
    rises = np.diff(values[:: len(steps) // 8])
    rounding = steps[steps > 0].min() if np.median(rises) > 4 * steps[steps > 0].min() else 0
    return bool(np.median(abs(rises - np.median(rises))) < 0.02 * np.median(rises) + rounding)


def _rises(values: Block) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool((steps > 0).sum() > 3 * (steps < 0).sum())


def counts(values: Block) -> bool:
    """Whether whole numbers go up in equal steps, apart from wrapping round and a few losses."""
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    if not _rises(values) or (values % 1).any():
        return False
    return bool((steps[steps >= 0] == np.median(steps[steps > 0])).mean() > 0.8)


class Counter:
    """A column that numbers the rows, and may wrap round."""

    def __init__(self, start: Block) -> None:
        start = start[np.isfinite(start)]
        steps = np.diff(start)
        self._step = np.median(steps[steps > 0])
        # In rows. Going back just once may be a fresh start rather than a wrap.
        self._period = np.ptp(start) / self._step + 1 if (steps < 0).sum() > 1 else np.inf

    def missing(self, before: Block, values: Block) -> Block:
        """The rows lost ahead of each of ``values``, given the values ``before`` them."""
        lost = np.diff(values, prepend=before[-1] if len(before) else np.nan) // self._step - 1
        lost[~np.isfinite(lost)] = 0
        if np.isfinite(self._period):
            lost[lost < -1] += self._period
        # One garbled number jumps away and straight back.
        lone = (lost[:-1] != 0) & ((lost[:-1] + lost[1:]) % self._period == 0)
        lost[np.r_[lone, False] | np.r_[False, lone]] = 0
        return np.where(lost > 0, lost, 0)


class Clock:
    """A column of times, which may be rounded, stamped in batches, or jump over lost rows."""

    def __init__(self, name: str, start: Block, unit_s: float | None) -> None:
        self._name, self._unit_s = name, unit_s
        self.step = self._error = math.nan
        if np.isfinite(start).sum() < 2:
            return
        if _rises(-start):
            raise BmciError(f"its times in {name!r} run backwards. Sort the rows oldest first.")
        # Times since 1970 show their unit by their size.
        for seconds in (1.0, 1e-3, 1e-6, 1e-9):
            if not unit_s and EPOCH_FROM < np.nanmedian(start) * seconds < 4 * EPOCH_FROM:
                self._unit_s = seconds
        # Fit one slope to all the unbroken runs. Rounding averages out; a median step keeps it.
        times = mended(start)
        times = times - times[0]
        jumps = find_jumps(times, self._unit_s or 1.0)
        first_pace = next((pace for _, pace in _paces(times, jumps)), math.nan)
        if (end := _pace_change(times, jumps, first_pace)) is not None:
            times, jumps = times[:end], jumps[: end - 1]
        run = np.r_[0, np.cumsum(jumps)]
        sizes = np.bincount(run)
        rows = np.arange(len(times), dtype=np.float64)
        rows, times = (v - (np.bincount(run, v) / sizes)[run] for v in (rows, times))
        if (step := rows @ times / (rows @ rows)) > 0:
            self.step = float(step)
            self._error = float(2 * np.std(times - step * rows) / (step * sizes.max()) + 1e-9)

    def rate_hz(self, stated_hz: float | None) -> float:
        """The rate by this clock, or the header's where they agree."""
        if not self._error < _UNEVEN:
            if stated_hz:
                return stated_hz
            raise UnknownRate(f"its times in {self._name!r} are too few or uneven to give a rate")
        units_s = [self._unit_s] if self._unit_s else [1.0, 1e-3, 1e-6]
        rates = [self._rounded(1 / self.step / unit_s) for unit_s in units_s]
        if stated_hz:
            # A time with no unit may count anything, so only a unit can contradict the header.
            slow = not self._unit_s and rates[0] < MIN_PLAIN_RATE_HZ
            if slow or any(abs(rate / stated_hz - 1) < 0.03 + self._error for rate in rates):
                return stated_hz
            raise UnknownRate(f"its header says {stated_hz:g} Hz, its times {rates[0]:g} Hz")
        if self._unit_s or rates[0] >= MIN_PLAIN_RATE_HZ:
            return rates[0]
        raise UnknownRate(
            f"its times in {self._name!r} have no unit: the rate is {rates[0]:g} Hz if they are "
            f"seconds, {rates[1]:g} Hz if milliseconds and {rates[2]:g} Hz if microseconds"
        )

    def missing(self, before: Block, values: Block) -> Block:
        """The rows lost ahead of each of ``values``; below zero where the time goes back.

        Infinity marks the row from which the times show another rate.
        """
        times = np.r_[before, values]
        if np.isfinite(times).sum() < 2:
            return np.zeros(len(values))
        times = mended(times)
        jumps = find_jumps(times, self._unit_s or 1.0)
        lost = np.concatenate([[0.0], np.where(jumps, np.rint(np.diff(times) / self.step) - 1, 0)])
        if (row := _pace_change(times, jumps, self.step)) is not None and self._error < _UNEVEN:
            lost[max(row, len(before))] = np.inf
        return lost[len(before) :]

    def agrees_with(self, rate_hz: float) -> bool:
        """Whether the times give this rate, in their own unit or, if they have none, in any."""
        units_s = [self._unit_s] if self._unit_s else _UNITS_S.values()
        errors = (abs(rate_hz * self.step * unit_s - 1) for unit_s in units_s)
        return any(error < _SAME_RATE + self._error for error in errors)

    def doubt(self, rate_hz: float) -> str | None:
        """A note, if this rate rests on a guess at the unit and is unlikely for a muscle."""
        guessed = not self._unit_s and math.isclose(rate_hz * self.step, 1, rel_tol=_SAME_RATE)
        if not guessed or rate_hz <= MAX_PLAIN_RATE_HZ or round(rate_hz) in _SOUND_RATES_HZ:
            return None
        return (
            f"The times in {self._name!r} have no unit and were taken as seconds, which gives "
            f"{rate_hz:g} Hz. If they are minutes, give --rate {rate_hz / 60:g}."
        )

    def _rounded(self, rate_hz: float) -> float:
        """The roundest number that the times cannot tell from ``rate_hz``."""
        roundings = (round(rate_hz, digits) for digits in range(-1, 7))
        return next((r for r in roundings if abs(r - rate_hz) <= self._error * rate_hz), rate_hz)


def _paces(times: Block, jumps: NDArray[np.bool_]) -> Iterator[tuple[int, float]]:
    """The first row and the mean step of each unbroken run that is long enough to show one."""
    edges = np.r_[0, np.flatnonzero(jumps) + 1, len(times)]
    runs = np.flatnonzero(np.diff(edges) >= 2 * _BEND_ROWS)
    edges = np.union1d(edges, [edges[i] + _bend(times[edges[i] : edges[i + 1]]) for i in runs])
    edges = edges.astype(int)
    for index in np.flatnonzero(np.diff(edges) >= _PACE_ROWS):
        steps = np.diff(times[edges[index] : edges[index + 1]])
        # A run of a few batches, or of a few ticks of a coarse clock, is too rough.
        if 0 < abs(steps).max() < (_OTHER_PACE - 1) / 3 * steps.sum():
            yield int(edges[index]), float(steps.mean())


def _bend(times: Block) -> int:
    """The row at which one steady pace gives way to another with no jump; 0 if there is none."""
    row = int((offs := _off_the_line(times)).argmax())
    if not _BEND_ROWS <= row <= len(times) - _BEND_ROWS:
        return 0
    steady = max(_off_the_line(part).max() for part in (times[: row + 1], times[row:]))
    return row if steady < _STRAIGHT * offs[row] else 0


def _off_the_line(times: Block) -> Block:
    return abs(times - np.linspace(times[0], times[-1], len(times)))


def _pace_change(times: Block, jumps: NDArray[np.bool_], step: float) -> int | None:
    """The row that starts the first run whose pace is not ``step``."""
    paces = _paces(times, jumps)
    return next((row for row, pace in paces if max(pace / step, step / pace) > _OTHER_PACE), None)
