"""Everything that the person can do alone, as one state machine.

ASLEEP -pattern-> OFFER -wait-> CURSOR | SCAN | SWITCH -idle-> ASLEEP
                    | twitch       | key, pattern or hold      | Power
                    '-----------> MENU                      CONFIRM
                                   |-> CALIBRATING
                                   '-> HELP -pattern-> HELP_MENU -> ASLEEP
"""

from dataclasses import replace
from typing import NamedTuple

from bmci.control.calibrating import CalibrationView, Calibrator
from bmci.control.goals import Goals, GoalsView
from bmci.control.pages import make_pages, named_key
from bmci.control.pages.page import HOME, Key, Page, Situation, action_key
from bmci.control.scanning import LEAD_S, Scanner, ScanView
from bmci.control.sequence import CommandSequence
from bmci.control.settings import MODE_ACTIONS, Action, ControlSettings, Mode, ScanStyle
from bmci.control.states import CALLING, IN_USE, State, StateChange
from bmci.control.wake import OPENING_TWITCHES, WakePattern
from bmci.events import Cue, Help, Switch, Tone
from bmci.sense.gestures import MissReason
from bmci.sense.moment import Emit, Moment

_BAD_SIGNAL_S = 5.0
_FIRST_CHOICE_STEPS = 18


class ControlView(NamedTuple):
    state: State
    calling: bool
    pattern: int  # twitches of the wake pattern so far
    prompting: bool
    goals: GoalsView | None
    scan: ScanView | None
    calibration: CalibrationView | None


