"""From band powers to a place on the screen: the paper's cursor, and a quicker one."""

from collections import deque
from dataclasses import dataclass

from bmci.control.calibration import Calibration, mean_powers
from bmci.control.moment import WINDOW_TICKS, Powers
from bmci.control.settings import CursorSettings, Point
from bmci.events import Event


@dataclass(frozen=True)
class Frame(Event):
    """One 0.25 s window; ``t`` is its end."""

    name = "frame"
    power: Point
    level: Point
    cursor: Point


class Cursor:
    """Vernon and Joshi, section IV. With no calibration it stays at the origin."""

    def __init__(self, settings: CursorSettings, calibration: Calibration | None) -> None:
        self.settings = settings
        self.position: Point = (0.0, 0.0)
        self._max = calibration.max_power if calibration else (float("inf"), float("inf"))
        self._window: deque[Powers] = deque(maxlen=WINDOW_TICKS)
        self._history: deque[Point] = deque([self.position] * 7, maxlen=7)
        self._from = self._to = self.position

    def step(self, t: float, powers: Powers) -> Frame | None:
        """Move on by one tick; return the frame if a window has ended."""
        self._window.append(powers)
        self.position = _between(self._from, self._to, len(self._window) / WINDOW_TICKS)
        if len(self._window) < WINDOW_TICKS:
            return None
        first, second, _ = mean_powers(self._window)
        self._window.clear()
        self._history.append(self._place(first, second))
        xs, ys = zip(*self._history, strict=True)
        self._from, self._to = self._to, (sum(xs) / len(xs), sum(ys) / len(ys))
        return self._frame(t, first, second, self._to)

    def _place(self, first: float, second: float) -> Point:
        """Equations 1 and 2, clamped to the screen."""
        l1, l2 = first / self._max[0], second / self._max[1]
        x = (1.75 * l1 - 0.75 * l2) / self.settings.effort_x
        y = (1.75 * l2 - 0.75 * l1) / self.settings.effort_y
        return min(max(x, 0.0), 1.0), min(max(y, 0.0), 1.0)

    def _frame(self, t: float, first: float, second: float, cursor: Point) -> Frame:
        return Frame(t, (first, second), (first / self._max[0], second / self._max[1]), cursor)


# At constant force the wide-band power of 3 ticks stays within a factor of 4 of its mean, and
# that of 16 ticks within a factor of 2. Outside either, the contraction has changed.
_FAST_TICKS, _FAST_CHANGE = 3, 4.0
_SLOW_TICKS, _SLOW_CHANGE = 16, 2.0
# An exponential average over 40 ticks is a little steadier than the paper's 7 windows.
_MEMORY_TICKS = 40
# How many ticks of evidence a first guess counts for.
_GUESS_TICKS = 8
# Changes that could move the cursor by less than this are not worth following quickly.
_NEGLIGIBLE = 0.04


class QuickCursor(Cursor):
    """The same equations on a sliding window, averaged only since the contraction last changed.

    A 20 Hz band needs about a second to be measured, but the wide band shows a change of strength
    within a tenth. After one, the cursor goes to where that strength and the latest balance of
    the bands put it, and the average starts again from there.
    """

    def __init__(self, settings: CursorSettings, calibration: Calibration) -> None:
        super().__init__(settings, calibration)
        self._rest = calibration.rest_power
        self._share = calibration.share
        self._peak = calibration.peak_rms**2
        self._rest_wide = calibration.rest_rms**2
        self._wides: deque[float] = deque([self._rest_wide] * _SLOW_TICKS, maxlen=_SLOW_TICKS)
        self._wide = self._rest_wide  # the mean since the last change
        self._age = _MEMORY_TICKS
        self._sums = (0.0, 0.0, 0.0)

    def step(self, t: float, powers: Powers) -> Frame | None:
        self._window.append(powers)
        self._wides.append(powers[2])
        keep = 1 - 1 / _MEMORY_TICKS
        a, b, c = self._sums
        self._sums = (a * keep + powers[0], b * keep + powers[1], c * keep + powers[2])
        first, second, _ = mean_powers(self._window)
        self._follow_strength(powers[2])
        if self._age < WINDOW_TICKS:
            # The window still holds signal from before the change.
            target, gain = self._guess(), 0.5
        else:
            target = self._place(first - self._rest[0], second - self._rest[1])
            gain = 1 / min(self._age + _GUESS_TICKS, _MEMORY_TICKS)
        self.position = _between(self.position, target, gain)
        if len(self._window) < WINDOW_TICKS:
            return None
        return self._frame(t, first, second, self.position)

    def _follow_strength(self, wide: float) -> None:
        floor = self._rest_wide + _NEGLIGIBLE * self._peak * self.settings.effort_x + 1e-300
        wides = list(self._wides)
        for ticks, change in (_FAST_TICKS, _FAST_CHANGE), (_SLOW_TICKS, _SLOW_CHANGE):
            recent = sum(wides[-ticks:]) / ticks
            ratio = (recent + floor) / (self._wide + floor)
            if self._age + _FAST_TICKS >= ticks and not 1 / change < ratio < change:
                self._wide, self._age = sum(wides[-_FAST_TICKS:]) / _FAST_TICKS, 0
                return
        self._age += 1
        self._wide += (wide - self._wide) / min(self._age + _FAST_TICKS, _MEMORY_TICKS)

    def _guess(self) -> Point:
        """The present strength, split between the bands as lately seen and as calibrated."""
        active = max(self._wide - self._rest_wide, 0.0)
        prior = _GUESS_TICKS * self._wide + 1e-300
        first, second = (
            active * (seen + prior * share) / (self._sums[2] + prior)
            for seen, share in zip(self._sums, self._share, strict=False)
        )
        return self._place(first, second)


def _between(start: Point, end: Point, part: float) -> Point:
    return start[0] + (end[0] - start[0]) * part, start[1] + (end[1] - start[1]) * part


def make_cursor(settings: CursorSettings, calibration: Calibration | None) -> Cursor:
    if settings.quick and calibration:
        return QuickCursor(settings, calibration)
    return Cursor(settings, calibration)
