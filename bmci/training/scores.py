"""Trials, and their hit rate beside the chance level of the person's own movements.

A person who cannot steer moves the same way whichever place is shown. So the first place that
their cursor enters is the shown one with odds of 1 in 3, the next new one 1 in 2, and the last for
certain. These odds, summed over all entries, are the hits that luck owes them. Nothing after a hit
is used, so it does not matter that a hit cuts the path short, nor that some places are easier.
This is the log-rank test's "observed against expected", with entries in place of deaths.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from bmci.events import Event
from bmci.sense.settings import Point

__all__ = ["Chance", "Score", "Tally", "Trial", "TrialOutcome", "chance_level", "score_trials"]

# For each score. A run has several, and together they must stay under 5 %.
ALPHA = 0.005


class TrialOutcome(StrEnum):
    HIT = "hit"
    TIMEOUT = "timeout"
    RESTED = "rested"  # back to rest without a hit


@dataclass(frozen=True)
class Trial(Event):
    """One finished trial; ``t`` is its end. A void trial gives none.

    ``entered`` is how many of the protocol's ``places`` the cursor entered, the target included.
    ``random`` says that the place was drawn at random. ``path`` has four points a second.
    ``aimless`` says that the target was hidden, as in a null test.
    """

    name = "trial"
    number: int
    stage: str
    test: bool
    random: bool
    target: Point
    area: float
    hit: bool
    outcome: TrialOutcome
    time_to_target: float | None
    duration: float
    entered: int
    places: int
    path: tuple[Point, ...]
    effort: Point
    aimless: bool = False

    def describe(self) -> str:
        if self.aimless:
            return f"Trial {self.number} is done"  # a hit would tell where the target was
        result = {
            TrialOutcome.HIT: f"hit in {self.duration:.1f} s",
            TrialOutcome.TIMEOUT: "out of time",
            TrialOutcome.RESTED: "back to rest without a hit",
        }
        return f"Trial {self.number}: {result[self.outcome]}"


@dataclass(frozen=True)
class Score(Event):
    """``chance_interval`` holds the hit rate of 99 in 100 people who move so and cannot steer.

    ``p_value`` and ``above_chance`` are None unless every place was drawn at random.
    """

    name = "score"
    stage: str
    trials: int
    hits: int
    hit_rate: float
    chance: float
    chance_interval: tuple[float, float]
    p_value: float | None
    above_chance: bool | None
    time_to_target: float | None
    time_to_target_sd: float | None
    simulated: bool = False

    def describe(self) -> str:
        low, high = self.chance_interval
        verdict = {
            True: "Above chance.",
            False: "Not shown to be above chance.",
            None: "No verdict, as the places came in turn.",
        }
        who = " (simulated user)" if self.simulated else ""
        text = (
            f"{self.stage}{who}: {self.hits} of {self.trials} hit"
            f" ({self.hit_rate:.0%}); chance {self.chance:.0%} ({low:.0%} to {high:.0%})."
            f" {verdict[self.above_chance]}"
        )
        if self.time_to_target is not None:
            text += f" Time to target {self.time_to_target:.1f} s."
        return text


class Chance(NamedTuple):
    level: float
    interval: tuple[float, float]
    p_value: float


def chance_level(trials: int, hits: int, entries: Iterable[int]) -> Chance:
    """``entries[n]`` is how often the cursor entered a place while n + 1 could be the target."""
    spread, expected = np.ones(1), 0.0
    for candidates, count in enumerate(entries, 1):
        expected += count / candidates
        # The binomial distribution, by repeated squaring.
        coin = np.array([1 - 1 / candidates, 1 / candidates])
        while count:
            if count % 2:
                spread = np.convolve(spread, coin)
            if count := count // 2:
                coin = np.convolve(coin, coin)
    low, high = np.searchsorted(spread.cumsum(), [ALPHA, 1 - ALPHA])
    level, low, high = (min(float(luck) / trials, 1.0) for luck in (expected, low, high))
    return Chance(level, (min(low, level), max(high, level)), min(float(spread[hits:].sum()), 1.0))


@dataclass(frozen=True)
class Tally:
    """All that a score needs, in a size that does not grow with the trials."""

    trials: int = 0
    hits: int = 0
    entries: tuple[int, ...] = ()
    sum_s: float = 0.0
    sum_s2: float = 0.0
    random: bool = True

    def add(self, trial: Mapping[str, Any]) -> "Tally":
        """With one more trial, given as its line of JSON."""
        entries = list(self.entries)
        entries += [0] * (trial["places"] - len(entries))
        for passed in range(trial["entered"]):
            entries[trial["places"] - passed - 1] += 1
        time_s = trial["time_to_target"] or 0.0
        return Tally(
            self.trials + 1,
            self.hits + trial["hit"],
            tuple(entries),
            self.sum_s + time_s,
            self.sum_s2 + time_s**2,
            self.random and trial["random"],
        )

    def score(self, t: float, stage: str, simulated: bool = False) -> Score:
        """The hit rate so far, against chance."""
        chance, hits = chance_level(self.trials, self.hits, self.entries), self.hits
        squares = max(self.sum_s2 - self.sum_s**2 / max(hits, 1), 0.0)
        return Score(
            t,
            stage,
            self.trials,
            hits,
            hit_rate=hits / self.trials,
            chance=chance.level,
            chance_interval=chance.interval,
            p_value=chance.p_value if self.random else None,
            above_chance=chance.p_value <= ALPHA if self.random else None,
            time_to_target=self.sum_s / hits if hits else None,
            time_to_target_sd=math.sqrt(squares / (hits - 1)) if hits > 1 else None,
            simulated=simulated,
        )


def score_trials(
    trials: Iterable[Mapping[str, Any]], stage: str = "", simulated: bool = False
) -> Score | None:
    """The score of any ``trial`` lines, such as one day's; None if there are none."""
    tally, t = Tally(), 0.0
    for trial in trials:
        tally, t = tally.add(trial), trial["t"]
    return tally.score(t, stage, simulated) if tally.trials else None
