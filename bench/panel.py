"""The SIMULATED panel in closed loop with the public Controller, for benchmarks and tests."""

import random

import numpy as np

from bmci import Controller
from bmci.dsp import RATE_HZ
from bmci.simulated.muscle import Muscle
from bmci.simulated.person import FULL_SCALE, Person

BANDS = ((80, 100), (130, 150))
BLOCK = RATE_HZ // 32
# How often each key is wanted when it is not the last one again.
_HABITS = {
    "channel-up": 20,
    "channel-down": 10,
    "volume-up": 14,
    "volume-down": 14,
    "mute": 10,
    "previous": 5,
    "enter": 5,
    "power": 2,
    **dict.fromkeys("0123456789", 2),
}


def evening(count, seed):
    """The keys of an evening of television, of which three in ten repeat the last."""
    draw, keys = random.Random(seed), []
    while len(keys) < count:
        [key] = draw.choices(list(_HABITS), list(_HABITS.values()))
        if keys and draw.random() < 0.3:
            key = keys[-1]
        elif keys and key == keys[-1]:
            continue
        keys.append(key)
    return keys


class SplicedMuscle(Muscle):
    """Rests as the simulated muscle does, and plays one of ``twitches`` whenever it is driven.

    They are scaled to a rest of deviation 1.
    """

    def __init__(self, seed, twitches):
        super().__init__(RATE_HZ, BANDS, seed)
        self._twitches, self._choose = twitches, random.Random(seed).choice
        self._rest_rms = super().contract(RATE_HZ, (0, 0)).std()
        self._playing, self._driven = np.zeros(0), False

    def contract(self, count, drives):
        if max(drives) and not self._driven:
            self._playing = self._choose(self._twitches) * self._rest_rms
        self._driven = bool(max(drives))
        samples, now = super().contract(count, (0, 0)), self._playing[:count]
        samples[: len(now)] += now
        self._playing = self._playing[count:]
        return samples


class Sitting:
    """One person at one Controller. ``events`` has all but frames, each with the ``wish`` then."""

    def __init__(self, traits, seed, settings=None, twitches=None):
        settings = settings or {"mode": "scan"}
        muscle = SplicedMuscle(seed, twitches) if twitches else Muscle(RATE_HZ, BANDS, seed)
        stepping = settings.get("scan", {}).get("style") == "step"
        self.person = Person(muscle, seed, (), traits, stepping)
        self.controller = Controller(RATE_HZ, settings, full_scale=FULL_SCALE)
        self.events = []
        self.disturb = lambda t, samples: samples

    def until(self, done, limit_s):
        """Go on until ``done()``, and say whether that came in time."""
        end_t = self.person.t + limit_s
        while not done():
            if (t := self.person.t) >= end_t:
                return False
            for event in self.controller.process(self.disturb(t, self.person.act(BLOCK))):
                self.person.hear(event)
                if event["event"] != "frame":
                    self.events.append(event | {"wish": self.person.wish})
        return True

    def wait(self, seconds):
        self.until(lambda: False, seconds)

    def named(self, name, after_t=0.0):
        return [e for e in self.events if e["event"] == name and e["t"] >= after_t]

    def fit(self):
        """The ``fitted`` event."""
        self.controller.begin("fit")
        seen = len(self.events)
        assert self.until(lambda: any(e["event"] == "fitted" for e in self.events[seen:][-9:]), 150)
        return self.named("fitted")[-1]

    def get(self, wishes, limit_s):
        """Seconds until it has had all its wishes, or infinity. Asleep, from its first try."""
        mind = self.person.mind
        mind.want(wishes)
        tries = mind.tries
        self.until(lambda: mind.tries > tries or not mind.wish, limit_s)
        start_t = self.person.t
        return self.person.t - start_t if self.until(lambda: not mind.wish, limit_s) else np.inf

    def watch_television(self, keys):
        """Right commands, wrong commands and minutes, starting awake."""
        self.controller.choose("resume")
        start_t = self.person.t
        self.get(keys, 60 * len(keys))
        sent = self.named("command", start_t)
        right = sum(event["command"] == event["wish"] for event in sent)
        return right, len(sent) - right, (self.person.t - start_t) / 60

    def from_asleep(self, wish, rest_s=10, limit_s=180):
        """Seconds from the first try, asleep, to one key or to the call for help."""
        self.person.mind.want(())
        self.controller.choose("stop-calling")
        self.controller.choose("sleep")
        self.wait(rest_s)
        return self.get([wish], limit_s)
