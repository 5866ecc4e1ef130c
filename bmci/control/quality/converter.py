"""Faults that only the source's own samples show: clipping, dropouts and jumps."""

import math
from collections import deque

import numpy as np

from bmci.control.quality.hop import HOP_HZ, Samples
from bmci.dsp import RATE_HZ


class Converter:
    """Call ``take`` once a hop, then read what it found."""

    def __init__(self, rate_hz: float, full_scale: float | None) -> None:
        self._fast = rate_hz >= RATE_HZ
        self._rail = 0.95 * full_scale if full_scale else math.inf
        self._run = max(16, round(0.004 * rate_hz))
        self._tops: deque[float] = deque(maxlen=10 * HOP_HZ)
        self._bottoms: deque[float] = deque(maxlen=10 * HOP_HZ)
        self._last: float | None = None
        self.steps: Samples = np.zeros(0)
        self.clipped = self.flat = self.stalled = False

    def take(self, raw: Samples) -> None:
        joined = np.concatenate([raw[:1] if self._last is None else [self._last], raw])
        self.steps = joined[1:] - joined[:-1]
        if not len(raw):
            return
        self._last, top, bottom = float(raw[-1]), float(raw.max()), float(raw.min())
        self._tops.append(top)
        self._bottoms.append(bottom)
        self.flat = top == bottom
        moving = self.steps[: len(raw) // self._run * self._run].reshape(-1, self._run) != 0
        self.stalled = self.flat or not moving.any(axis=1).all()
        self.clipped = (
            (top >= self._rail or top == max(self._tops)) and self._piled(raw, top, top - bottom)
        ) or (
            (-bottom >= self._rail or bottom == min(self._bottoms))
            and self._piled(-raw, -bottom, top - bottom)
        )

    def resolution(self) -> float:
        """The smallest step in this hop, which is one count of a converter."""
        return float(np.abs(self.steps[self.steps != 0]).min(initial=math.inf))

    def jumped(self) -> bool:
        """Whether one step outweighs the rest. No muscle is so quick, if the rate can show it."""
        return self._fast and bool(np.abs(self.steps).max() ** 2 > 0.3 * (self.steps @ self.steps))

    def _piled(self, raw: Samples, top: float, span: float) -> bool:
        """Whether samples pile up at ``top``. A true peak has more just under it than on it."""
        at_rail = top >= self._rail
        on = raw >= top - (0.004 * span if at_rail else 0)
        count = np.count_nonzero(on)
        if count < 3 or 2 * count <= np.count_nonzero(raw >= top - 0.03 * span):
            return False
        # Below full scale, chance and coarse counts also repeat a value.
        visits = np.count_nonzero(on[1:] > on[:-1])
        return at_rail or bool(visits >= 2 and span >= 200 * self.resolution())
