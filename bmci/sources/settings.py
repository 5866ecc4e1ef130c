"""The ``[input]`` section of a profile."""

from dataclasses import dataclass

from bmci.schema import setting


@dataclass(frozen=True)
class InputSettings:
    """Which sensor to open, and how."""

    source: str = setting("", "mic:NAME, serial:PORT or brainflow:BOARD; empty: the demo")
    rate_hz: float = setting(0.0, "samples a second; 0 finds it out", (0, 1_000_000))
    channel: str = setting("", "a board's channel, or left or right of a stereo input")
    baud: int = setting(115200, "a serial sensor's speed", (300, 4_000_000))

    @property
    def kind(self) -> str:
        """The KIND of a source written KIND:NAME."""
        return self.source.partition(":")[0]

    @property
    def name(self) -> str:
        """The NAME of a source written KIND:NAME; empty if it has none."""
        return self.source.partition(":")[2]
