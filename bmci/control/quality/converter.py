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
        self._stall = bytes(max(24, round(0.005 * rate_hz)))  # so many steps of nothing
        self._extremes: list[deque[float]] = [deque(maxlen=10 * HOP_HZ) for _ in "+-"]
        self._steps: Samples = np.zeros(0)
        self._lively_steps = self._steps  # of the last hop that did not stall
        self._flat_hops = HOP_HZ
        self.mean_step = 0.0
        self.clipped = self.dropout = False

    def take(self, raw: Samples, rest_power: float) -> None:
        top, bottom = (float(raw.max()), float(raw.min())) if len(raw) else (0.0, 0.0)
        self.mean_step, self.clipped, stalled = 0.0, False, True
        if 0 < top - bottom < math.inf:
            self._flat_hops, self._steps = 0, raw[1:] - raw[:-1]
            self.mean_step = float(self._steps @ self._steps) / len(self._steps)
            stalled = self._stall in (self._steps != 0).tobytes()
            self._lively_steps = self._lively_steps if stalled else self._steps
            for sign, peak, peaks in zip((1, -1), (top, -bottom), self._extremes, strict=True):
                peaks.append(peak)
                if peak >= self._rail or peak == max(peaks):
                    self.clipped |= self._piled(sign * raw, peak, top - bottom)
        else:
            self._flat_hops += 1
        # A coarse converter repeats itself at rest; one that was resolving the noise has stopped.
        self.dropout = self._flat_hops >= HOP_HZ or (stalled and rest_power > self._count() ** 2)

    def jumped(self, usual_share: float) -> bool:
        """Whether one step is all that the hop adds to the ``usual_share`` of its steps' power.

        No muscle is so quick, if the rate can show it.
        """
        if not (self._fast and self.mean_step):
            return False
        share = float(np.abs(self._steps).max()) ** 2 / (self.mean_step * len(self._steps))
        return share > max(0.2, 0.98 - 1.3 * usual_share)

    def _count(self) -> float:
        """The smallest step, which is one count of a converter."""
        return float(np.abs(self._lively_steps[self._lively_steps != 0]).min(initial=math.inf))

    def _piled(self, raw: Samples, top: float, span: float) -> bool:
        """Whether samples pile up at ``top``. A true peak has more just under it than on it."""
        at_rail = top >= self._rail
        on = raw >= top - (0.004 * span if at_rail else 0)
        count = np.count_nonzero(on)
        if count < 3 or 2 * count <= np.count_nonzero(raw >= top - 0.03 * span):
            return False
        # Below full scale, chance and coarse counts also repeat a value.
        visits = np.count_nonzero(on[1:] > on[:-1])
        return at_rail or bool(visits >= 2 and span >= 200 * self._count())