class Navigator:
    """Takes one moment at a time. It changes ``situation.settings`` when the person does."""

    def __init__(self, situation: Situation, t: float, emit: Emit) -> None:
        self.situation = situation
        self._emit = emit
        self._t = self._used_t = self._trusted_t = t
        self._just_woken = False
        self._sequence = CommandSequence(emit)
        self._page: Page | None = None
        self._goals: Goals | None = None
        self._scanner: Scanner | None = None
        self._calibrator: Calibrator | None = None
        self.state = State.ASLEEP
        self._rest()
        if self.state is State.ASLEEP:
            emit(StateChange(t, self.state, OPENING_TWITCHES))

    @property
    def settings(self) -> ControlSettings:
        return self.situation.settings

    @property
    def calling(self) -> bool:
        return self.state in CALLING

    @property
    def settled(self) -> bool:
        """Is nothing under way, so that starting afresh would go unnoticed?"""
        pending = self._goals and self._goals.pending
        return self._resting and not (self._pattern.progress or pending or self._sequence.busy)

    @property
    def view(self) -> ControlView:
        return ControlView(
            self.state,
            self.calling,
            self._pattern.progress,
            self._pattern.prompting,
            self._goals.view if self._goals else None,
            self._scanner.view if self._scanner else None,
            self._calibrator.view if self._calibrator else None,
        )

    def step(self, moment: Moment) -> None:
        """Act on what the muscle did in one tick."""
        self._t = moment.t
        if moment.trusted:
            self._trusted_t = moment.t
        else:
            self._sequence.abandon()
        self._sequence.step(moment.t)
        if key := self._listen(moment):
            self._press(key)
        elif not self._resting and self._should_sleep(moment):
            self.choose(Action.SLEEP)

    def choose(self, name: str) -> None:
        """Press a key of the page, or any action or command, as a caregiver can."""
        on_page = self._page.key(name) if self._page else None
        self._press(on_page or named_key(self.settings, name))

    def interrupt(self) -> None:
        """The signal broke off: nothing that was begun may be finished."""
        if self._goals:
            self._goals.drop("cancelled")
        self._sequence.abandon()
        self.choose(Action.SLEEP)

    def _listen(self, moment: Moment) -> Key | None:
        """The key that this moment chooses, in whichever way the state allows."""
        if self._scanner:
            return self._scanner.step(moment)
        if self._calibrator:
            self._calibrator.step(moment)
            return action_key(Action.RESUME) if self._calibrator.finished else None
        if self.state is State.SWITCH:
            if moment.gesture:
                self._used_t = moment.t
                self._emit(Switch(moment.t, moment.gesture.kind))
            held = moment.miss and moment.miss.reason is MissReason.TOO_LONG
            return action_key(Action.MENU) if held else None
        if self._goals:
            if (key := self._goals.step(moment)) or not self.settings.sleep.enabled:
                return key
            return action_key(Action.MENU) if self._pattern.step(moment) else None
        if self._pattern.step(moment):
            return action_key(Action.ASK_STOP if self.calling else Action.WAKE)
        return None

    def _should_sleep(self, moment: Moment) -> bool:
        if self.state in (State.HELP, State.CALIBRATING):
            return False
        scan, unused_s = self.settings.scan, self._t - self._used_t
        # Someone who meant to wake it wants a key. Otherwise the pattern was an accident.
        accident = unused_s >= _FIRST_CHOICE_STEPS * scan.pace_s or moment.stray
        in_rows = self.state is State.SCAN and scan.style is ScanStyle.ROWS
        if self._just_woken and in_rows and accident:
            return True
        idle = self.state in IN_USE and unused_s >= self.settings.sleep.idle_s
        pending = self._goals and self._goals.pending
        return (idle and not pending) or self._t - self._trusted_t >= _BAD_SIGNAL_S

    def _press(self, key: Key) -> None:
        self._used_t = self._t
        waited_out = self.state is State.OFFER and key.action is Action.RESUME
        self._just_woken = waited_out or key.action is Action.WAKE
        if self.calling:
            self._press_while_calling(key)
            return
        for event in key.run(self._t) if key.run else ():
            self._emit(event)
        pause_s = LEAD_S
        if key.sends:
            pause_s = self.settings.scan.pause_s + self._sequence.begin(key, self._t)
        if key.action:
            self._act(key.action, pause_s)
        elif key.opens:
            self._open(key.opens, pause_s)
        elif self._goals and self._page:
            self._goals.offer(make_pages(self.situation).get(self._page.name, self._page))
        else:
            again = key.name if key.repeats and self.settings.scan.repeat else None
            on_page = self._page and self._page.key(key.name)
            self._open(self._page.name if self._page and on_page else HOME, pause_s, again)

    def _press_while_calling(self, key: Key) -> None:
        """Whatever else happens, the call goes on."""
        if key.action is Action.ASK_STOP:
            self._open(State.HELP_MENU)
        elif key.action is Action.STOP_CALLING:
            self._rest()
        else:
            self._enter(State.HELP)

    def _act(self, action: Action, pause_s: float) -> None:
        match action:
            case Action.SLEEP:
                self._rest()
            case Action.WAKE:
                self._open(State.OFFER)
            case Action.MENU:
                self._open(State.MENU)
            case Action.HELP:
                self._enter(State.HELP)
            case Action.RECALIBRATE:
                self._enter(State.CALIBRATING)
            case Action.RESUME:
                self._open(HOME, pause_s)
            case Action.USE_CURSOR | Action.USE_SCAN | Action.USE_SWITCH:
                old = self.settings
                way_back = old.offer_switch or old.mode is Mode.SWITCH
                mode = MODE_ACTIONS[action]
                self.situation.settings = replace(old, mode=mode, offer_switch=way_back)
                self._open(HOME)

    @property
    def _resting(self) -> bool:
        if self.settings.sleep.enabled:
            return self.state is State.ASLEEP
        return self.state == self.situation.mode.value

    def _rest(self) -> None:
        if self.settings.sleep.enabled:
            self._enter(State.ASLEEP)
        else:
            self._open(HOME)

    def _open(self, name: str, pause_s: float = LEAD_S, again: str | None = None) -> None:
        pages = make_pages(self.situation)
        page, mode = pages.get(name, pages[HOME]), self.situation.mode
        if mode is Mode.SWITCH and page.name == HOME:
            self._enter(State.SWITCH)
            return
        self._enter(page.menu_state or (State.CURSOR if mode is Mode.CURSOR else State.SCAN), page)
        if self.state is State.CURSOR:
            self._goals = Goals(page, self.settings, self._t, self._emit)
        else:
            self._scanner = Scanner(page, self.settings.scan, self._t, self._emit, pause_s, again)

    def _enter(self, state: State, page: Page | None = None) -> None:
        t, emit = self._t, self._emit
        old, was_calling = self.state, self.calling
        self.state, self._page = state, page
        self._pattern = WakePattern(self.settings.scan.pace_s, t, emit)
        self._goals = self._scanner = self._calibrator = None
        if state is not old:
            listening = state in (State.ASLEEP, State.HELP, State.CURSOR)
            emit(StateChange(t, state, OPENING_TWITCHES if listening else None))
            if state in (State.ASLEEP, State.OFFER):
                emit(Cue(t, Tone.SLEEP if state is State.ASLEEP else Tone.WAKE))
            elif state is State.CONFIRM:
                emit(Cue(t, Tone.PROMPT, "Power?"))
        if self.calling != was_calling:
            emit(Help(t, self.calling))
        if state is State.CALIBRATING:
            self._calibrator = Calibrator(self.settings.signal, t, emit)
