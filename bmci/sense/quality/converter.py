"""Faults that only the source's own samples show: clipping, dropouts and jumps."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bmci.dsp import RATE_HZ
from bmci.sense.quality.hop import HOP_HZ, Backlog, Samples

# A converter has stalled when it repeats one value for this long, and for this many samples.
_STALL_S = 0.005
_STALL_SAMPLES = 24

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

# A jump is one step that holds this share of the steps' power, less what rest accounts for.
_JUMP_SHARE = 0.98
_REST_ALLOWANCE = 1.3  # rest is the least of recent hops, so a typical one has this much more
_LEAST_JUMP_SHARE = 0.2  # the largest step of plain noise stays under this


class Steps(NamedTuple):
    """What one hop's steps, from each of the source's samples to the next, showed."""

    mean_square: float = 0.0
    largest_share: float = 0.0  # of their power, in one of them
    clipped: bool = False
    dead_above: float = math.inf  # the hop is a dropout if rest has more power than this


class Converter:
    """``add`` the source's samples as they come. Call ``take`` once a hop, then read what it found.

    The resampler holds samples back, so a hop is measured here a little before it is taken.
    """

    def __init__(self, rate_hz: float, full_scale: float | None) -> None:
        self.mean_step = 0.0  # the mean square from one sample to the next
        self.clipped = self.dropout = False
        self._rate_hz = rate_hz
        self._rail = _RAIL * full_scale if full_scale else math.inf
        self._stall_samples = max(_STALL_SAMPLES, round(_STALL_S * rate_hz))
        self._backlog = Backlog()
        self._measured: deque[Steps] = deque()
        self._tops: deque[float] = deque(maxlen=_PEAK_HOPS)
        self._depths: deque[float] = deque(maxlen=_PEAK_HOPS)
        self._last: Samples = np.zeros(0)  # the sample before the hop, to show the step into it
        self._hops = 0
        self._flat_hops = HOP_HZ
        self._count = math.inf  # the least step of the last hop that did not stall
        self._largest_share = 0.0

    def add(self, samples: ArrayLike) -> None:
        """Take the source's next samples."""
        self._backlog.add(samples)
        while self._backlog.size >= self._wanted():
            self._measured.append(self._measure())

    def take(self, rest_power: float) -> None:
        """Move on to the next hop. At the end of a file, that is whatever is left."""
        steps = self._measured.popleft() if self._measured else self._measure()
        self.mean_step, self._largest_share = steps.mean_square, steps.largest_share
        self.clipped, self.dropout = steps.clipped, rest_power > steps.dead_above

    def jumped(self, usual_share: float) -> bool:
        """Whether one step is all that the hop adds to the ``usual_share`` of its steps' power.

        No muscle is so quick, if the rate can show it.
        """
        least_share = max(_LEAST_JUMP_SHARE, _JUMP_SHARE - _REST_ALLOWANCE * usual_share)
        return self._rate_hz >= RATE_HZ and self._largest_share > least_share

    def _wanted(self) -> int:
        return math.ceil((self._hops + 1) * self._rate_hz / HOP_HZ) - self._backlog.taken

    def _measure(self) -> Steps:
        raw = np.concatenate((self._last, self._backlog.take(self._wanted())))
        self._last = raw[-1:]
        self._hops += 1
        sizes = np.abs(raw[1:] - raw[:-1])
        power = float(sizes @ sizes)
        # A coarse converter repeats itself at rest; one that was resolving the noise has stopped.
        if not power:
            self._flat_hops += 1
            return Steps(dead_above=-math.inf if self._flat_hops >= HOP_HZ else self._count**2)
        self._flat_hops = 0
        moves = sizes[sizes > 0]
        stalled = len(sizes) - len(moves) >= self._stall_samples and self._stalls(sizes)
        if not stalled:
            self._count = float(moves.min())
        top, bottom = float(raw.max()), float(raw.min())
        self._tops.append(top)
        self._depths.append(-bottom)
        span = top - bottom
        return Steps(
            mean_square=power / len(sizes),
            largest_share=float(moves.max()) ** 2 / power,
            clipped=self._is_piled(raw, self._tops, span)
            or self._is_piled(-raw, self._depths, span),
            dead_above=self._count**2 if stalled else math.inf,
        )

    def _stalls(self, sizes: Samples) -> bool:
        moved_at = np.concatenate(([-1], np.flatnonzero(sizes), [len(sizes)]))
        return bool(np.diff(moved_at).max() > self._stall_samples)

    def _is_piled(self, raw: Samples, tops: deque[float], span: float) -> bool:
        """Whether samples pile up at the hop's highest value, which is the last of ``tops``."""
        top = tops[-1]
        at_rail = top >= self._rail
        if not at_rail and top < max(tops):
            return False
        on_top = raw >= top - (_RAIL_RIPPLE * span if at_rail else 0)
        pile = np.count_nonzero(on_top)
        if pile < _LEAST_PILE or 2 * pile <= np.count_nonzero(raw >= top - _SHOULDER * span):
            return False
        visits = np.count_nonzero(on_top[1:] & ~on_top[:-1])
        return at_rail or bool(visits >= _LEAST_VISITS and span >= _LEAST_COUNTS * self._count)
