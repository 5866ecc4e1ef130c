"""Motionless gestures: brief contractions, found with no calibration and at any gain.

The model is Costanza, Inverso and Allen's (CHI 2005): a quiet beginning, an active middle and a
quiet end. docs/gestures.md gives the reason for each value and each departure from it.
"""

import math
from collections import deque
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean, median

from numpy.typing import ArrayLike

from bmci.dsp import RATE_HZ, Deviation, FilterBank, design
from bmci.errors import BmciError
from bmci.events import Event, Gesture, GestureKind
from bmci.schema import setting

__all__ = ["Gesture", "GestureSettings", "Miss", "MissReason", "Recogniser"]

_FRAME_S = 0.0125
_SMOOTH = 9
_HIGH = 4.0
_EDGE = 0.2
_PAUSE_S = 0.2
_SHORTEST_S = 0.07
_REST_S = 4.0
_ECHO = 0.3
_ECHO_S = 1.0


@dataclass(frozen=True)
class GestureSettings:
    sensitivity: float = setting(
        1.0, "Raise it if twitches are too weak; lower it if some are seen by mistake", (0.1, 2.0)
    )
    long_s: float = setting(0.55, "A twitch that lasts this many seconds is a long one", (0.2, 2.0))
    longest_s: float = setting(1.6, "A contraction longer than this is not a twitch", (0.5, 4.0))

    def __post_init__(self) -> None:
        if self.longest_s <= self.long_s:
            raise BmciError(
                f"longest_s is {self.longest_s:g}, which leaves no room for a long twitch. "
                f"Set it above long_s, which is {self.long_s:g}."
            )


class MissReason(StrEnum):
    TOO_LONG = "too-long"
    TOO_SHORT = "too-short"
    TOO_WEAK = "too-weak"
    NO_PAUSE_BEFORE = "no-pause-before"


_ADVICE = {
    MissReason.TOO_LONG: "Too long. Let go sooner.",
    MissReason.TOO_SHORT: "Too short. Hold it a moment longer.",
    MissReason.TOO_WEAK: "Too weak. Squeeze a little harder.",
    MissReason.NO_PAUSE_BEFORE: "No pause before it. Relax first, then twitch.",
}


@dataclass(frozen=True)
class Miss(Event):
    """A contraction that was not a gesture. ``t`` is its onset; ``describe`` is for the person."""

    name = "miss"
    duration: float
    reason: MissReason

    def describe(self) -> str:
        return _ADVICE[self.reason]


class Recogniser:
    """Finds gestures in a signal at 4 kHz, free of hum, that was sampled at ``source_rate_hz``."""

    def __init__(self, settings: GestureSettings, source_rate_hz: float) -> None:
        self._settings = settings
        self._high = _HIGH / settings.sensitivity
        self._low = math.sqrt(self._high)
        self._filter = FilterBank([design.highpass(RATE_HZ, min(70, source_rate_hz / 5), 4)])
        self._window = Deviation(RATE_HZ, 2 * _FRAME_S, _FRAME_S)
        self._recent: deque[float] = deque(maxlen=_SMOOTH)
        self._before: deque[float] = deque(maxlen=16)
        self._resting: deque[float] = deque(maxlen=round(_REST_S / _FRAME_S))
        self._burst: list[float] = []
        self._frames = 0
        self._rest = self._now = self._peak = self._echo = 0.0
        self._first = self._last = 0
        self._overlong = False

    @property
    def ready(self) -> bool:
        """Whether the resting level is known."""
        return self._rest > 0

    @property
    def level(self) -> float:
        """The present deviation as a multiple of rest; 0 until ready."""
        return self._now / self._rest if self.ready else 0.0

    @property
    def onset_t(self) -> float | None:
        """When the contraction that is under way, and not yet resolved, began."""
        if not self._burst or self._overlong or self._peak < self._high * self._rest:
            return None
        return self._onset_t()

    @property
    def held_s(self) -> float:
        """How long that contraction has lasted; 0 if there is none."""
        return 0.0 if self.onset_t is None else (self._last - self._first + 1) * _FRAME_S

    def process(self, samples: ArrayLike) -> list[Gesture | Miss]:
        """What ``samples`` resolved. Any split of the signal gives the same events."""
        frames = self._window.process(self._filter.process(samples).ravel()).tolist()
        return [event for frame in frames if (event := self._step(frame))]

    def _onset_t(self) -> float:
        return round((self._frames - len(self._burst) + self._first - 3) * _FRAME_S, 4)

    def _step(self, frame: float) -> Gesture | Miss | None:
        self._frames += 1
        self._recent.append(frame)
        self._now = now = median(self._recent)
        self._echo *= 1 - _FRAME_S / _ECHO_S
        if self.onset_t is None:
            self._resting.append(now)
            if self._frames >= 24 and self._frames % 8 == 0:
                self._rest = sorted(self._resting)[len(self._resting) // 4]
        low = self._low * self._rest
        if not self._burst and not (self.ready and now > max(low, self._echo)):
            self._before.append(now)
            return None
        self._burst.append(now)
        self._peak = max(self._peak, now)
        edge = max(low, _EDGE * self._peak)
        if now > edge and not (self._overlong and now < self._high * self._rest):
            self._last = len(self._burst) - 1
        while self._first < self._last and self._burst[self._first] <= edge:
            self._first += 1
        t, duration = self._onset_t(), round((self._last - self._first + 1) * _FRAME_S, 4)
        if duration > self._settings.longest_s and not self._overlong:
            self._overlong = True
            return Miss(t, duration, MissReason.TOO_LONG)
        if (len(self._burst) - 1 - self._last) * _FRAME_S < _PAUSE_S:
            return None
        event: Gesture | Miss | None = None
        strength = median(self._burst[self._first : self._last + 1]) / (self._rest or math.inf)
        if self._overlong:
            pass
        elif strength < self._high:
            event = Miss(t, duration, MissReason.TOO_WEAK)
        elif duration < _SHORTEST_S:
            event = Miss(t, duration, MissReason.TOO_SHORT)
        elif fmean(self._before) > edge:
            event = Miss(t, duration, MissReason.NO_PAUSE_BEFORE)
        else:
            kind = GestureKind.LONG if duration >= self._settings.long_s else GestureKind.SHORT
            event = Gesture(t, duration, kind, strength, round((self._frames + 1) * _FRAME_S, 4))
        self._before.extend(self._burst[-16:])
        self._echo = _ECHO * self._peak
        self._burst, self._peak, self._first, self._last, self._overlong = [], 0.0, 0, 0, False
        return event
