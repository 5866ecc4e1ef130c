"""Choosing with one twitch: a highlight moves, and a twitch takes what it is on."""

from collections import deque
from typing import NamedTuple

from bmci.control.settings import Action, ControlSettings, ScanSettings, ScanStyle
from bmci.events import Cue, GestureKind, Tone
from bmci.keys import KEYS
from bmci.sense.moment import TICK_HZ, Emit, Moment

# Nobody reacts faster, so a twitch this soon after a move was meant for what was lit before.
_REACTION_S = 0.12
# The dark pause before a new set of choices. A cough or a chew goes on through it.
_LEAD_S = 0.3
_STRAY_PAUSE_S = 1.5  # and after one stray contraction, more are likely
_RESTLESS_STRAYS, _RESTLESS_S = 3, 6.0
_COLUMNS = 5

_LABELS: dict[str, str] = {
    **KEYS,
    Action.NEXT_PAGE: "More",
    Action.SLEEP: "Sleep",
    Action.MENU: "Help and options",
    Action.RESUME: "Go back",
    Action.HELP: "Call for help",
    Action.STOP_CALLING: "Stop calling",
    Action.USE_CURSOR: "Use the cursor",
    Action.USE_SCAN: "Use scanning",
    Action.USE_SWITCH: "Use other software",
    Action.RECALIBRATE: "Calibrate again",
    Action.CONFIRM: "Yes",
}

Row = tuple[str, ...]


def label(command: str) -> str:
    return _LABELS.get(command, command)


def remote_rows(settings: ControlSettings) -> tuple[Row, ...]:
    """The whole remote, the most used keys first."""
    own = (*settings.favourites, *settings.extras)
    sleep = (Action.SLEEP,) if settings.sleep.enabled else ()
    return (
        ("channel-up", "channel-down", "volume-up", "volume-down", "mute"),
        (Action.MENU, "previous", "enter", "power", *sleep),
        *(own[n : n + _COLUMNS] for n in range(0, len(own), _COLUMNS)),
        tuple("12345"),
        tuple("67890"),
    )


class ScanView(NamedTuple):
    rows: tuple[Row, ...]
    lit: Row  # empty during a pause
    lit_t: float
    row: Row  # the row that has been chosen, if any


class Scanner:
    """One choice from ``rows``. After ``rounds`` without one, it gives ``Action.RESUME``."""

    def __init__(
        self,
        rows: tuple[Row, ...],
        settings: ScanSettings,
        t: float,
        emit: Emit,
        *,
        rounds: int | None = None,
        first: str | None = None,
        pause_s: float = _LEAD_S,
    ) -> None:
        self._rows, self._settings, self._emit, self._rounds = rows, settings, emit, rounds
        self._stepping = settings.style is ScanStyle.STEP
        keys: list[Row] = [(key,) for row in rows for key in row]
        self._top = keys if settings.style is ScanStyle.KEYS else list(rows)
        self._lit: deque[tuple[float, Row]] = deque(maxlen=4)
        self._strays: deque[float] = deque(maxlen=_RESTLESS_STRAYS)
        self._onset_t: float | None = None
        self._begin(t, (), pause_s)
        if first:
            self._queue.appendleft((first,))

    @property
    def view(self) -> ScanView:
        lit_t, lit = self._lit[-1] if self._onset_t is None else self._seen_at(self._onset_t)
        return ScanView(self._rows, lit, lit_t, self._row)

    def step(self, moment: Moment) -> str | None:
        t, gesture, self._onset_t = moment.t, moment.gesture, moment.onset_t
        if gesture and (lit := self._seen_at(gesture.t)[1]):
            if self._stepping and gesture.kind is GestureKind.SHORT:
                return self._move(t)
            if len(lit) == 1:
                return lit[0]
            self._begin(t, lit, _LEAD_S)
        elif gesture or moment.stray:
            self._strays.append(t)
            if len(self._strays) == _RESTLESS_STRAYS and t - self._strays[0] < _RESTLESS_S:
                return Action.SLEEP
            self._begin(t, (), _STRAY_PAUSE_S)
        elif moment.onset_t is not None or not moment.trusted:
            self._due_t += 1 / TICK_HZ
        elif t >= self._due_t and not (self._stepping and self._lit[-1][1]):
            return self._move(t)
        return None

    def _begin(self, t: float, row: Row, pause_s: float) -> None:
        """Go dark, then offer the keys of ``row``, or with none the top level."""
        self._row = row
        self._queue = deque([(key,) for key in row] or self._top)
        self._lit.append((t, ()))
        self._due_t = t + pause_s

    def _move(self, t: float) -> str | None:
        if not self._queue:
            if self._rounds is not None:
                self._rounds -= 1
                if self._rounds == 0:
                    return Action.RESUME
            self._row, self._queue = (), deque(self._top)
        lit = self._queue.popleft()
        # The first of a set comes unannounced, so it stays a little longer.
        self._due_t = t + self._settings.pace_s * (1 if self._lit[-1][1] else 1.25)
        self._lit.append((t, lit))
        if self._settings.sound:
            self._emit(Cue(t, Tone.STEP, label(lit[0]) + (" row" if len(lit) > 1 else "")))
        return None

    def _seen_at(self, onset_t: float) -> tuple[float, Row]:
        seen = (entry for entry in reversed(self._lit) if entry[0] <= onset_t - _REACTION_S)
        return next(seen, (onset_t, ()))
