"""The simulated user. It sees only the screen, late, and acts only through its muscle.

It shows that the software works. It is no evidence of what a person can do.
"""

import itertools
import random
from collections import deque
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from bmci.control.calibrating import CalibrationView, Phase
from bmci.control.scanning import ScanView
from bmci.control.settings import Action, ScanStyle
from bmci.control.states import State
from bmci.events import GestureKind
from bmci.sense.settings import Point
from bmci.session.request_kinds import Activity
from bmci.session.session import View
from bmci.simulated.muscle import Muscle
from bmci.simulated.steering import Steering
from bmci.training.game import BarView
from bmci.training.practice import PracticeView
from bmci.training.trainer import TrainingView

_SIGHT_S = 0.25
_REACTION_S = (0.35, 0.1)  # mean and deviation
_TWITCH_S = {GestureKind.SHORT: 0.2, GestureKind.LONG: 0.85}
_TWITCH_DRIVE = 0.15
_PAIR_S = 0.8
_STILL_S = 1.9
_WISHES = ("channel-up", "channel-down", "mute", "volume-up", "volume-down")


class Person:
    """Wants ``wishes`` in turn, going on to the next whenever it hears that it has ``got`` one."""

    def __init__(self, muscle: Muscle, seed: int, wishes: Iterable[str] | None = None) -> None:
        self.muscle = muscle
        self.steering = Steering()
        self._random = random.Random(seed)
        self._wishes = iter(wishes) if wishes is not None else itertools.cycle(_WISHES)
        self.wish = next(self._wishes, None)
        self._views: deque[View] = deque()
        self._twitches: deque[tuple[float, float]] = deque()  # start and end
        self._cue: object = None
        self._t = self._still_t = 0.0

    def got(self, command: str) -> None:
        if command == self.wish:
            self.wish = next(self._wishes, None)

    def act(self, view: View, count: int) -> NDArray[np.float64]:
        """The next ``count`` samples of its muscle."""
        step_s = count / self.muscle.rate_hz
        self._views.append(view)
        if len(self._views) * step_s > _SIGHT_S + step_s:
            self._views.popleft()
        self._react(view)
        seen = self._views[0]
        drives = self.steering.drives(self._target(seen), seen.position, step_s)
        if effort := self._effort(seen):
            drives = effort, effort
        self._t += step_s
        if max(drives):
            self._still_t = self._t
        while self._twitches and self._twitches[0][1] < self._t:
            self._twitches.popleft()
        return self.muscle.contract(count, drives)

    def _effort(self, seen: View) -> float:
        """A plain contraction, with no steering."""
        if self._twitches and self._twitches[0][0] <= self._t:
            return _TWITCH_DRIVE
        calibration = seen.remote.calibration or seen.exercise
        if isinstance(calibration, CalibrationView):
            return float(calibration.phase is Phase.SQUEEZE)
        if isinstance(seen.exercise, BarView):
            return min((sum(seen.exercise.zone) / 2) ** 2 * 1.3, 1.0) * (not seen.exercise.resting)
        return 0.2 if seen.activity is Activity.WATCH and self._t % 4 > 2.4 else 0.0

    def _target(self, seen: View) -> Point | None:
        if isinstance(seen.exercise, TrainingView):
            return seen.exercise.aim
        remote = seen.remote
        if seen.activity is not Activity.CONTROL or not remote.goals:
            return None
        if not self.wish or (
            remote.goals.pending and remote.goals.pending.key.name in self._wanted(seen)
        ):
            return None
        # After a wrong hit its own goal is hidden, and relaxing would confirm the wrong one.
        shown = tuple(target.goal for target in remote.goals.targets)
        goals = seen.settings.cursor.goals if len(shown) == 1 else shown
        goal = next((g for c in self._wanted(seen) for g in goals if g.command == c), None)
        if goal is None and not remote.goals.pending:
            self.got(self.wish)  # out of reach in this mode
        return (goal.x, goal.y) if goal else None

    def _wanted(self, view: View) -> tuple[str, ...]:
        """What leads to its wish from here, best first."""
        if self.wish is None:
            return ()
        if view.remote.state is State.CONFIRM:
            return (Action.CONFIRM,) if self.wish == "power" else ()
        if self.wish in tuple(Action) and self.wish != Action.SLEEP:
            return self.wish, Action.MENU, Action.NEXT_PAGE
        return self.wish, Action.RESUME if view.remote.state is State.MENU else Action.NEXT_PAGE

    def _react(self, view: View) -> None:
        """Plan twitches. Its reaction time includes the time that it takes to see."""
        remote, practice = view.remote, view.exercise
        shut_out = remote.state in (State.ASLEEP, State.HELP)
        if isinstance(practice, PracticeView):
            self._practise(practice)
        elif view.activity is not Activity.CONTROL or self._twitches or not self.wish:
            return
        elif remote.scan:
            self._scan(view, remote.scan)
        elif remote.prompting:
            if self._is_new(("prompt", remote.pattern)):
                self._twitch(self._reaction_s())
        elif shut_out and remote.pattern < 2 and self._t - self._still_t > _STILL_S:
            self._cue = None
            self._twitch(0.0)
            self._twitch(_PAIR_S)

    def _scan(self, view: View, scan: ScanView) -> None:
        if scan.lit and not view.held_s and self._is_new(scan.lit_t):
            wanted = any(key.name in self._wanted(view) for key in scan.lit)
            if view.settings.scan.style is ScanStyle.STEP and view.remote.state is State.SCAN:
                self._twitch(self._reaction_s(), GestureKind.LONG if wanted else GestureKind.SHORT)
            elif wanted:
                self._twitch(self._reaction_s())

    def _practise(self, practice: PracticeView) -> None:
        if self._is_new(practice.cued) and practice.cued:
            long = practice.prompt.lower().startswith(GestureKind.LONG)
            self._twitch(self._reaction_s(), GestureKind.LONG if long else GestureKind.SHORT)
        elif not practice.cues and not self._twitches and self._t - self._still_t > 3:
            self._twitch(0.0, self._random.choice(list(GestureKind)))

    def _is_new(self, cue: object) -> bool:
        new, self._cue = cue != self._cue, cue
        return new

    def _reaction_s(self) -> float:
        return max(self._random.gauss(*_REACTION_S), 0.0)

    def _twitch(self, after_s: float, kind: GestureKind = GestureKind.SHORT) -> None:
        self._twitches.append((self._t + after_s, self._t + after_s + _TWITCH_S[kind]))
