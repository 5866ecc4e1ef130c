from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Samples: TypeAlias = NDArray[np.float64]

HOP: int
HOP_HZ: int
FRAME: int
BIN_HZ: int
SURVEY_HOPS: int
TINY: float
WINDOW: Samples

class Powers:
    wide: float
    slow: float
    muscle: float
    upper: float
    full: float
    level: float
    slope: float

class Hop:
    number: int
    now: Powers
    before: Powers
    rest: Powers
    echo: float
    full: Samples
    spectrum: Samples | None
    mains_hz: float | None
    hum_power: float
    hum_change: float
    def __init__(self, source_rate_hz: float) -> None: ...
    def add(self, samples: ArrayLike) -> None: ...
    def fill(self) -> bool: ...
    def measure(self, mean_step: float, dead: bool) -> None: ...
    def likeness(self, lag: int) -> float: ...
    def muscle_blocks(self, size: int) -> list[float]: ...
    def trace(self) -> Samples: ...
