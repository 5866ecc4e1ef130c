"""Choosing with one twitch: a highlight moves, and a twitch takes what it is on."""

from collections import deque
from dataclasses import replace
from typing import NamedTuple

from bmci.control.offers import Highlight, PageShown
from bmci.control.pages import label as label
from bmci.control.pages.page import Key, Page, Row, action_key
from bmci.control.settings import Action, ScanSettings, ScanStyle
from bmci.events import Cue, GestureKind, Tone
from bmci.sense.moment import TICK_HZ, Emit, Moment

# Nobody reacts faster, so a twitch this soon after a move was meant for what was lit before.
_REACTION_S = 0.12
# The dark pause before a new set of choices. A cough or a chew goes on through it.
LEAD_S = 0.3
_STRAY_PAUSE_S = 1.5  # and after one stray contraction, more are likely
_RESTLESS_STRAYS, _RESTLESS_S = 3, 6.0
_MENU_SLOWNESS = 1.5  # menus are seldom used, so they must be read
_FIRST_SLOWNESS = 1.25  # the first of a set comes unannounced


class ScanView(NamedTuple):
    page: Page
    lit: Row  # empty during a pause
    lit_t: float
    row: Row  # the row that has been chosen, if any


class Scanner:
    """One choice from a page. After the page's rounds without one, it gives ``Action.RESUME``."""

    def __init__(
        self,
        page: Page,
        settings: ScanSettings,
        t: float,
        emit: Emit,
        pause_s: float = LEAD_S,
        first: str | None = None,
    ) -> None:
        if page.menu_state:
            pace_s = settings.pace_s * _MENU_SLOWNESS
            settings = replace(settings, style=ScanStyle.KEYS, pace_s=pace_s, sound=True)
        self._page, self._settings, self._emit, self._rounds = page, settings, emit, page.rounds
        self._stepping = settings.style is ScanStyle.STEP
        keys: list[Row] = [(key,) for key in page.keys]
        self._top = keys if settings.style is ScanStyle.KEYS else list(page.rows)
        self._lit: deque[tuple[float, Row]] = deque(maxlen=4)
        self._strays: deque[float] = deque(maxlen=_RESTLESS_STRAYS)
        self._onset_t: float | None = None
        names = tuple(key.name for key in page.keys)
        emit(PageShown(t, page.name, names, tuple(key.label for key in page.keys)))
        self._begin(t, (), pause_s)
        if first and (key := page.key(first)):
            self._queue.appendleft((key,))

    @property
    def view(self) -> ScanView:
        lit_t, lit = self._lit[-1] if self._onset_t is None else self._seen_at(self._onset_t)
        return ScanView(self._page, lit, lit_t, self._row)

    def step(self, moment: Moment) -> Key | None:
        """The key that this moment chooses, if any."""
        t, gesture, self._onset_t = moment.t, moment.gesture, moment.onset_t
        if gesture and (lit := self._seen_at(gesture.t)[1]):
            if self._stepping and gesture.kind is GestureKind.SHORT:
                return self._move(t)
            if len(lit) == 1:
                return lit[0]
            self._begin(t, lit, LEAD_S)
        elif gesture or moment.stray:
            self._strays.append(t)
            if len(self._strays) == _RESTLESS_STRAYS and t - self._strays[0] < _RESTLESS_S:
                return action_key(Action.SLEEP)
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
        self._light(t, ())
        self._due_t = t + pause_s

    def _move(self, t: float) -> Key | None:
        if not self._queue:
            if self._rounds is not None:
                self._rounds -= 1
                if self._rounds == 0:
                    return action_key(Action.RESUME)
            self._row, self._queue = (), deque(self._top)
        lit = self._queue.popleft()
        self._due_t = t + self._settings.pace_s * (1 if self._lit[-1][1] else _FIRST_SLOWNESS)
        self._light(t, lit)
        if self._settings.sound:
            self._emit(Cue(t, Tone.STEP, lit[0].label + (" row" if len(lit) > 1 else "")))
        return None

    def _light(self, t: float, lit: Row) -> None:
        self._lit.append((t, lit))
        self._emit(Highlight(t, tuple(key.name for key in lit)))

    def _seen_at(self, onset_t: float) -> tuple[float, Row]:
        seen = (entry for entry in reversed(self._lit) if entry[0] <= onset_t - _REACTION_S)
        return next(seen, (onset_t, ()))
