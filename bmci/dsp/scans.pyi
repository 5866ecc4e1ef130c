from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

class Scan(NamedTuple):
    mean: float
    deviation: float
    low: float
    high: float
    step_power: float  # the steps' mean square
    largest_step: float
    least_step: float  # but for those of nothing
    repeats: int  # steps of nothing
    longest_stall: int  # the most of those in a row

def mend(samples: NDArray[np.float64], before: float) -> None: ...
def scan(samples: NDArray[np.float64], before: float) -> Scan: ...
def mean_squares(samples: NDArray[np.float64]) -> list[float]: ...
def lines(
    spectrum: NDArray[np.float64], near: int, far: int, first: int, last: int, ratio: float
) -> list[int]: ...
