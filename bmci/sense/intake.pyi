from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.floating]

class Intake:
    def __init__(self, source_rate_hz: float, centre: bool = True) -> None: ...
    def process(self, raw: Samples) -> NDArray[np.float32]: ...
    def flush(self) -> NDArray[np.float32]: ...
