"""The control screen of Vernon and Joshi, section V.C: hit a goal, then rest to confirm it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bmci.control.settings import Action
from bmci.events import Event
from bmci.sense.moment import Emit, Moment
from bmci.sense.settings import CursorSettings, Goal


@dataclass(frozen=True)
class GoalEvent(Event):
    """A goal was ``hit``, or its hit was lost: ``expired``, or ``cancelled`` by a bad signal."""

    name = "goal"
    goal: str
    outcome: str

    def describe(self) -> str:
        return f"Goal {self.goal}: {self.outcome}"


def pages(goals: Sequence[Goal], commands: Sequence[str]) -> list[tuple[Goal, ...]]:
    """The goals as set and, if one turns the page, the rest of ``commands`` in their places."""
    free = [n for n, goal in enumerate(goals) if goal.command != Action.NEXT_PAGE]
    result = [tuple(goals)]
    if 0 < len(free) < len(goals):
        left = [c for c in commands if all(c != goal.command for goal in goals)]
        for start in range(0, len(left), len(free)):
            page = dict(zip(free, left[start:], strict=False))
            result.append(
                tuple(replace(g, command=page.get(n, g.command)) for n, g in enumerate(goals))
            )
    return result


class Goals:
    def __init__(self, settings: CursorSettings, commands: Sequence[str], emit: Emit) -> None:
        self._settings = settings
        self._pages = pages(settings.goals, commands)
        self._emit = emit
        self._page = 0
        self._armed = False  # has the cursor set out from rest?
        self._inside: Goal | None = None
        self._inside_t = self._hit_t = self._t = 0.0
        self.pending: Goal | None = None

    @property
    def visible(self) -> tuple[Goal, ...]:
        if self.pending and self._t - self._hit_t < self._settings.hide_s:
            return (self.pending,)
        return self._pages[self._page]

    def step(self, moment: Moment) -> str | None:
        """Return the command that this moment confirms, if any."""
        self._t, position = moment.t, moment.position
        if position is None:
            self.drop("cancelled")
            return None
        if self._settings.at_rest(position):
            chosen, self.pending, self._inside, self._armed = self.pending, None, None, True
            if chosen and chosen.command == Action.NEXT_PAGE:
                self._page = (self._page + 1) % len(self._pages)
            return chosen.command if chosen else None
        if self.pending and 0 < self._settings.expire_s <= self._t - self._hit_t:
            self.drop("expired")
        goal = next((goal for goal in self.visible if goal.holds(position)), None)
        if goal is not self._inside:
            self._inside, self._inside_t = goal, self._t
        dwelt = self._t - self._inside_t >= self._settings.dwell_s
        if self._armed and goal and dwelt and goal is not self.pending:
            self.pending, self._hit_t = goal, self._t
            self._emit(GoalEvent(self._t, goal.command, "hit"))
        return None

    def drop(self, outcome: str) -> None:
        """Forget any hit. No goal counts again until the cursor has been to rest."""
        if self.pending:
            self._emit(GoalEvent(self._t, self.pending.command, outcome))
        self.pending, self._armed = None, False
