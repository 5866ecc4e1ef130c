"""Signals for whole-system tests, made by the simulated user."""

import numpy as np

from bmci.events import Command, Help
from bmci.session.pipeline import Pipeline
from bmci.simulated.demo import calibrate_muscle
from bmci.simulated.muscle import Muscle
from bmci.simulated.person import Person


def contractions(steps, bands=((80, 100), (130, 150)), rate_hz=4000, seed=0):
    """``steps`` are (seconds, drive), and a drive of 1 is the strongest."""
    muscle = Muscle(rate_hz, bands, seed)
    return np.concatenate([muscle.contract(round(s * rate_hz), (d, d)) for s, d in steps])


def performance(settings, wishes, rate_hz=8000, seed=0):
    """The signal with which the simulated user gets its wishes, and the commands that it gave."""
    person = Person(Muscle(rate_hz, settings.signal.bands, seed), seed, wishes)
    pipeline = Pipeline(settings, calibrate_muscle(settings.signal), rate_hz, 1.0)
    blocks, commands = [person.muscle.contract(2 * rate_hz, (0, 0))], []
    pipeline.process(blocks[0].astype(np.float32))
    while person.wish:
        assert pipeline.session.view.t < 300, f"it never got {person.wish}"
        blocks.append(person.act(pipeline.session.view, rate_hz // 32))
        for event in pipeline.process(blocks[-1].astype(np.float32)):
            if isinstance(event, Command):
                commands.append(event.command)
                person.got(event.command)
            elif isinstance(event, Help):
                person.got("help")
    return np.concatenate([*blocks, person.muscle.contract(rate_hz, (0, 0))]), commands
