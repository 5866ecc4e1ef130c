"""Sending the commands of one key, such as the digits of a favourite, one after another."""

from collections import deque

from bmci.control.pages.page import Key
from bmci.events import Command, Cue, Tone
from bmci.sense.moment import Emit

_GAP_S = 0.5  # televisions drop a key that comes sooner


class CommandSequence:
    def __init__(self, emit: Emit) -> None:
        self._emit = emit
        self._waiting: deque[tuple[float, str]] = deque()

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def begin(self, key: Key, t: float) -> float:
        """Send the key's first command now, and return how long the rest will take."""
        first, *others = key.sends
        self._emit(Command(t, first))
        self._emit(Cue(t, Tone.SENT))
        self._waiting = deque((t + n * _GAP_S, command) for n, command in enumerate(others, 1))
        return len(others) * _GAP_S

    def step(self, t: float) -> None:
        """Send the command that is due, if any."""
        if self._waiting and t >= self._waiting[0][0]:
            self._emit(Command(t, self._waiting.popleft()[1]))

    def abandon(self) -> None:
        """Send no more of it."""
        self._waiting.clear()
