"""How the simulated user steers, and several ways of moving without steering."""

import math
import random
from enum import StrEnum

from bmci.sense.settings import Point

_MIDDLING = (0.55, 0.55)  # where a plain contraction of middling strength leads
_SETTLE_S = 1.6  # it waits to see where the remembered contraction leads
# Its first idea of the drive that takes the cursor to the far corner.
_CORNER_DRIVE = 0.29
_OWN, _OTHER = 0.7, 0.3  # the inverse of the cursor's equations: each axis's share of a drive


class Steering:
    """A remembered contraction, corrected by the cursor that it sees.

    ``comfort`` is the most that it will hold, as a share of its strongest power.
    """

    gain_per_s = 0.4  # the share of its error that it corrects in a second

    def __init__(self, comfort: float = 0.3) -> None:
        self._comfort = comfort
        self._aims: dict[Point, Point] = {}  # where to aim, to arrive at each target
        self._target: Point | None = None
        self._held_s = 0.0

    def drives(self, target: Point | None, seen: Point, step_s: float) -> tuple[float, float]:
        """The muscle's drives for the next ``step_s``. With no target it relaxes."""
        self._held_s = self._held_s + step_s if target == self._target else 0.0
        self._target = target
        if target is None:
            return 0.0, 0.0
        x, y = self._aim(target, seen, step_s)
        first = _CORNER_DRIVE * (_OWN * x + _OTHER * y)
        second = _CORNER_DRIVE * (_OTHER * x + _OWN * y)
        return min(max(first, 0.0), self._comfort), min(max(second, 0.0), self._comfort)

    def _aim(self, target: Point, seen: Point, step_s: float) -> Point:
        x, y = self._aims.get(target) or self._first_idea(target)
        if self._held_s > _SETTLE_S:
            most = 2 * self._comfort / _CORNER_DRIVE
            x = min(max(x + (target[0] - seen[0]) * self.gain_per_s * step_s, -most / 2), most)
            y = min(max(y + (target[1] - seen[1]) * self.gain_per_s * step_s, -most / 2), most)
            self._aims[target] = x, y
        return x, y

    def _first_idea(self, target: Point) -> Point:
        return target


class Novice(Steering):
    """Begins with one plain contraction for every target, and finds the rest slowly, by sight.

    Its pace is our assumption. It shows that the scores can see learning, not that people learn.
    """

    gain_per_s = 0.015

    def _first_idea(self, target: Point) -> Point:
        return _MIDDLING


class Habit(StrEnum):
    STEADY = "steady"  # one middling contraction
    DIAGONAL = "diagonal"  # harder and harder
    SWEEPS = "sweeps"  # somewhere new every second or two
    CIRCLES = "circles"  # to and fro along the arc where targets tend to lie
    LUCKY = "lucky"  # whatever last ended a trial early, and otherwise something new


class Aimless(Steering):
    """Cannot steer. It contracts while a target shows and relaxes on a hit, but never looks."""

    def __init__(self, habit: Habit, seed: int) -> None:
        super().__init__()
        self._habit, self._random = habit, random.Random(seed)
        self._place, self._until_s = self._anywhere(), 0.0

    def _aim(self, target: Point, seen: Point, step_s: float) -> Point:
        held_s = self._held_s
        if self._habit is Habit.STEADY:
            return _MIDDLING
        if self._habit is Habit.DIAGONAL:
            return 0.3 + held_s / 10, 0.3 + held_s / 10
        if self._habit is Habit.CIRCLES:
            angle = math.pi / 4 + 0.7 * math.cos(0.6 * held_s)
            return 0.9 * math.cos(angle), 0.9 * math.sin(angle)
        sweeps = self._habit is Habit.SWEEPS
        if held_s > self._until_s > 0:
            self._place = self._anywhere()
        if held_s == 0 or held_s > self._until_s:
            self._until_s = held_s + (self._random.uniform(1, 2) if sweeps else 7.5)
        return self._place

    def _anywhere(self) -> Point:
        return self._random.uniform(0.1, 1), self._random.uniform(0.1, 1)
