"""A decoded trace as a switch: where it turns on, and how well that finds the movements."""

from typing import NamedTuple

import numpy as np

from bmci.neuro.arrays import Array

_RELEASE = 0.6  # of the way from rest to the threshold: a switch turns off below this
_MOVING = 0.35  # of a target's range: beyond this it is a movement
_OUTLIERS = 0.005  # the share of a target, at either end, that is outside its range
_SLACK_S = 0.2  # how far a press may lie from its movement
_THRESHOLDS = np.linspace(0.1, 0.95, 35)  # those tried, from rest to the output's extreme


class Levels(NamedTuple):
    """What live control needs to know of one output, in its target's units."""

    low: float  # the target's range
    high: float
    rest: float  # the output while the target rests
    on: float  # under ``rest`` for a target that falls as it moves

    @classmethod
    def learn(cls, t: Array, target: Array, output: Array) -> "Levels":
        """Of the thresholds that miss and invent the fewest movements, take the middle one."""
        low, high, effort = _effort(target)
        rest = float(np.median(output[effort < _MOVING]))
        extreme = output.max() if np.corrcoef(effort, target)[0, 1] > 0 else output.min()
        tried = [cls(low, high, rest, rest + part * (extreme - rest)) for part in _THRESHOLDS]
        errors = np.array([levels.tally(t, target, output).errors for levels in tried])
        best = np.flatnonzero(errors == errors.min())
        return tried[int(best[len(best) // 2])]

    def strength(self, output: Array) -> Array:
        """0 at rest and 1 at the threshold."""
        return (output - self.rest) / (self.on - self.rest or np.inf)

    def tally(self, t: Array, target: Array, output: Array) -> "SwitchScore":
        """Count the presses that this output makes against the target's movements."""
        starts, ends = _spans(t, Debouncer().process(_effort(target)[2] / _MOVING))
        downs, ups = _spans(t, Debouncer().process(self.strength(output)))
        nearest = np.searchsorted(ends + _SLACK_S, downs)
        overlaps = np.append(starts, np.inf)[nearest] - _SLACK_S <= ups
        found = len(np.unique(nearest[overlaps]))
        return SwitchScore(len(starts), found, len(downs) - found)


class SwitchScore(NamedTuple):
    movements: int
    found: int
    false: int

    @property
    def errors(self) -> int:
        """Misses and false presses."""
        return self.movements - self.found + self.false


class Debouncer:
    """On once the strength has reached 1 for ``press`` frames, off once it has clearly fallen for
    ``let_go``. With 1 and 1 it follows at once.
    """

    def __init__(self, press: int = 1, let_go: int = 1) -> None:
        self._press, self._let_go = press, let_go
        self._high = self._on = False
        self._against = 0  # frames for which ``_high`` has differed from ``_on``

    def process(self, strengths: Array) -> Array:
        """Whether it is on in each frame."""
        states = []
        for strength in strengths.tolist():
            self._high = strength >= (_RELEASE if self._high else 1)
            self._against = self._against + 1 if self._high != self._on else 0
            if self._against >= (self._let_go if self._on else self._press):
                self._on, self._against = self._high, 0
            states.append(self._on)
        return np.array(states, bool)


def _effort(target: Array) -> tuple[float, float, Array]:
    """The range, and the target as 0 at its resting end and 1 at the other."""
    low, median, high = np.quantile(target, [_OUTLIERS, 0.5, 1 - _OUTLIERS]).tolist()
    if low == high:
        low, high = float(target.min()), float(target.max())
    share = (target - low) / (high - low)
    rests_high = median > high - _MOVING * (high - low)
    return low, high, 1 - share if rests_high else share


def _spans(t: Array, on: Array) -> tuple[Array, Array]:
    edges = np.flatnonzero(np.diff(on, prepend=False, append=False))
    return t[edges[::2]], t[edges[1::2] - 1]
