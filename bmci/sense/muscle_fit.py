"""From a person's prompted twitches to the settings that recognise them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

from bmci.events import Gesture
from bmci.sense.gestures import HIGH, LONGEST_S, MOST_SENSITIVE, GestureSettings

# Fitting starts here. Rest makes a weak gesture now and then, which a prompt seldom meets.
WIDEST = GestureSettings(sensitivity=2.2, long_s=4.0, longest_s=LONGEST_S)

_LEAST_ANSWERS = 4
_LEAST_STRENGTH = 2.0  # times rest
_THRESHOLD_SHARE = 0.5  # of the ordinary twitch
_LONG, _LONGEST = 1.6, 2.5  # times the ordinary twitch's duration
_MOST_DRIFT = 1.5  # the factor by which the threshold may leave the fitted one
_FOLLOW_GAIN = 0.2


@dataclass(frozen=True)
class MuscleFit:
    """The ordinary twitch, in multiples of rest and seconds, and the settings that suit it."""

    settings: GestureSettings
    strength: float
    duration_s: float
    problem: str | None = None  # why this muscle is not good enough, and what to try


def fit_muscle(answers: Sequence[Gesture], resting: Sequence[Gesture]) -> MuscleFit:
    """Fit to the gestures that `WIDEST` found after prompts, and while the person was to rest."""
    usual = GestureSettings()
    if len(answers) < _LEAST_ANSWERS:
        problem = "Too few twitches were seen. Press the sensor on firmly, or try another muscle."
        return MuscleFit(usual, 0.0, 0.0, problem)
    strength = median(answer.strength for answer in answers)
    duration_s = median(answer.duration for answer in answers)
    long_s = min(max(usual.long_s, _LONG * duration_s), WIDEST.long_s)
    longest_s = min(max(usual.longest_s, _LONGEST * duration_s), WIDEST.longest_s)
    settings = GestureSettings(_sensitivity(strength), round(long_s, 2), round(longest_s, 2))
    if strength < _LEAST_STRENGTH:
        problem = "The twitches hardly stand out from rest. Move the sensor, or try another muscle."
        return MuscleFit(settings, strength, duration_s, problem)
    return MuscleFit(settings, strength, duration_s)


def follow_strength(
    now: GestureSettings, fitted: GestureSettings, recent: Sequence[Gesture]
) -> GestureSettings:
    """Move the threshold a small step towards what these meant twitches call for."""
    if len(recent) < _LEAST_ANSWERS:
        return now
    wanted = _sensitivity(median(gesture.strength for gesture in recent))
    wanted = min(max(wanted, fitted.sensitivity / _MOST_DRIFT), fitted.sensitivity * _MOST_DRIFT)
    sensitivity = now.sensitivity + (wanted - now.sensitivity) * _FOLLOW_GAIN
    return replace(now, sensitivity=round(sensitivity, 2))


def _sensitivity(strength: float) -> float:
    return round(min(max(HIGH / (_THRESHOLD_SHARE * strength), 1.0), MOST_SENSITIVE), 2)
