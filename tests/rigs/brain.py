"""A planted brain in closed loop with a saved decoder and the Controller."""

from argparse import Namespace
from collections import deque

import numpy as np

from bmci import Controller
from bmci.cli.decoder_flag import with_decoder
from bmci.neuro import EcogDecoder
from bmci.schema import to_data
from bmci.store.profiles import Profile
from tests.neuro import planted

RATE_HZ, CHANNELS, STEP = 400, 8, 20
STEP_S = STEP / RATE_HZ
ELECTRODES = ((1, 2), (5, 6))  # that follow each output
_DEPTH = 6  # high gamma at full effort, in the background's own
_LOOP_S = 60  # after which the background repeats


class Brain:
    """High gamma on a few electrodes follows each effort, over a restless background."""

    def __init__(self, seed):
        random, shape = np.random.default_rng(seed), (_LOOP_S * RATE_HZ, CHANNELS)
        self._background = planted.cortex(random, *shape, RATE_HZ)
        self._gamma = _DEPTH * planted.noise_in(random, shape, (65, 140), RATE_HZ)
        self._done = 0

    def act(self, efforts):
        """(samples, outputs) from 0 to 1 in; (samples, channels) out."""
        rows = (self._done + np.arange(len(efforts))) % len(self._background)
        self._done += len(efforts)
        gains = np.zeros((len(efforts), CHANNELS))
        for effort, electrodes in zip(np.transpose(efforts), ELECTRODES, strict=False):
            gains[:, electrodes] = effort[:, None]
        return self._background[rows] + gains * self._gamma[rows]


def efforts(seconds, onsets_s, lengths_s, heights=((1,),)):
    """Each effort is held for its length. Lengths and heights repeat as needed."""
    table = np.zeros((round(seconds * RATE_HZ), len(heights[0])))
    for k, onset_s in enumerate(onsets_s):
        length_s = lengths_s[k % len(lengths_s)]
        start = round(onset_s * RATE_HZ)
        table[start : start + round(length_s * RATE_HZ)] = heights[k % len(heights)]
    return table


def train(path, outputs):
    """Save a decoder of twitches, or of held reaches to places on the screen."""
    random = np.random.default_rng(0)
    if outputs == 1:
        y = efforts(90, np.cumsum(random.uniform(1.5, 3.5, 35)), (0.3, 0.25, 0.9, 0.35))
    else:
        places = [(1, 0), (0, 1), (1, 1), *random.uniform(0, 1, (30, 2))]
        y = efforts(120, np.arange(1, 118, 3.5), (2.2,), places)
    EcogDecoder(RATE_HZ).fit(Brain(0).act(y), y).save(path)
    return path


class Loop:
    """What ``run --decoder`` does, a twentieth of a second at a time."""

    def __init__(self, decoder, seed=1):
        flags = Namespace(decoder=decoder, mode=None, channel=None, mvc=None, bands=None)
        profile, muscle = with_decoder(Profile(), flags)
        self.controller = Controller(
            muscle.rate_hz, to_data(profile.control), calibration=to_data(profile.calibration)
        )
        self.brain, self.convert = Brain(seed), muscle.start(RATE_HZ)
        self.t, self.events = 0.0, []

    def give(self, samples):
        events = self.controller.process(self.convert(samples))
        self.t += len(samples) / RATE_HZ
        self.events += events
        return events

    def hold(self, effort, seconds=STEP_S):
        return self.give(self.brain.act(np.tile(effort, (round(seconds * RATE_HZ), 1))))

    def named(self, name):
        return [event for event in self.events if event["event"] == name]

    def errands(self, mind, seconds=300):
        """Twitch as a simulated person's mind says, until it has all that it wished for.

        It is fitted first. The wish "speak" is for the first phrase of Talk.
        """
        usual = mind.route

        def route(wish):
            if wish != "speak":
                return usual(wish)
            return mind.keys[:1] if mind.page == "talk" else ["page:talk", "resume"]

        mind.route = route
        self.controller.begin("fit")
        while mind.wish and self.t < seconds:
            mind.think(self.t)
            now = self.t + STEP_S / 2
            for event in self.hold([any(start <= now < end for start, end in mind.twitches)]):
                mind.hear(event, self.t)
                if event["event"] == "speech":
                    mind.got("speak")

    def steer(self, goal, seconds=8.0):
        """Reach for a goal, correcting by a cursor seen 0.25 s late, and relax once it is hit."""
        aim, seen, end = np.array(goal), deque([np.array(goal)] * 5, 5), self.t + seconds
        while self.t < end:
            events = self.hold(aim.clip(0, 1))
            if any(event.get("outcome") == "hit" for event in events):
                break
            seen.append(self.named("frame")[-1]["cursor"])
            aim += 0.4 * STEP_S * (np.array(goal) - seen[0])
        self.hold([0, 0], 3)
