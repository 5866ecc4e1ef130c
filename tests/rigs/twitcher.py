"""Works a control state machine with made-up moments, where a test needs exact timing."""

from bmci.control.navigator import Navigator
from bmci.control.pages.page import Situation
from bmci.events import Command, Gesture, GestureKind
from bmci.sense.gestures import Miss, MissReason
from bmci.sense.moment import TICK_HZ, Moment

RECOGNITION_S = 0.25


class Twitcher:
    def __init__(self, settings, can_steer=True):
        self.events, self.t = [], 0.0
        self.navigator = Navigator(Situation(settings, can_steer), 0.0, self.hear)

    def hear(self, event):
        self.events.append(event)

    @property
    def view(self):
        return self.navigator.view

    @property
    def lit(self):
        return tuple(key.name for key in self.view.scan.lit) if self.view.scan else ()

    @property
    def goals(self):
        return tuple(target.goal for target in self.view.goals.targets)

    @property
    def commands(self):
        return [event.command for event in self.events if isinstance(event, Command)]

    def tick(self, **fields):
        self.t += 1 / TICK_HZ
        self.navigator.step(Moment(self.t, **({"position": (0.0, 0.0)} | fields)))

    def wait(self, seconds, **fields):
        for _ in range(round(seconds * TICK_HZ)):
            self.tick(**fields)

    def until(self, condition, seconds=30):
        """Rest until it holds, and say whether it came to."""
        end = self.t + seconds
        while not condition() and self.t < end:
            self.tick()
        return bool(condition())

    def twitch(self, seconds=0.2):
        onset = self.t
        self.wait(seconds + RECOGNITION_S, onset_t=onset)
        kind = GestureKind.LONG if seconds > 0.55 else GestureKind.SHORT
        self.tick(gesture=Gesture(onset, seconds, kind, 10.0, self.t))

    def hold(self):
        onset = self.t
        self.wait(1.6, onset_t=onset)
        self.tick(miss=Miss(onset, 1.6, MissReason.TOO_LONG), stray=True)

    def pattern(self):
        self.wait(2)
        self.twitch()
        self.wait(0.3)
        self.twitch()
        for _ in range(2):
            self.until(lambda: self.view.prompting, 5)
            self.wait(0.35)
            self.twitch()

    def pick(self, key):
        """Twitch whenever it is lit, until it is the only thing lit."""
        while self.until(lambda: not self.view.scan or key in self.lit):
            if not self.view.scan:
                break
            alone = len(self.view.scan.lit) == 1
            self.wait(0.35)
            self.twitch()
            if alone:
                break

    def steer(self, goal):
        self.wait(0.1)
        self.wait(0.5, position=(goal.x, goal.y))
        self.wait(0.1)
