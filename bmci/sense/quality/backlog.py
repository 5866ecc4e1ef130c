"""Cuts a stream that comes in blocks of any size into pieces of the size that is wanted."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bmci.dsp.scans import mend

Samples = NDArray[np.float64]


class Backlog:
    """Samples that came in blocks of any size, and wait to be taken a hop at a time."""

    def __init__(self) -> None:
        self.size = self.taken = 0
        self._blocks: list[Samples] = [np.zeros(0)]
        self._last = 0.0

    def add(self, samples: ArrayLike) -> None:
        """Keep a copy of ``samples``."""
        block = np.array(samples, np.float64)
        self._blocks.append(block)
        self.size += len(block)

    def take(self, count: int) -> Samples:
        """The next ``count`` samples, or as many as there are."""
        waiting = np.concatenate(self._blocks) if len(self._blocks) > 1 else self._blocks[0]
        samples, self._blocks = waiting[:count], [waiting[count:]]
        self.size -= len(samples)
        self.taken += len(samples)
        if len(samples):
            mend(samples, self._last)
            self._last = samples.item(-1)
        return samples
