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
        self._run = bytes(max(24, round(0.005 * rate_hz)))  # so many equal samples are no chance
        self._extremes: list[deque[float]] = [deque(maxlen=10 * HOP_HZ) for _ in "+-"]
        self._steps: Samples = np.zeros(0)
        self.mean_step = 0.0
        self.clipped = self.flat = self.stalled = False

    def take(self, raw: Samples) -> None:
        """``raw`` begins with the last sample of the hop before."""
        top, bottom = (float(raw.max()), float(raw.min())) if len(raw) else (0.0, 0.0)
        if not math.isfinite(top - bottom):
            raw, top, bottom = np.zeros(len(raw)), 0.0, 0.0
        self._steps = steps = raw[1:] - raw[:-1]
        self.mean_step = float(steps @ steps) / max(len(steps), 1)
        self.flat = top == bottom
        self.stalled = self.flat or self._run in (steps != 0).tobytes()
        self.clipped = False
        for sign, peak, peaks in zip((1, -1), (top, -bottom), self._extremes, strict=True):
            peaks.append(peak)
            if len(raw) and (peak >= self._rail or peak == max(peaks)):
                self.clipped |= self._piled(sign * raw, peak, top - bottom)

    def resolution(self) -> float:
        """The smallest step in this hop, which is one count of a converter."""
        return float(np.abs(self._steps[self._steps != 0]).min(initial=math.inf))

    def jumped(self) -> bool:
        """Whether one step outweighs the rest. No muscle is so quick, if the rate can show it."""
        largest = float(np.abs(self._steps).max(initial=0))
        return self._fast and largest**2 > 0.2 * self.mean_step * len(self._steps)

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
