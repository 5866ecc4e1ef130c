import numpy as np
from numpy.typing import ArrayLike, NDArray

FRAME: int
FRAME_S: float
WINDOW_S: float
LAG: int

class ActivityMeter:
    frame: int
    now: float
    deviation: float
    rest: float
    baseline: float
    slow: bool
    raw_until_t: float
    def __init__(
        self,
        source_hz: float,
        above: ArrayLike,
        low: float,
        high: float,
        rest_s: float,
        kept_s: float,
    ) -> None: ...
    def add(self, samples: ArrayLike) -> None: ...
    def advance(self, following: bool, peak: float) -> bool: ...
    def learn_step(self, start: int, stop: int) -> None: ...
    @property
    def may_be_envelope(self) -> bool: ...
    def cut(self, start: int, stop: int) -> NDArray[np.float64]: ...
    def at(self, frame: int) -> float: ...
    def between(self, first: int, last: int) -> list[float]: ...
    def newest(self) -> list[float]: ...
