"""What looks like a twitch and is none: a knock, a heartbeat, or hum that has got through."""

import math
from collections import deque
from itertools import pairwise

from bmci.control.quality.hop import HOP, HOP_HZ, Hop, Powers
from bmci.dsp import RATE_HZ

_BLOCK = 25  # samples: 6 ms


def is_mains(hop: Hop) -> bool:
    """Whether the hop repeats itself from one cycle of the mains to the next."""
    now = hop.wide[HOP:]
    for cycle in (RATE_HZ // 50, round(RATE_HZ / 60)):
        before = hop.wide[HOP - cycle : -cycle]
        if now @ before > 0.85 * math.sqrt((now @ now) * (before @ before)):
            return True
    return False


def is_spike(hop: Hop) -> bool:
    """Whether one event of under 50 ms, which has now ended, is all that stands out of rest."""
    blocks = (hop.muscle**2).reshape(-1, _BLOCK).sum(axis=1) - _BLOCK * hop.rest.muscle
    peak = int(blocks.argmax())
    # Each moment passes through this half of the frame once.
    return 14 <= peak < 34 and bool(blocks[peak - 2 : peak + 6].sum() > 0.99 * blocks.sum())


class Heart:
    """Finds slow, brief events of one size that come steadily, 40 to 160 times a minute."""

    def __init__(self) -> None:
        self._recent: deque[Powers] = deque(maxlen=3)
        self._beats: deque[tuple[int, float]] = deque(maxlen=4)
        self._number = self._steady_until = self._contracted_until = 0
        self._rest = 0.0
        self.beat = 0.0  # the power of a hop that holds a beat, in 20-450 Hz; 0 without a rhythm

    def feel(self, hop: Hop) -> None:
        now, rest = hop.now, hop.rest
        self._recent.append(now)
        self._number, self._rest = hop.number, rest.wide
        if now.muscle > max(now.slow, 10 * rest.muscle):
            self._contracted_until = hop.number + 30 * HOP_HZ
        if hop.number > self._steady_until:
            self.beat = 0.0
        if len(self._recent) < 3:
            return
        before, middle, _ = self._recent
        if middle.slow > max(before.slow, now.slow, 5 * middle.muscle, 10 * rest.slow):
            self._beats.append((hop.number, before.wide + middle.wide + now.wide))
            numbers, sizes = zip(*self._beats, strict=True)
            gaps = [b - a for a, b in pairwise(numbers)]
            steady = len(gaps) == 3 and 3 <= min(gaps) <= max(gaps) <= min(min(gaps) + 2, 12)
            if steady and max(sizes) < 2 * min(sizes):
                self._steady_until, self.beat = hop.number + 2 * HOP_HZ, max(sizes)

    def alone(self, calibrated_peak: float) -> bool:
        """Whether beats tower over rest, and no contraction, recent or calibrated, over them."""
        towering = self.beat > max(20 * self._rest, calibrated_peak / 4)
        return towering and self._number > self._contracted_until
