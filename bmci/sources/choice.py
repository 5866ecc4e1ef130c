"""From a SOURCE as people write it to the source itself."""

from bmci.control.settings import SignalSettings
from bmci.errors import BmciError
from bmci.frozen import frozen
from bmci.schema import setting
from bmci.sources.feed import Source


@frozen
class InputSettings:
    source: str = setting("", "mic, mic:NAME or serial:PORT, from `bmci devices`; empty: the demo")
    rate_hz: float = setting(0.0, "samples a second; 0 finds it out", (0, 1_000_000))
    channel: str = setting("", "the column, where a serial sensor prints several")
    baud: int = setting(115200, "a serial sensor's speed", (300, 4_000_000))


def is_device(source: str) -> bool:
    return source.partition(":")[0] in ("mic", "serial")


def open_source(
    settings: InputSettings, signal: SignalSettings, *, seed: int = 0, fast: bool = False
) -> Source:
    """Each kind is imported only when it is used, to keep start-up short."""
    kind, _, name = settings.source.partition(":")
    rate_hz, channel = settings.rate_hz or None, settings.channel or None
    if settings.source in ("", "demo"):
        from bmci.sources.demo import Demo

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
