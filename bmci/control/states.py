"""Where the person is. navigator.py has the ways from each state to the next."""

from dataclasses import dataclass
from enum import StrEnum

from bmci.events import Event


class State(StrEnum):
    ASLEEP = "asleep"
    OFFER = "offer"
    CURSOR = "cursor"
    SCAN = "scan"
    SWITCH = "switch"
    MENU = "menu"
    CONFIRM = "confirm"
    CALIBRATING = "calibrating"
    HELP = "help"
    HELP_MENU = "help-menu"


IN_USE = (State.CURSOR, State.SCAN, State.SWITCH)
CALLING = (State.HELP, State.HELP_MENU)


@dataclass(frozen=True)
class StateChange(Event):
    """``start`` is how many unprompted twitches begin the wake pattern, if it can be made."""

    name = "state"
    state: State
    start: int | None = None

    def describe(self) -> str:
        return f"Now: {self.state}"
