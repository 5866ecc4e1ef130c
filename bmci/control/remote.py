"""Everything that the person can do alone, as one state machine.

ASLEEP -pattern-> OFFER -wait-> CURSOR | SCAN | SWITCH -idle-> ASLEEP
                    | twitch       | key, pattern or hold      | Power
                    '-----------> MENU                      CONFIRM
                                   |-> CALIBRATING
                                   '-> HELP -pattern-> HELP_MENU -> ASLEEP
"""

from collections import deque
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from bmci.control.calibrating import CalibrationView, Calibrator
from bmci.control.goals import Goals
from bmci.control.scanning import Row, Scanner, ScanView, remote_rows
from bmci.control.settings import Action, ControlSettings, Mode, ScanStyle
from bmci.control.wake import WakePattern
from bmci.events import Command, Cue, Event, Help, Switch, Tone
from bmci.sense.gestures import MissReason
from bmci.sense.moment import Emit, Moment
from bmci.sense.settings import Goal

_KEY_GAP_S = 0.5  # between the keys of a favourite
_BAD_SIGNAL_S = 5.0
_FIRST_CHOICE_STEPS = 18
_MENU_SLOWNESS = 1.5  # menus are seldom used, so they must be read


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


_IN_USE = (State.CURSOR, State.SCAN, State.SWITCH)
_CALLING = (State.HELP, State.HELP_MENU)
_MODES = {
    Action.USE_CURSOR: Mode.CURSOR,
    Action.USE_SCAN: Mode.SCAN,
    Action.USE_SWITCH: Mode.SWITCH,
}


@dataclass(frozen=True)
class StateChange(Event):
    name = "state"
    state: State

    def describe(self) -> str:
        return f"Now: {self.state}"


class RemoteView(NamedTuple):
    state: State
    calling: bool
    pattern: int  # twitches of the wake pattern so far
    prompting: bool
    goals: tuple[Goal, ...]
    pending: Goal | None
    scan: ScanView | None
    calibration: CalibrationView | None


