from collections.abc import Iterable

from bmci.sense.quality.hop import Samples

SURVEYS: int

def lines(
    spectrum: Samples, near: int, far: int, first: int, last: int, ratio: float
) -> list[int]: ...

class Pitch:
    def measure(self, frame: Samples, survey: int | None) -> float: ...

class Average:
    def add(self, spectrum: Samples, keep: float) -> None: ...
    def medians(self, spans: Iterable[tuple[int, int]]) -> list[float]: ...
