"""A level meter on every sound input at once, for choosing the one that the sensor is on."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from bmci.errors import BmciError
from bmci.sources.microphone import Microphone, list_inputs
from bmci.sources.settings import InputSettings
from bmci.sources.sound_inputs import SoundInput
from bmci.sources.source import Connected, SampleSink

_READING_S = 0.1
_READINGS = 50  # between looks for new devices, for which every stream must be closed
_IDLE_READINGS = 10  # the same, while there is no input


@dataclass
class _Meter:
    stream: Connected | None = None

    def post(self, message: object) -> None:
        if isinstance(message, Connected):
            self.stream = message

    def read(self) -> float | None:
        """The deviation since the last reading, as a share of full scale."""
        if self.stream is None:
            return None
        samples = self.stream.ring.read()
        return float(samples.std()) if len(samples) else 0.0


def watch_inputs() -> Iterator[dict[SoundInput, float | None]]:
    """Each input's level, ten times a second for ever. None is an input that would not open."""
    while True:
        meters: dict[SoundInput, _Meter] = {}
        with suppress(BmciError):
            meters = {found: _Meter() for found in list_inputs()}
        microphones = [Microphone(InputSettings(f"mic:{found.name}")) for found in meters]
        try:
            for microphone, meter in zip(microphones, meters.values(), strict=True):
                microphone.start(SampleSink(meter.post))
            for _ in range(_READINGS if meters else _IDLE_READINGS):
                time.sleep(_READING_S)
                yield {found: meter.read() for found, meter in meters.items()}
        finally:
            for microphone in microphones:
                microphone.stop()
