"""Motionless gestures: brief contractions, found with no calibration and at any gain.

The model is Costanza, Inverso and Allen's (CHI 2005): a quiet beginning, an active middle and a
quiet end. docs/gestures.md gives the reason for each value and each departure from it.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean, median

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bmci.dsp import RATE_HZ, FilterBank, design
from bmci.errors import BmciError
from bmci.events import Event, Gesture, GestureKind
from bmci.schema import setting
from bmci.sense.activity import FRAME, FRAME_S, LAG, WINDOW_S, ActivityMeter

__all__ = ["GestureSettings", "Miss", "MissReason", "Recogniser"]

_REST_S, _SETTLE_S = 4.0, 0.3  # rest is the lower quartile of at most, and at least, this long

HIGH = 4.0  # the paper's H, as a multiple of rest; L is its square root
MOST_SENSITIVE = 2.5
LONGEST_S = 6.0  # the most that longest_s can be
_EDGE = 0.2  # of the peak: a contraction begins and ends here, however strong it is
_PAUSE_S = 0.2  # the paper's beginning and end
_SHORTEST_S = 0.06  # wider than a motor unit's discharge
_ECHO, _ECHO_S = 0.25, 0.8  # a muscle often fires again, weakly, as it lets go
_RECOVER_S = 0.5  # the quiet that must follow a hold
_SILENT = 1e4  # no muscle is this many times stronger than a connected sensor's noise

_CUTOFF_HZ = 70.0  # heartbeat and movement lie mostly below
_MUSCLE = 0.3  # the least that a muscle has above the cutoff, against the band below
_HUM = 0.28  # the share of a burst that repeats with the mains; a muscle's is about 0.1
_BEAT_S, _ENVELOPE_BEAT_S = 0.11, 0.18  # how wide a heartbeat can look in a slow stream
_PULSE_S = 1.0  # most hearts beat within this time, and all within twice it
_RAW_S = 60.0  # how long fast swings to both sides prove that the stream is no envelope

_Wave = NDArray[np.float64]


@dataclass(frozen=True)
class GestureSettings:
    sensitivity: float = setting(
        1.0,
        "Raise it if twitches are too weak; lower it if some are seen by mistake",
        (0.1, MOST_SENSITIVE),
    )
    long_s: float = setting(0.55, "A twitch that lasts this many seconds is a long one", (0.2, 4.0))
    longest_s: float = setting(
        1.6, "A contraction longer than this is not a twitch", (0.5, LONGEST_S)
    )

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


@dataclass
class _Burst:
    """Activity being followed. ``first`` and ``last`` are its outermost active frames."""

    first: int
    last: int
    peak: float = 0.0
    too_long: bool = False
    after_hold: bool = False  # it is one of the fits and starts in which a hold ends

    @property
    def t(self) -> float:
        return (self.first - LAG + 1) * FRAME / RATE_HZ

    @property
    def duration(self) -> float:
        return (self.last - self.first + 1) * FRAME / RATE_HZ

    def trails(self, other: "_Burst | None", within_s: float, under: float = math.inf) -> bool:
        """Whether this began soon after ``other`` and is weaker than ``under`` times it."""
        if other is None:
            return False
        return (self.first - other.last) * FRAME_S < within_s and self.peak < under * other.peak


class Recogniser:
    """Finds gestures in a signal at 4 kHz, free of hum, that was sampled at ``source_rate_hz``.

    Times count from the first sample.
    """

    def __init__(self, settings: GestureSettings, source_rate_hz: float) -> None:
        self._source_hz = source_rate_hz
        self.retune(settings)
        cutoff_hz = min(_CUTOFF_HZ, source_rate_hz / 4)
        above = design.highpass(RATE_HZ, cutoff_hz, 4)
        self._bands = FilterBank([above, design.bandpass(RATE_HZ, cutoff_hz / 4, cutoff_hz * 0.7)])
        self._activity = ActivityMeter(source_rate_hz, above, _REST_S, LONGEST_S + 1)
        self._pause = round(_PAUSE_S / FRAME_S)
        self._burst: _Burst | None = None
        self._previous: _Burst | None = None  # the last contraction
        self._narrow: _Burst | None = None  # the last burst that could have been a heartbeat
        self._beat: _Burst | None = None  # the last one that was taken for one

    def retune(self, settings: GestureSettings) -> None:
        """Judge by these settings from here on. Rest stays as learnt."""
        self._settings = settings
        self._high = HIGH / settings.sensitivity
        self._low = math.sqrt(self._high)

    @property
    def ready(self) -> bool:
        """Whether the resting level is known. A board may rest on one value; a sound card never."""
        return self._t >= _SETTLE_S and (self._activity.rest > 0 or self._source_hz < RATE_HZ)

    @property
    def level(self) -> float:
        """The present deviation as a multiple of rest; 0 until ready."""
        now = max(self._activity.deviation, self._activity.now) if self.ready else 0.0
        return now and now / max(self._activity.rest, now / _SILENT)

    @property
    def onset_t(self) -> float | None:
        """When the contraction that is under way, and not yet resolved, began."""
        burst = self._burst
        if not burst or not self._stands_out(burst) or burst.trails(self._previous, _ECHO_S, _ECHO):
            return None
        if burst.duration < WINDOW_S and burst.trails(self._beat, 2 * _PULSE_S, 1.5):
            return None
        return burst.t

    @property
    def held_s(self) -> float:
        """How long that contraction has lasted; 0 if there is none."""
        return self._burst.duration if self._burst and self.onset_t is not None else 0.0

    @property
    def squeezed_s(self) -> float:
        """As ``held_s``, but it goes on counting once the contraction is too long for a twitch."""
        return self._burst.duration if self._burst and self._burst.too_long else self.held_s

    def process(self, samples: ArrayLike) -> list[Gesture | Miss]:
        """What ``samples`` resolved. Any split of the signal gives the same events."""
        activity, events = self._activity, []
        for now in activity.follow(samples):
            if self._burst is None and now <= self._low * activity.rest:
                continue
            if event := self._follow(now):
                events.append(event)
            # A clear contraction is not rest, unless it has gone on too long to be anything else.
            burst = self._burst
            activity.resting = not burst or burst.after_hold or not self._stands_out(burst)
        return events

    @property
    def _t(self) -> float:
        return self._activity.sample / RATE_HZ

    def _stands_out(self, burst: _Burst) -> bool:
        return not burst.too_long and burst.peak > self._high * self._activity.rest

    def _follow(self, now: float) -> Gesture | Miss | None:
        """Extend the burst by one frame, and resolve it once it is over or too long."""
        activity, burst = self._activity, self._burst
        frame, rest = activity.frame, activity.rest
        if burst is None:
            if self._t < _SETTLE_S:
                # It may have been a beat.
                self._narrow = _Burst(frame, frame, max(activity.between(0, frame)))
            if self._t < _SETTLE_S or now <= activity.at(frame - 1):  # a fading tail starts nothing
                return None
            burst = self._burst = _Burst(frame, frame)
            if (last := self._previous) and (last.too_long or last.after_hold):
                burst.after_hold = burst.trails(last, _RECOVER_S)
        burst.peak = max(burst.peak, now)
        # After a clear twitch, a muscle that stays a little tense has still let go.
        tense = max(self._low * rest, min(self._high * rest, burst.peak / 4))
        edge, quiet = max(tense, _EDGE * burst.peak), max(tense, _EDGE / 2 * burst.peak)
        if now > edge:
            burst.last = frame
        elif frame - burst.last >= self._pause - LAG:
            # The newest frames have yet to pass the median, but are as good to end on.
            end = activity.between(burst.last + 1, frame) + activity.newest()
            if max(end[-LAG:]) <= edge and fmean([value <= quiet for value in end]) >= 0.7:
                self._burst = None
                return self._resolve(burst, tense)
            burst.last = max(burst.last, frame - self._pause)  # weaker, but not let go
        if burst.too_long:
            return None
        while burst.first < burst.last and activity.at(burst.first) <= edge:
            burst.first += 1
            burst.after_hold &= burst.trails(self._previous, _RECOVER_S)
        if burst.duration <= self._settings.longest_s:
            return None
        if not self._stands_out(burst):
            self._burst = None
            return None
        burst.too_long = True
        return Miss(burst.t, burst.duration, MissReason.TOO_LONG)

    def _resolve(self, burst: _Burst, tense: float) -> Gesture | Miss | None:
        if burst.too_long:
            self._previous = burst
            return None
        if burst.trails(self._previous, _ECHO_S, _ECHO) or not (measured := self._measure(burst)):
            return None
        strength, width_s = measured
        before = fmean(self._activity.between(burst.first - self._pause, burst.first - 1))
        in_window = strength * math.sqrt(min(1, width_s / WINDOW_S))  # as the paper would see it
        if in_window <= self._low:
            return None  # rest does this much by itself
        if in_window <= self._high:
            return Miss(burst.t, burst.duration, MissReason.TOO_WEAK)
        if width_s < _SHORTEST_S + 2 / self._source_hz:  # few samples widen a spike
            return Miss(burst.t, burst.duration, MissReason.TOO_SHORT)
        self._previous = burst
        if burst.after_hold or before > max(tense, 0.75 * _EDGE * burst.peak):
            return Miss(burst.t, burst.duration, MissReason.NO_PAUSE_BEFORE)
        kind = GestureKind.LONG if burst.duration >= self._settings.long_s else GestureKind.SHORT
        return Gesture(burst.t, burst.duration, kind, strength, self._t)

    def _measure(self, burst: _Burst) -> tuple[float, float] | None:
        """The burst's strength and width, or None if its waveform is not a muscle's."""
        margin = 2 * LAG * FRAME  # one each side, and one more for the filters to settle
        start = max(0, (burst.first - LAG) * FRAME - 2 * margin)
        stop = (burst.last - LAG + 2) * FRAME + margin
        activity = self._activity
        activity.learn_step(start, stop)
        wave, rest = activity.cut(start, stop), activity.rest
        if burst.peak >= _SILENT * rest:
            return None
        self._bands.reset()
        above, below = self._bands.process(wave - wave[0])[margin:, :, 0].T
        rise = wave[margin:] - activity.baseline
        if -rise.min() > 0.4 * rise.max() and above.std() > max(self._high * rest, rise.std() / 4):
            activity.raw_until_t = self._t + _RAW_S
        envelope = activity.may_be_envelope and _is_smooth(rise)
        if envelope:  # squaring sinks a heartbeat's slow waves, and narrows any bell by root 2
            width_s = _width_s(np.maximum(rise, 0) ** 2 / rise.max(), rest) * math.sqrt(2)
        else:
            width_s = _width_s(above, rest)
        beat = not envelope and above.std() < _MUSCLE * below.std()
        if activity.slow:
            beat |= self._has_company(burst, width_s / (_ENVELOPE_BEAT_S if envelope else _BEAT_S))
        if beat:
            self._beat = burst
        if beat or (not envelope and _repeating(rise[margin:-margin]) > _HUM):
            return None
        return median(activity.between(burst.first, burst.last)) / rest, width_s

    def _has_company(self, burst: _Burst, beats_wide: float) -> bool:
        """In a slow stream, a heartbeat differs from a brief twitch only in never coming alone."""
        expected = burst.t < _PULSE_S or burst.trails(self._beat, 2 * _PULSE_S, 1.5)
        if beats_wide > (1.5 if expected else 1):
            return False
        earlier = self._narrow
        if not burst.trails(earlier, _PULSE_S, _ECHO):  # a beat's slow waves are not its company
            self._narrow = burst
        return expected or burst.trails(earlier, 2 * _PULSE_S, 2.5)


def _width_s(wave: _Wave, rest: float) -> float:
    """How long a steady burst with the same area and energy would last: little, for a spike."""
    power = np.mean(wave.reshape(-1, FRAME) ** 2, axis=1)
    height = np.sqrt((power[1:] + power[:-1]) / 2)
    height = np.maximum(height - max(rest, height.max() / 10), 0)  # filters ring below a tenth
    return float(height.sum() ** 2 / ((height**2).sum() or 1)) * FRAME_S


def _repeating(wave: _Wave) -> float:
    """The share of the wave that comes again one mains cycle later, or five or six if aliased."""
    slope = wave[8:] - wave[:-8]  # drift would repeat too
    pairs = [(slope[:-lag], slope[lag:]) for lag in (round(RATE_HZ / hz) for hz in (50, 60, 10))]
    alike = max(np.maximum(np.abs(a + b) / 2 - 2 * np.abs(a - b), 0).sum() for a, b in pairs)
    return float(alike / (np.abs(slope).sum() or 1))


def _is_smooth(rise: _Wave) -> bool:
    """Whether the wave climbs and falls as an envelope does. A pop or a heartbeat jumps."""
    return bool(np.abs(rise[2 * FRAME :] - rise[: -2 * FRAME]).max() < 0.9 * rise.max())
