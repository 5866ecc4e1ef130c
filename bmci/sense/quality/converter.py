"""What only the source's own samples show: clipping, dropouts, jumps and the size of one count."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bmci.dsp import RATE_HZ
from bmci.dsp.scans import Ranks, Scan, scan
from bmci.sense.quality.backlog import Backlog, Samples

HOP_HZ = 8  # the signal is judged a hop at a time

# A converter has stalled when it repeats one value for this long, and for this many samples.
_STALL_S = 0.005
_STALL_SAMPLES = 24
_FLAT_HOPS = HOP_HZ  # a sound card's noise always moves it within this time

_RAIL = 0.95  # of full scale: a sound card's own filter leaves a clipped top a little under it
_PEAK_HOPS = 10 * HOP_HZ  # a rail below full scale is the highest value of this long
# Both as shares of the hop's span, from its lowest sample to its highest.
_RAIL_RIPPLE = 0.004  # a sample this near a top at full scale is on it
_SHOULDER = 0.03  # a rounded peak has more samples this near its top than on it
_LEAST_PILE = 3  # samples
# Below full scale, chance and coarse counts also repeat a value. So the signal must come back to
# the top, and span so many counts.
_LEAST_VISITS = 2
_LEAST_COUNTS = 200

_REPEATS = 0.1  # of a hop's steps: if so many are nothing, the converter's counts matter
_COUNT_HOPS = 4 * HOP_HZ
_RECOUNT = 1.5  # an estimate of the count within this factor of the last one is no news


class Reading(NamedTuple):
    """One hop of the source's samples. A step leads from each sample to the next."""

    samples: Samples = np.zeros(0)
    scan: Scan = Scan(0, 0, 0, 0, 0, 0, math.inf, 0, 0)
    clipped: bool = False
    flat: bool = False  # nothing has moved for a second
    dead_above: float = math.inf  # the hop is a dropout if rest has more power than this
    step: float = 0.0  # one count of the converter; 0 until it has shown itself to be coarse


class Converter:
    """``add`` the source's samples as they come, and ``take`` a reading once a hop.

    The resampler holds samples back, so a hop is measured here a little before it is taken.
    """

    def __init__(self, rate_hz: float, full_scale: float | None) -> None:
        self._rate_hz = rate_hz
        self._rail = _RAIL * full_scale if full_scale else math.inf
        self._stall_samples = max(_STALL_SAMPLES, round(_STALL_S * rate_hz))
        self._backlog = Backlog()
        self._readings: deque[Reading] = deque()
        self._tops: deque[float] = deque(maxlen=_PEAK_HOPS)
        self._depths: deque[float] = deque(maxlen=_PEAK_HOPS)
        self._last: float | None = None  # the sample before the hop, to show the step into it
        self._hops = 0
        self._flat_hops = _FLAT_HOPS
        self._least_step = math.inf  # of the last hop that did not stall
        self._least_steps = Ranks(_COUNT_HOPS)  # of each hop that moved
        self._coarse = False
        self._count = 0.0

    def add(self, samples: ArrayLike) -> None:
        """Take the source's next samples."""
        self._backlog.add(samples)
        while self._backlog.size >= self._wanted():
            self._readings.append(self._measure())

    def take(self) -> Reading:
        """The next hop. At the end of a file, that is whatever is left."""
        return self._readings.popleft() if self._readings else self._measure()

    def _wanted(self) -> int:
        return math.ceil((self._hops + 1) * self._rate_hz / HOP_HZ) - self._backlog.taken

    def _measure(self) -> Reading:
        samples = self._backlog.take(self._wanted())
        self._hops += 1
        if not len(samples):
            return Reading(step=self._count)
        first = self._last is None  # then no step leads to the first sample
        found = scan(samples, samples.item(0) if self._last is None else self._last)
        self._last = samples.item(-1)
        self._coarse = self._coarse or found.repeats - first > _REPEATS * len(samples)
        # A coarse converter repeats itself at rest; one that was resolving the noise has stopped.
        if not found.step_power:
            self._flat_hops += 1
            flat = self._flat_hops >= _FLAT_HOPS
            dead_above = -math.inf if flat and self._rate_hz >= RATE_HZ else self._least_step**2
            return Reading(samples, found, False, flat, dead_above, self._count)
        self._flat_hops = 0
        self._learn_count(found.least_step)
        stalled = found.longest_stall >= self._stall_samples
        if not stalled:
            self._least_step = found.least_step
        self._tops.append(found.high)
        self._depths.append(-found.low)
        span = found.high - found.low
        clipped = self._is_piled(samples, 1, span) or self._is_piled(samples, -1, span)
        dead_above = self._least_step**2 if stalled and not clipped else math.inf
        return Reading(samples, found, clipped, False, dead_above, self._count)

    def _learn_count(self, least_step: float) -> None:
        """The lower quartile, because a bridged gap has finer steps, and a twitch coarser ones."""
        self._least_steps.add(least_step)
        if self._coarse:
            count = self._least_steps[len(self._least_steps) // 4]
            if not count / _RECOUNT < self._count < count * _RECOUNT:
                self._count = count

    def _is_piled(self, samples: Samples, sign: int, span: float) -> bool:
        """Whether samples pile up at the hop's highest value, or for a sign of -1 its lowest."""
        tops = self._tops if sign > 0 else self._depths
        top = tops[-1]
        at_rail = top >= self._rail
        if not at_rail and top < max(tops):
            return False
        raw = sign * samples
        on_top = raw >= top - (_RAIL_RIPPLE * span if at_rail else 0)
        pile = np.count_nonzero(on_top)
        if pile < _LEAST_PILE or 2 * pile <= np.count_nonzero(raw >= top - _SHOULDER * span):
            return False
        visits = np.count_nonzero(on_top[1:] & ~on_top[:-1])
        return at_rail or bool(visits >= _LEAST_VISITS and span >= _LEAST_COUNTS * self._least_step)
