"""What happened: the base of every event, and the events that outputs act on."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar

from bmci.keys import key_label


@dataclass(frozen=True)
class Event:
    """One line of ``--json`` output. ``t`` is seconds of signal."""

    name: ClassVar[str]
    t: float

    def as_json(self) -> dict[str, Any]:
        """Fields hold only numbers, text, string enums and tuples of them."""
        return {"event": self.name} | vars(self)

    def describe(self) -> str | None:
        """A line for people, or None for an event that only programs want."""
        return None


@dataclass(frozen=True)
class Command(Event):
    """The person chose a key of the remote, or a command named in the profile."""

    name = "command"
    command: str

    def describe(self) -> str:
        return f"Command: {key_label(self.command)}"


class GestureKind(StrEnum):
    SHORT = "short"
    LONG = "long"


@dataclass(frozen=True)
class Gesture(Event):
    """One brief contraction. ``t`` is its onset, and ``strength`` a multiple of rest."""

    name = "gesture"
    duration: float
    kind: GestureKind
    strength: float
    recognised_t: float

    def describe(self) -> str:
        return f"Twitch: {self.kind}, {self.duration:.2f} s, {self.strength:.0f} times rest"


@dataclass(frozen=True)
class Switch(Event):
    """A gesture made awake in switch mode, to be passed to other software."""

    name = "switch"
    kind: GestureKind

    def describe(self) -> str:
        return f"Switch: {self.kind}"


@dataclass(frozen=True)
class Help(Event):
    """The call for help began or was answered."""

    name = "help"
    calling: bool

    def describe(self) -> str:
        return "CALLING FOR HELP" if self.calling else "The call for help has ended"


class AttentionReason(StrEnum):
    ASKED = "asked"
    STRUGGLE = "struggle"
    FAILED_WAKES = "failed-wakes"


_ATTENTION_WORDS: dict[str, str] = {
    AttentionReason.ASKED: "they have asked for you",
    AttentionReason.STRUGGLE: "they keep squeezing, and may be in difficulty",
    AttentionReason.FAILED_WAKES: "they keep trying to wake bmci, and cannot",
}


@dataclass(frozen=True)
class Attention(Event):
    """Someone should come and look, when they can. It is gentler than ``Help``."""

    name = "attention"
    reason: str

    def describe(self) -> str:
        return f"Please come when you can: {_ATTENTION_WORDS.get(self.reason, self.reason)}"


class Ask(StrEnum):
    TWITCH = "twitch"  # now
    LONG_TWITCH = "long-twitch"
    REST = "rest"
    SQUEEZE = "squeeze"  # and hold, at ``level`` of the strongest
    STEER = "steer"  # to ``target``
    WANDER = "wander"  # move the cursor about, with no target


@dataclass(frozen=True)
class Prompt(Event):
    """What the person is asked to do. A ``Cue`` beside it makes the sound."""

    name = "prompt"
    ask: Ask
    level: float | None = None
    target: tuple[float, float] | None = None


class Tone(StrEnum):
    SHORT = "short"  # a short gesture was recognised
    LONG = "long"
    STEP = "step"  # the highlight moved
    PROMPT = "prompt"  # twitch now
    HIGH = "high"  # a short twitch now
    LOW = "low"  # a long one
    SENT = "sent"
    WAKE = "wake"
    SLEEP = "sleep"
    FAULT = "fault"


@dataclass(frozen=True)
class Cue(Event):
    """A sound for the person: ``words`` where speech is on, and otherwise the tone."""

    name = "cue"
    tone: Tone
    words: str = ""

    def describe(self) -> str | None:
        """In a terminal, a cue is the only prompt that there is."""
        return self.words if self.tone is Tone.PROMPT and self.words else None


@dataclass(frozen=True)
class Notice(Event):
    """Something the caregiver should know. ``topic`` is stable; ``message`` is for people."""

    name = "notice"
    topic: str
    message: str

    def describe(self) -> str:
        return self.message
