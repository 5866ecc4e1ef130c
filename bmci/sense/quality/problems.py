"""What can be wrong with a signal, and what a caregiver does about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from bmci.events import Event


class Problem(StrEnum):
    """Worst first. Hum comes last because it is removed."""

    ROOM_SOUND = "room-sound"
    SILENT = "silent"
    CLIPPING = "clipping"
    HEARTBEAT = "heartbeat"
    MOVEMENT = "movement"
    LEVEL_CHANGED = "level-changed"
    NO_LOW_BAND = "no-low-band"
    HUM = "hum"


class Trust(StrEnum):
    ALL = "all"
    GESTURES = "gestures"  # twitches may count, but the cursor may not
    NONE = "none"


@dataclass(frozen=True)
class Quality(Event):
    """One hop, ending at ``t``. ``trust`` is of this hop; ``problems`` have lasted a while."""

    name = "quality"
    problems: tuple[Problem, ...]
    mains_hz: int | None
    trust: Trust


_GOOD = ("Signal is good", "There is nothing to change.")
_ADVICE = {
    Problem.SILENT: (
        "No signal",
        "Check that the sensor is plugged in and switched on, and that the input is not muted.",
    ),
    Problem.ROOM_SOUND: (
        "Hearing the room",
        "A microphone is on in place of the sensor. Push the sensor's plug fully in.",
    ),
    Problem.CLIPPING: (
        "Signal is too strong",
        "Turn the input's volume or the sensor's gain down, then calibrate again.",
    ),
    Problem.HEARTBEAT: (
        "Only a heartbeat",
        "Put both electrodes close together on the muscle, away from the chest.",
    ),
    Problem.MOVEMENT: (
        "The sensor is moving",
        "Press the sensor firmly on the skin, and tape its cable so that nothing pulls or taps it.",
    ),
    Problem.LEVEL_CHANGED: (
        "The level has changed",
        "Put the input's volume back (a video call can move it), or calibrate again.",
    ),
    Problem.NO_LOW_BAND: (
        "Input cuts the bands",
        "Twitches still work, but the cursor cannot. Turn off the input's noise filter, "
        "or try a USB sound card.",
    ),
    Problem.HUM: (
        "Mains hum",
        "Press the sensor firmly on the skin, or unplug the laptop's charger.",
    ),
}


def worst_first(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    present = set(problems)
    return tuple(problem for problem in Problem if problem in present)


def advice(problems: Iterable[Problem]) -> tuple[str, str]:
    """A headline of at most 22 characters and a remedy, for the worst of ``problems``."""
    ranked = worst_first(problems)
    return _ADVICE[ranked[0]] if ranked else _GOOD
