"""The ``[input]`` section of a profile."""

from dataclasses import dataclass

from bmci.schema import setting


@dataclass(frozen=True)
class InputSettings:
    source: str = setting("", "mic, mic:NAME or serial:PORT, from `bmci devices`; empty: the demo")
    rate_hz: float = setting(0.0, "samples a second; 0 finds it out", (0, 1_000_000))
    channel: str = setting("", "the column, where a serial sensor prints several")
    baud: int = setting(115200, "a serial sensor's speed", (300, 4_000_000))

    @property
    def kind(self) -> str:
        """The KIND of a source written KIND:NAME."""
        return self.source.partition(":")[0]

    @property
    def name(self) -> str:
        """The NAME of a source written KIND:NAME; empty if it has none."""
        return self.source.partition(":")[2]
