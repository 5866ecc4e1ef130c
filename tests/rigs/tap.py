"""Stands where the engine would, and keeps all that a source posts."""

import numpy as np

from bmci.sources.source import Connected, SampleSink
from tests.rigs.waiting import wait_for


class Tap:
    """Runs ``source`` for the length of a ``with`` block."""

    def __init__(self, source):
        self.source, self._posted, self._samples = source, [], np.empty(0)

    def __enter__(self):
        self.source.start(SampleSink(self._posted.append))
        return self

    def __exit__(self, *_):
        self.source.stop(10)

    def until(self, condition):
        wait_for(condition, 30)

    def all(self, kind):
        return [message for message in list(self._posted) if isinstance(message, kind)]

    def first(self, kind):
        self.until(lambda: self.all(kind))
        return self.all(kind)[0]

    def samples(self, count):
        """The first stream's samples, once there are so many."""
        ring = self.first(Connected).ring

        def enough():
            self._samples = np.r_[self._samples, ring.read()]
            return len(self._samples) >= count

        self.until(enough)
        return self._samples
