"""What health and the alarm tell everyone else."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from bmci.events import Cue, Event


class Gravity(StrEnum):
    """Worst first."""

    CANNOT_CALL = "cannot-call"
    UNHEARD = "unheard"  # the person could call, but the call might not be heard
    AT_RISK = "at-risk"  # one of those will soon be true
    CHOSEN = "chosen"  # one of those is true because someone asked for it
    MINOR = "minor"


class Concern(NamedTuple):
    """One thing that is wrong. ``topic`` is stable, and ``headline`` is read across a room."""

    gravity: Gravity
    topic: str
    headline: str
    advice: str

    @property
    def is_grave(self) -> bool:
        """Must someone be fetched if it lasts?"""
        return self.gravity not in (Gravity.CHOSEN, Gravity.MINOR)


@dataclass(frozen=True)
class HealthReport(Event):
    """All that is wrong, worst first. It stands until the next report."""

    name = "health"
    concerns: tuple[Concern, ...] = ()
    attention: str = ""  # the reason for a gentle call that nobody has answered yet
    testing: bool = False  # is the caregiver trying the call?

    @property
    def ready(self) -> bool:
        """Could the person call for help now, and would it be heard?"""
        return all(c.gravity in (Gravity.AT_RISK, Gravity.MINOR) for c in self.concerns)

    def as_json(self) -> dict[str, Any]:
        concerns = [concern._asdict() for concern in self.concerns]
        return super().as_json() | {"ready": self.ready, "concerns": concerns}

    def describe(self) -> str:
        verdict = "Ready" if self.ready else "NOT READY"
        words = [f"{concern.headline}. {concern.advice}" for concern in self.concerns]
        return " ".join([f"{verdict} to call for help.", *words])


@dataclass(frozen=True)
class Chime(Cue):
    """The cue of a grave fault. It is for the caregiver, so no setting turns it off."""


class Call(StrEnum):
    """What the alarm can sound."""

    HELP = "help"
    TEST = "test"
    ATTENTION = "attention"


@dataclass(frozen=True)
class CallSounded(Event):
    """Whether a call was played on a loudspeaker. Each call has one, and more if that changes."""

    name = "alarm"
    call: Call
    played: bool
    reason: str = ""

    def describe(self) -> str:
        return f"The call {'was' if self.played else 'was NOT'} played. {self.reason}".strip()
