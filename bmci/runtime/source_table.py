"""From a SOURCE as people write it to the source itself."""

from bmci.errors import BmciError
from bmci.sense.settings import SignalSettings
from bmci.sources.settings import InputSettings
from bmci.sources.source import Source


def is_device(source: str) -> bool:
    return source.partition(":")[0] in ("mic", "serial")


def open_source(
    settings: InputSettings, signal: SignalSettings, *, seed: int = 0, fast: bool = False
) -> Source:
    """Each kind is imported only when it is used, to keep start-up short."""
    kind, _, name = settings.source.partition(":")
    rate_hz, channel = settings.rate_hz or None, settings.channel or None
    if settings.source in ("", "demo"):
        from bmci.simulated.demo import Demo

        return Demo(signal, seed, fast)
    if kind == "mic":
        from bmci.sources.microphone import Microphone

        return Microphone(name, rate_hz)
    if kind == "serial":
        from bmci.sources.serial_sensor import SerialSensor

        if not name:
            raise BmciError(
                "Name the sensor's port, as in serial:/dev/ttyUSB0. See `bmci devices`."
            )
        return SerialSensor(name, settings.baud, rate_hz, channel)
    from bmci.files import open_signal
    from bmci.sources.playback import Playback

    return Playback(settings.source, open_signal(settings.source, channel, rate_hz))
