"""Control and training as one pure function of the 4 kHz signal and the requests made of it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from bmci.control.calibrating import CalibrationView, Calibrator
from bmci.control.navigator import ControlView, Navigator
from bmci.control.pages.page import Situation
from bmci.control.settings import Action, ControlSettings
from bmci.control.states import State
from bmci.dsp import RATE_HZ
from bmci.events import Cue, Event, Tone
from bmci.sense.calibration import Calibrated, Calibration
from bmci.sense.moment import Moment
from bmci.sense.quality import Trust
from bmci.sense.resampling import Samples
from bmci.sense.senses import Senses
from bmci.sense.settings import Point
from bmci.session.request_kinds import Activity, Begin, Choose, Configure, Guard, Interrupt, Request
from bmci.training.game import BarGame, BarView
from bmci.training.practice import Practice, PracticeView
from bmci.training.trainer import Trainer, TrainingView

Exercise: TypeAlias = Calibrator | BarGame | Practice | Trainer


class View(NamedTuple):
    """What the person sees. The window and the simulated user both look at nothing else."""

    t: float
    activity: Activity
    settings: ControlSettings
    can_steer: bool
    position: Point
    strength: float
    held_s: float
    control: ControlView
    exercise: CalibrationView | BarView | PracticeView | TrainingView | None
    finished: bool

    @property
    def remote(self) -> ControlView:
        return self.control


class Session:
    def __init__(
        self,
        settings: ControlSettings,
        calibration: Calibration | None,
        source_rate_hz: float,
        *,
        simulated: bool = False,
        start_sample: int = 0,
    ) -> None:
        self.calibration, self.source_rate_hz = calibration, source_rate_hz
        self.simulated = simulated
        self.sample = start_sample  # how many have been given
        self.activity = Activity.CONTROL
        self.exercise: Exercise | None = None
        self.guard = Guard(Trust.ALL)
        self.observer: Callable[[Moment], None] | None = None
        self._origin = start_sample
        self._events: list[Event] = []
        self.moment = Moment(start_sample / RATE_HZ)
        self._situation = Situation(settings, self._steering(settings) is not None)
        self._navigator = Navigator(self._situation, self.moment.t, self._emit)
        self._start_senses()

    @property
    def settings(self) -> ControlSettings:
        return self._situation.settings

    @property
    def trainer(self) -> Trainer | None:
        return self.exercise if isinstance(self.exercise, Trainer) else None

    @property
    def settled(self) -> bool:
        """Could a new session take over unnoticed?"""
        return self.exercise is None and self._navigator.settled and self.moment.onset_t is None

    @property
    def view(self) -> View:
        return View(
            self.moment.t,
            self.activity,
            self.settings,
            self._situation.can_steer,
            self._senses.cursor.position,
            self.moment.strength,
            self._senses.recogniser.held_s,
            self._navigator.view,
            self.exercise.view if self.exercise else None,
            bool(self.exercise and self.exercise.finished),
        )

    def process(self, samples: Samples) -> list[Event]:
        """The events of these samples. However the signal is split, they are the same."""
        self.sample += len(samples)
        self._senses.add(samples)
        while moment := self._senses.step(self.guard.trust, self.guard.fault):
            self._tick(moment)
        events, self._events = self._events, []
        return events

    def apply(self, request: Request) -> list[Event]:
        match request:
            case Begin():
                self._begin(request)
            case Choose():
                self._navigator.choose(request.choice)
            case Configure():
                self._situation.settings, self.calibration = request.settings, request.calibration
                self._break_off()
            case Interrupt():
                self.source_rate_hz = request.source_rate_hz
                if self.sample:
                    self._break_off()
                else:
                    self._start_senses()
            case Guard():
                # Recordings keep no room sound, so nothing learnt from it may outlast it.
                if request.room_sound != self.guard.room_sound and self.settings.signal.guards:
                    self._break_off()
                self.guard = request
        events, self._events = self._events, []
        return events

    def _tick(self, moment: Moment) -> None:
        self.moment, t = moment, moment.t
        if self.observer:
            self.observer(moment)
        if moment.gesture:
            self._emit(moment.gesture)
            if self._confirms_gestures():
                self._emit(Cue(t, Tone(moment.gesture.kind.value)))
        if self.exercise and not self.exercise.finished:
            self._exercise(self.exercise, moment)
        # Asleep, the navigator listens through every activity: help is never a screen away.
        if self.settings.sleep.enabled or self.activity is Activity.CONTROL:
            self._navigator.step(moment)
            if self._navigator.state is State.OFFER:
                self.activity, self.exercise = Activity.CONTROL, None
        else:
            self._navigator.step(Moment(t, trusted=False))

    def _confirms_gestures(self) -> bool:
        if self.activity is not Activity.CONTROL:
            return self.activity is Activity.PRACTICE
        view = self._navigator.view
        return view.pattern > 0 or view.state not in (State.ASLEEP, State.CURSOR, State.HELP)

    def _exercise(self, exercise: Exercise, moment: Moment) -> None:
        if isinstance(exercise, Practice):
            tries = [event for event in (moment.gesture, moment.miss) if event]
            self._events += [moment.miss] if moment.miss else []
            self._events += exercise.step(moment.t, tries, moment.onset_t is not None)
            return
        exercise.step(moment)
        if (trainer := self.trainer) and trainer.cursor != self.settings.cursor:
            self._situation.settings = replace(self.settings, cursor=trainer.cursor)
            self._senses.cursor.settings = trainer.cursor

    def _begin(self, request: Begin) -> None:
        self.activity, self.exercise, t = request.activity, None, self.moment.t
        self._navigator.choose(Action.SLEEP)
        if request.activity is Activity.CALIBRATE:
            self.exercise = Calibrator(self.settings.signal, t, self._emit)
        elif request.activity is Activity.BAR:
            self.exercise = BarGame(request.seed, t, self._emit)
        elif request.activity is Activity.PRACTICE:
            self.exercise = Practice(request.task, request.seed, t)
        elif request.activity is Activity.TRAIN and request.plan:
            self.exercise = Trainer(request.plan, self.settings.cursor, t, self._emit)

    def _break_off(self) -> None:
        self._start_senses()
        self._navigator.interrupt()
        if isinstance(self.exercise, Calibrator):
            self.exercise.interrupt()
        elif self.trainer:
            self.trainer.interrupt()

    def _start_senses(self) -> None:
        settings, steering = self.settings, self._steering(self.settings)
        self._situation.can_steer = steering is not None
        self._senses = Senses(
            settings, steering, self.source_rate_hz, self._origin, self.sample, self._emit
        )

    def _steering(self, settings: ControlSettings) -> Calibration | None:
        """The calibration, if it can steer the cursor with these settings and this source."""
        fits = self.calibration and self.calibration.fits(settings.signal)
        within_reach = settings.signal.band_problem(self.source_rate_hz) is None
        return self.calibration if fits and within_reach else None

    def _emit(self, event: Event) -> None:
        if isinstance(event, Calibrated):
            self.calibration = replace(event.calibration, simulated=self.simulated)
            event = replace(event, calibration=self.calibration)
            steering = self._steering(self.settings)
            self._situation.can_steer = steering is not None
            self._senses.calibrate(self.settings, steering)
        self._events.append(event)
