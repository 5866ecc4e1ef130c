"""An evening of television by one twitch, with the SIMULATED user: python -m bench.scanning

Its reaction time is 0.35 +- 0.1 s, and its twitches are real ones spliced into simulated rest.
"""

import random
from dataclasses import replace

import numpy as np

from bench.recordings import real_twitches
from bmci.control.settings import Action, ControlSettings, Mode, ScanStyle
from bmci.control.states import State, StateChange
from bmci.dsp import RATE_HZ
from bmci.events import Command, Help
from bmci.session.pipeline import Pipeline
from bmci.session.request_kinds import Choose
from bmci.simulated.muscle import Muscle
from bmci.simulated.person import Person

# Switch on, set the volume, zap, go to numbered channels, mute two breaks, and switch off.
EVENING = [
    "power",
    *["volume-up"] * 3,
    *["channel-up"] * 5,
    "channel-down",
    *["1", "2", "enter"],
    *["volume-down"] * 2,
    *["mute", "mute"],
    "previous",
    *["channel-up"] * 3,
    *["4", "7", "enter"],
    *["volume-up"] * 2,
    *["mute", "mute"],
    *["channel-down"] * 2,
    "previous",
    *["volume-down"] * 3,
    "power",
]
BLOCK = 125


class SplicedMuscle(Muscle):
    """Rests as the simulated muscle does, and plays a real twitch whenever it is driven."""

    def __init__(self, bands, seed, twitches):
        super().__init__(RATE_HZ, bands, seed)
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


def simulate(settings, muscle, seed, wishes, *, awake, limit_s=1200):
    """Yield each event with what the user wanted at the time."""
    person, pipeline = Person(muscle, seed, wishes), Pipeline(settings, None, RATE_HZ, None)
    if awake:
        pipeline.apply(Choose(Action.RESUME))
    while person.wish and pipeline.session.sample < limit_s * RATE_HZ:
        for event in pipeline.process(person.act(pipeline.session.view, BLOCK)):
            yield event, person.wish
            if isinstance(event, Command):
                person.got(event.command)


def evening(settings, muscle, seed):
    """Right commands, wrong commands and minutes."""
    events = simulate(settings, muscle, seed, EVENING, awake=True)
    sent = [(event, wish) for event, wish in events if isinstance(event, Command)]
    right = sum(event.command == wish for event, wish in sent)
    return right, len(sent) - right, sent[-1][0].t / 60


def seconds_to_help(settings, muscle, seed):
    """From the first twitch, asleep, to the call."""
    first_t = None
    for event, _ in simulate(settings, muscle, seed, [Action.HELP], awake=False, limit_s=120):
        if event.name == "gesture" and first_t is None:
            first_t = event.t
        if isinstance(event, Help):
            return event.t - first_t
        assert event != StateChange(event.t, State.CONFIRM)
    return np.inf


def main(seeds=20):
    twitches, home = real_twitches(RATE_HZ), ControlSettings(mode=Mode.SCAN)
    bands = home.signal.bands
    print(
        f"SIMULATED user, {len(twitches)} real twitches, {seeds} evenings of {len(EVENING)} keys\n"
    )
    print("| Style | Pace, s | Right a minute | Wrong |\n|---|---|---|---|")
    for style, pace_s in [(ScanStyle.ROWS, p) for p in (0.9, 0.7, 1.2)] + [(ScanStyle.KEYS, 0.9)]:
        settings = replace(home, scan=replace(home.scan, style=style, pace_s=pace_s))
        runs = [evening(settings, SplicedMuscle(bands, n, twitches), n) for n in range(seeds)]
        right, wrong, minutes = np.sum(runs, axis=0)
        print(
            f"| {style} | {pace_s} | {right / minutes:.1f} | {wrong:.0f} of {right + wrong:.0f} |"
        )
    times = [seconds_to_help(home, SplicedMuscle(bands, n, twitches), n) for n in range(5 * seeds)]
    print(
        f"\nAsleep to a call for help: median {np.median(times):.1f} s, worst {max(times):.1f} s,"
        f" {np.mean(np.array(times) <= 10):.0%} of {len(times)} within 10 s"
    )


if __name__ == "__main__":
    main()
