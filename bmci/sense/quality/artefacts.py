"""What looks like a twitch and is none: a knock, a heartbeat, or hum that has got through."""

import math
from collections import deque
from itertools import pairwise

from bmci.dsp import RATE_HZ
from bmci.sense.quality.converter import Converter
from bmci.sense.quality.hop import HOP_HZ, Hop, Powers

_CYCLES = RATE_HZ // 50, round(RATE_HZ / 60)
_BLOCK = 25  # samples: 6 ms


def is_mains(hop: Hop) -> bool:
    """Whether the hop repeats itself from one cycle of the mains to the next."""
    return max(map(hop.likeness, _CYCLES)) > 0.85


def is_leak(hop: Hop) -> bool:
    """Whether what stands out of rest is hum that the canceller misses, or has just caught."""
    caught = hop.hum_change**2 > 0.5 * max(hop.now.wide, hop.echo)
    return hop.now.wide > 3 * hop.rest.wide and (caught or is_mains(hop))


def is_knock(hop: Hop, converter: Converter) -> bool:
    """Whether what stands out of rest is a jump, a pop, or a swing below the muscle's band."""
    now, rest = hop.now, hop.rest
    excess = now.wide / rest.wide
    if excess < 3:
        return False
    swing = now.slow > 20 * now.muscle and excess > (25 if now.muscle > 4 * rest.muscle else 200)
    fresh = now.wide > hop.echo and (swing or converter.jumped(rest.slope / now.slope))
    return fresh or _is_pop(hop, excess)


def _is_pop(hop: Hop, excess: float) -> bool:
    """Whether one step or tap, now over, is all that stands out of rest.

    A lone motor unit is as brief, but it is smaller, and has less under 60 Hz than a step has.
    """
    step = hop.before.wide + hop.now.wide > 1.6 * (hop.before.muscle + hop.now.muscle)
    if excess < (25 if step else 400):
        return False
    blocks, rest = hop.muscle_blocks(_BLOCK), hop.rest.muscle
    peak = blocks.index(max(blocks))
    # Each moment passes once through this half of the frame.
    if not 14 <= peak < 34:
        return False
    return sum(blocks[peak - 2 : peak + 6]) - 8 * rest > 0.99 * (sum(blocks) - len(blocks) * rest)


class Heart:
    """Finds slow, brief events of one size that come steadily, 40 to 160 times a minute."""

    def __init__(self) -> None:
        self._recent: deque[Powers] = deque(maxlen=3)
        self._beats: deque[tuple[int, float]] = deque(maxlen=4)
        self._steady_at = self._contracted_at = -math.inf
        self.beat = 0.0  # the power of a hop that holds a beat, in 20-450 Hz; 0 without a rhythm

    def feel(self, hop: Hop) -> None:
        now, rest = hop.now, hop.rest
        self._recent.append(now)
        if now.muscle > max(now.slow, 10 * rest.muscle):
            self._contracted_at = hop.number
        if hop.number > self._steady_at + 20 * HOP_HZ:  # contractions hide the beats for a while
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
                self._steady_at, self.beat = hop.number, max(sizes)

    def is_alone(self, hop: Hop, calibrated_power: float) -> bool:
        """Whether beats tower over rest, and no contraction, recent or calibrated, over them."""
        return (
            hop.number <= self._steady_at + 2 * HOP_HZ
            and hop.number > self._contracted_at + 30 * HOP_HZ
            and self.beat > max(20 * hop.rest.wide, calibrated_power / 4)
        )
