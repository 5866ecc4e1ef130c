"""The simulated user as a live source, for people who have no sensor yet."""

import time
from dataclasses import replace

import numpy as np

from bmci.dsp import BandPower
from bmci.events import Command, Event
from bmci.sense.calibration import CONTRACTION_S, Calibration, Survey
from bmci.sense.moment import TICK_HZ, WIDE_BAND_HZ, Moment
from bmci.sense.settings import SignalSettings
from bmci.simulated.muscle import Muscle
from bmci.simulated.person import Person
from bmci.sources.source import SampleSink, Source

_RATE_HZ = 8000.0  # as in the paper
_FAST_BLOCK_S = 1 / 16


def calibrate_muscle(signal: SignalSettings, seed: int = 0) -> Calibration:
    """Measure a simulated muscle's rest and maximal contraction, without the wait."""
    muscle = Muscle(_RATE_HZ, signal.bands, seed)
    samples = np.concatenate(
        [
            muscle.contract(round(2 * _RATE_HZ), (0.0, 0.0)),
            muscle.contract(round(CONTRACTION_S * _RATE_HZ), (1.0, 1.0)),
        ]
    )
    bands = (*signal.bands, WIDE_BAND_HZ)
    ticks = BandPower(_RATE_HZ, bands, order=signal.order, window_s=1 / TICK_HZ).process(samples)
    survey = Survey(signal)
    for n, powers in enumerate(ticks.tolist(), 1):
        survey.step(Moment(n / TICK_HZ, powers))
    return replace(survey.measure()[0], simulated=True)


class Demo(Source):
    """With ``fast``, it goes as quickly as the engine can follow."""

    label = "demo (simulated user)"
    simulated = True
    rate_hz = _RATE_HZ

    def __init__(self, signal: SignalSettings, seed: int = 0, fast: bool = False) -> None:
        super().__init__()
        self.person = Person(Muscle(_RATE_HZ, signal.bands, seed), seed)
        self._fast = fast

    def _stream(self, sink: SampleSink) -> None:
        sink.connect(_RATE_HZ, full_scale=1.0)
        sink.catch_up()
        block_s = _FAST_BLOCK_S if self._fast else sink.block_s
        due = time.monotonic()
        while self._wait_until(due):
            if sink.view:
                sink.push(self.person.act(sink.view, round(block_s * _RATE_HZ)).astype(np.float32))
            if self._fast:
                sink.catch_up()
            else:
                due += block_s

    def hear(self, event: Event) -> None:
        if isinstance(event, Command):
            self.person.got(event.command)