class Remote:
    """``settings.mode`` changes when the person chooses another mode."""

    def __init__(self, settings: ControlSettings, can_steer: bool, t: float, emit: Emit) -> None:
        self.settings, self.can_steer = settings, can_steer
        self._emit = emit
        self._t = self._used_t = self._trusted_t = t
        self._just_woken = False
        self._keys: deque[tuple[float, str]] = deque()
        self.state = State.ASLEEP
        self._enter(self._resting_state())
        if self.state is State.ASLEEP:
            emit(StateChange(t, self.state))

    @property
    def calling(self) -> bool:
        return self.state in _CALLING

    @property
    def settled(self) -> bool:
        """Is nothing under way, so that starting afresh would go unnoticed?"""
        busy = self._pattern.progress or self._goals.pending or self._keys
        return self.state is self._resting_state() and not busy

    @property
    def view(self) -> RemoteView:
        return RemoteView(
            self.state,
            self.calling,
            self._pattern.progress,
            self._pattern.prompting,
            self._goals.visible,
            self._goals.pending,
            self._scanner.view if self._scanner else None,
            self._calibrator.view if self._calibrator else None,
        )

    def step(self, moment: Moment) -> None:
        self._t = t = moment.t
        if moment.trusted:
            self._trusted_t = t
        else:
            self._keys.clear()
        if self._keys and t >= self._keys[0][0]:
            self._emit(Command(t, self._keys.popleft()[1]))
        if (choice := self._listen(moment)) is not None:
            self.choose(choice)
        elif self.state is not self._resting_state() and self._should_sleep(moment):
            self.choose(Action.SLEEP)

    def _listen(self, moment: Moment) -> str | None:
        if self._scanner:
            return self._scanner.step(moment)
        if self._calibrator:
            self._calibrator.step(moment)
            return Action.RESUME if self._calibrator.finished else None
        if self.state is State.SWITCH:
            if moment.gesture:
                self._used_t = moment.t
                self._emit(Switch(moment.t, moment.gesture.kind))
            return (
                Action.MENU if moment.miss and moment.miss.reason is MissReason.TOO_LONG else None
            )
        if self.state is State.CURSOR:
            if (choice := self._goals.step(moment)) is not None or not self.settings.sleep.enabled:
                return choice
            return Action.MENU if self._pattern.step(moment) else None
        if self._pattern.step(moment):
            return Action.ASK_STOP if self.calling else Action.WAKE
        return None

    def _should_sleep(self, moment: Moment) -> bool:
        if self.state in (State.HELP, State.CALIBRATING):
            return False
        scan = self.settings.scan
        if self._just_woken and self.state is State.SCAN and scan.style is ScanStyle.ROWS:
            # Someone who meant to wake it wants a key. Otherwise the pattern was an accident.
            waited = self._t - self._used_t >= _FIRST_CHOICE_STEPS * scan.pace_s
            if waited or moment.stray:
                return True
        idle = self.state in _IN_USE and self._t - self._used_t >= self.settings.sleep.idle_s
        return (idle and not self._goals.pending) or self._t - self._trusted_t >= _BAD_SIGNAL_S

    def choose(self, choice: str) -> None:
        """Act on an action or a command, whether the person or the caregiver chose it."""
        self._used_t = self._t
        waited_out = self.state is State.OFFER and choice == Action.RESUME
        self._just_woken = waited_out or choice == Action.WAKE
        if self.calling:
            # Only these leave a call; whatever else happens, it goes on.
            ways = {Action.ASK_STOP: State.HELP_MENU, Action.STOP_CALLING: self._resting_state()}
            self._enter(next((s for action, s in ways.items() if action == choice), State.HELP))
            return
        match choice:
            case Action.NEXT_PAGE | Action.STOP_CALLING:
                pass
            case Action.SLEEP:
                self._enter(self._resting_state())
            case Action.WAKE:
                self._enter(State.OFFER)
            case Action.MENU:
                self._enter(State.MENU)
            case Action.HELP:
                self._enter(State.HELP)
            case Action.RECALIBRATE:
                self._enter(State.CALIBRATING)
            case Action.RESUME:
                self._enter(self._mode_state())
            case Action.USE_CURSOR | Action.USE_SCAN | Action.USE_SWITCH:
                way_back = self.settings.offer_switch or self.settings.mode is Mode.SWITCH
                mode = _MODES[Action(choice)]
                self.settings = replace(self.settings, mode=mode, offer_switch=way_back)
                self._enter(self._mode_state())
            case Action.CONFIRM:
                self._press("power")
            case "power" if self.settings.confirm_power:
                self._enter(State.CONFIRM)
            case _:
                self._press(choice)

    def _press(self, command: str) -> None:
        first, *others = self.settings.keys_of(command)
        self._emit(Command(self._t, first))
        self._emit(Cue(self._t, Tone.SENT))
        if self.state is not State.CURSOR:
            scan = self.settings.scan
            again = command if scan.repeat and command != "power" else None
            self._enter(self._mode_state(), again, scan.pause_s + len(others) * _KEY_GAP_S)
        self._keys = deque((self._t + n * _KEY_GAP_S, key) for n, key in enumerate(others, 1))

    def interrupt(self) -> None:
        """The signal broke off: nothing that was begun may be finished."""
        self._goals.drop("cancelled")
        self._keys.clear()
        self.choose(Action.SLEEP)

    def _mode_state(self) -> State:
        mode = self.settings.mode
        stuck = mode is Mode.CURSOR and not self.can_steer and self.settings.sleep.enabled
        return State.SCAN if stuck else State(mode.value)

    def _resting_state(self) -> State:
        return State.ASLEEP if self.settings.sleep.enabled else self._mode_state()

    def _enter(self, state: State, again: str | None = None, pause_s: float = 0.3) -> None:
        t, emit, settings = self._t, self._emit, self.settings
        old, was_calling, self.state = self.state, self.calling, state
        rows = remote_rows(settings)
        self._pattern = WakePattern(settings.scan.pace_s, t, emit)
        self._goals = Goals(settings.cursor, [key for row in rows for key in row], emit)
        if state is not old:
            emit(StateChange(t, state))
            if state in (State.ASLEEP, State.OFFER):
                emit(Cue(t, Tone.SLEEP if state is State.ASLEEP else Tone.WAKE))
            elif state is State.CONFIRM:
                emit(Cue(t, Tone.PROMPT, "Power?"))
        if self.calling != was_calling:
            emit(Help(t, self.calling))
        self._calibrator = (
            Calibrator(settings.signal, t, emit) if state is State.CALIBRATING else None
        )
        self._scanner: Scanner | None = None
        if state is State.SCAN:
            self._scanner = Scanner(rows, settings.scan, t, emit, first=again, pause_s=pause_s)
        elif menu := self._menu(state):
            pace_s = settings.scan.pace_s * _MENU_SLOWNESS
            scan = replace(settings.scan, style=ScanStyle.KEYS, pace_s=pace_s, sound=True)
            rounds = 2 if state is State.MENU else 1
            self._scanner = Scanner((menu,), scan, t, emit, rounds=rounds)

    def _menu(self, state: State) -> Row:
        """Where a slip would matter, the first item is the harmless one."""
        if state is State.MENU:
            offered = {Mode.SCAN: True, Mode.CURSOR: self.can_steer}
            offered[Mode.SWITCH] = self.settings.offer_switch
            # Without sleep the cursor has no way back to this menu, so it is not offered.
            modes = [
                action
                for action, mode in _MODES.items()
                if offered[mode]
                and mode != self._mode_state().value
                and self.settings.sleep.enabled
            ]
            sleep = (Action.SLEEP,) if self.settings.sleep.enabled else ()
            return (Action.HELP, Action.RESUME, *modes, Action.RECALIBRATE, *sleep)
        menus: dict[State, Row] = {
            State.OFFER: (Action.MENU,),
            State.CONFIRM: (Action.RESUME, Action.CONFIRM),
            State.HELP_MENU: (Action.HELP, Action.STOP_CALLING),
        }
        return menus.get(state, ())
