"""False wakes and commands from activity that means nothing: python -m bench.sleep [HOURS SEED]"""

import multiprocessing
import sys
from collections import Counter
from dataclasses import replace

from bench.recordings import every_signal
from bmci import BmciError
from bmci.control.settings import Action, ControlSettings, Mode, Preset
from bmci.control.states import State
from bmci.dsp import RATE_HZ
from bmci.runtime.replay import calibrate_signal
from bmci.session.pipeline import Pipeline
from bmci.session.request_kinds import Choose
from bmci.simulated.demo import calibrate_muscle
from tests.rigs.daily_life import daily_life

HOME = ControlSettings()
SCAN = replace(HOME, mode=Mode.SCAN)
# Name, settings, and whether it is woken again the moment that it falls asleep.
CASES = [
    ("home, asleep", SCAN, False),  # until it wakes, the mode makes no difference
    ("home, cursor, held awake", HOME, True),
    ("home, scan, held awake", SCAN, True),
    ("paper", Preset.PAPER.applied(HOME), False),
]


def tally(pipeline, blocks, held_awake=False):
    counts = Counter()
    for block in blocks:
        if held_awake and pipeline.session.view.control.state in (State.ASLEEP, State.HELP):
            pipeline.apply(Choose(Action.STOP_CALLING))
            pipeline.apply(Choose(Action.RESUME))
        for event in pipeline.process(block):
            counts[event.name] += 1
            counts["wake"] += getattr(event, "state", None) is State.OFFER
    counts["hours"] = pipeline.session.sample / RATE_HZ / 3600
    return counts


def simulated(settings, hours, held_awake=False, seed=0, gap_s=20.0):
    pipeline = Pipeline(settings, calibrate_muscle(settings.signal), RATE_HZ, 1.0)
    return tally(pipeline, daily_life(hours * 3600, settings.signal.bands, seed, gap_s), held_awake)


def real(settings, held_awake=False):
    """Every muscle channel of every recording, each calibrated on its own strongest 5 s."""
    total = Counter()
    for signal in every_signal():
        try:
            calibration, doubt = calibrate_signal(signal, settings, None)
        except BmciError:
            calibration, doubt = None, None
        pipeline = Pipeline(
            settings, None if doubt else calibration, signal.rate_hz, signal.full_scale
        )
        samples, size = signal.read()[:, 0], round(signal.rate_hz)
        blocks = (samples[n : n + size] for n in range(0, len(samples), size))
        total.update(tally(pipeline, blocks, held_awake))
    return total


def row(hours, seed, name, settings, held):
    cells = [name]
    for counts in simulated(settings, hours, held, seed), real(settings, held):
        cells += [f"{counts[k] / counts['hours']:.1f} ({counts[k]})" for k in ("wake", "command")]
    return f"| {' | '.join(cells)} |"


def main(hours=8, seed=0):
    print(f"| Setting | SIMULATED {hours:g} h: wakes/h | Commands/h | Real: wakes/h | Commands/h |")
    print("|---" * 5 + "|")
    with multiprocessing.Pool() as pool:
        print(*pool.starmap(row, [(hours, seed, *case) for case in CASES], chunksize=1), sep="\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
