"""What looks like a twitch and is none: a knock, a heartbeat, or hum that has got through."""

import math
from collections import deque
from itertools import pairwise

import numpy as np

from bmci.control.quality.hop import HOP, HOP_HZ, TINY, Hop
from bmci.dsp import RATE_HZ

_BLOCK = 25
_CYCLES = {50: RATE_HZ // 50, 60: round(RATE_HZ / 60)}


def is_mains(hop: Hop) -> bool:
    """Whether the hop repeats itself from one cycle of the mains to the next."""
    now = hop.wide[HOP:]
    for cycle in _CYCLES.values():
        before = hop.wide[HOP - cycle : -cycle]
        if now @ before > 0.85 * math.sqrt((now @ now) * (before @ before)):
            return True
    return False


def is_thump(hop: Hop) -> bool:
    """Whether nearly all the power lies below the muscle's."""
    return hop.now.slow > 20 * hop.now.muscle


def is_spike(hop: Hop) -> bool:
    """Whether one event of a few milliseconds, which has now ended, stands alone."""
    blocks = (hop.muscle * hop.muscle).reshape(-1, _BLOCK).sum(axis=1)
    peak = int(blocks.argmax())
    if not 12 <= peak < 32:
        return False
    alone = blocks[peak - 2 : peak + 6].sum()
    return bool(alone > 0.99 * (blocks.sum() - len(blocks) * _BLOCK * hop.rest.muscle + TINY))


class Heart:
    """Finds slow, brief events of one size at a steady 40 to 160 a minute."""

    def __init__(self) -> None:
        self._hops = 0
        self._recent: deque[Hop] = deque(maxlen=3)
        self._beats: deque[tuple[int, float]] = deque(maxlen=4)
        self.size = 0.0  # a beat's power in 20-450 Hz over one hop; 0 without a rhythm

    def feel(self, hop: Hop) -> None:
        self._hops += 1
        self._recent.append(hop)
        if len(self._recent) == 3:
            before, middle, after = (each.now for each in self._recent)
            if middle.slow > max(before.slow, after.slow, 5 * middle.muscle, 10 * hop.rest.slow):
                self._beats.append((self._hops, before.wide + middle.wide + after.wide))
        if len(self._beats) == self._beats.maxlen:
            times, sizes = zip(*self._beats, strict=True)
            gaps = [b - a for a, b in pairwise(times)]
            steady = min(gaps) >= 3 and max(gaps) <= min(min(gaps) + 2, 1.5 * HOP_HZ)
            if steady and max(sizes) < 2 * min(sizes):
                self._steady_until, self.size = times[-1] + 3 * HOP_HZ, max(sizes)
        if self.size and self._hops > self._steady_until:
            self.size = 0.0
