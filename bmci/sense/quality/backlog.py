"""Cuts a stream that comes in blocks of any size into pieces of the size that is wanted."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Samples = NDArray[np.float64]

_TOO_LARGE = 2.0**128  # for a float32, and so for the core's filters


class Backlog:
    """Samples that came in blocks of any size, and wait to be taken a hop at a time."""

    def __init__(self) -> None:
        self.size = self.taken = 0
        self._blocks: list[Samples] = [np.zeros(0)]
        self._last = 0.0

    def add(self, samples: ArrayLike) -> None:
        """Keep a copy of ``samples``."""
        block = np.array(samples, np.float64).ravel()
        self._blocks.append(block)
        self.size += len(block)

    def take(self, count: int) -> Samples:
        """At most ``count`` samples. As in the filters, a non-number repeats the sample before."""
        waiting = np.concatenate(self._blocks) if len(self._blocks) > 1 else self._blocks[0]
        samples, self._blocks = waiting[:count], [waiting[count:]]
        self.size -= len(samples)
        self.taken += len(samples)
        usable = np.abs(samples) < _TOO_LARGE
        if not usable.all():
            latest = np.maximum.accumulate(usable * np.arange(1, len(samples) + 1))
            samples = np.concatenate(([self._last], samples))[latest]
        if len(samples):
            self._last = float(samples[-1])
        return samples
