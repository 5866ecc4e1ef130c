"""What looks like a twitch and is none: a knock, a heartbeat, or hum that has got through."""

import math
from collections import deque
from itertools import pairwise

from bmci.dsp import RATE_HZ
from bmci.sense.quality.converter import HOP_HZ
from bmci.sense.quality.hop import RAISED, Hop, Powers

# Every ratio here is of powers.
_CYCLES = RATE_HZ // 50, round(RATE_HZ / 60)  # samples
_REPEATING = 0.85  # correlation with the cycle before; a muscle's stays far under it
_CAUGHT_SHARE = 0.5  # of the hop: if the removed hum changed by more, the hop is that change

# A swinging cable is slow. A deep muscle is slow too, but never this slow.
_SWING_TO_MUSCLE = 20
_MUSCLE_MOVED = 4  # times rest in the muscle's band: enough to pass for a twitch
_SWING_EXCESS = 25  # times rest, if the muscle's band moved with it
_LONE_SWING_EXCESS = 200  # times rest, if not: only then does it spill into the gestures' band

# A jump is one step that holds this share of the steps' power, less what rest accounts for.
_JUMP_SHARE = 0.98
_REST_ALLOWANCE = 1.3  # rest is the least of recent hops, so a typical one has this much more
_LEAST_JUMP_SHARE = 0.2  # the largest step of plain noise stays under this

# A lone motor unit is as brief as a pop, but it is smaller, and has less under 60 Hz than a step.
_STEP_TO_MUSCLE = 1.6  # 20-450 Hz over 60-450 Hz
_STEP_EXCESS = 25  # times rest
_TAP_EXCESS = 400  # times rest: more than one motor unit gives
_BLOCK = 25  # samples: 6 ms
_POP_BLOCKS = range(-2, 6)  # around its peak: the rise, and the filter's ringing
_JUDGED_BLOCKS = range(14, 34)  # each moment passes once through this half of the frame
_POP_SHARE = 0.99  # of all that the frame has above rest

_BEAT_TO_MUSCLE = 5  # a heartbeat's 10-40 Hz over its 60-450 Hz
_CLEAR = 10  # times rest: a beat, or a contraction, that is beyond doubt
_BEATS = 4  # in a row make a rhythm
_FASTEST_HOPS, _SLOWEST_HOPS = 3, 12  # from beat to beat: 160 to 40 a minute
_JITTER_HOPS = 2
_BEAT_SPREAD = 2  # the largest of those beats over the smallest
_RHYTHM_KEPT_HOPS = 20 * HOP_HZ  # contractions hide the beats for a while
_BEATING_HOPS = 2 * HOP_HZ
_CONTRACTION_KEPT_HOPS = 30 * HOP_HZ
_TOWERING = 20  # times rest
_BEAT_SHARE = 1 / 4  # of the calibrated peak: a beat under this cannot be taken for an effort


def is_mains(hop: Hop) -> bool:
    """Whether the hop repeats itself from one cycle of the mains to the next."""
    return max(map(hop.likeness, _CYCLES)) > _REPEATING


def is_stray_hum(hop: Hop) -> bool:
    """Whether what stands out of rest is hum that the canceller misses, or has just caught."""
    if not (hop.can_hum and hop.reading.scan.step_power):
        return False
    caught = hop.hum_change**2 > _CAUGHT_SHARE * max(hop.now.wide, hop.echo)
    return hop.now.wide > RAISED * hop.rest.wide and (caught or is_mains(hop))


def is_swing(hop: Hop) -> bool:
    """Whether what stands out of rest is a slow swing, below the muscle's band."""
    now, rest = hop.now, hop.rest
    muscle_moved = now.muscle > _MUSCLE_MOVED * rest.muscle
    least_excess = _SWING_EXCESS if muscle_moved else _LONE_SWING_EXCESS
    large = now.wide > max(least_excess * rest.wide, hop.echo)
    return large and now.slow > _SWING_TO_MUSCLE * now.muscle


def is_click(hop: Hop) -> bool:
    """Whether what stands out of rest is one jump or pop, which is too brief to be a twitch."""
    excess = hop.now.wide / hop.rest.wide
    return excess > RAISED and (_is_jump(hop) or _is_pop(hop, excess))


def _is_jump(hop: Hop) -> bool:
    """Whether one step is all that the hop adds to rest. A fast source shows no muscle so quick."""
    at_rest = _REST_ALLOWANCE * hop.rest.steps / hop.now.steps
    share = max(_LEAST_JUMP_SHARE, _JUMP_SHARE - at_rest)
    alone = hop.reading.scan.largest_step**2 > share * hop.now.steps * len(hop.reading.samples)
    return alone and hop.source_rate_hz >= RATE_HZ and hop.now.wide > hop.echo


def _is_pop(hop: Hop, excess: float) -> bool:
    """Whether one step or tap, now over, is all that stands out of rest."""
    step = hop.before.wide + hop.now.wide > _STEP_TO_MUSCLE * (hop.before.muscle + hop.now.muscle)
    if excess < (_STEP_EXCESS if step else _TAP_EXCESS):
        return False
    blocks = [power - hop.rest.muscle for power in hop.muscle_blocks(_BLOCK)]
    peak = blocks.index(max(blocks))
    if peak not in _JUDGED_BLOCKS:
        return False
    return sum(blocks[peak + offset] for offset in _POP_BLOCKS) > _POP_SHARE * sum(blocks)


def _is_pulse(gaps: list[int]) -> bool:
    return min(gaps) >= _FASTEST_HOPS and max(gaps) <= min(min(gaps) + _JITTER_HOPS, _SLOWEST_HOPS)


class Heart:
    """Finds slow, brief events of one size that come steadily, 40 to 160 times a minute."""

    def __init__(self) -> None:
        self._recent: deque[Powers] = deque(maxlen=3)
        self._beats: deque[tuple[int, float]] = deque(maxlen=_BEATS)
        self._steady_at = self._contracted_at = -math.inf
        self.beat = 0.0  # the power of a hop that holds a beat, in 20-450 Hz; 0 without a rhythm

    def feel(self, hop: Hop) -> None:
        """Take the next hop."""
        now, rest = hop.now, hop.rest
        self._recent.append(now)
        if now.muscle > max(now.slow, _CLEAR * rest.muscle):
            self._contracted_at = hop.number
        if hop.number > self._steady_at + _RHYTHM_KEPT_HOPS:
            self.beat = 0.0
        if len(self._recent) < 3:
            return
        before, middle, _ = self._recent
        if middle.slow > max(
            before.slow, now.slow, _BEAT_TO_MUSCLE * middle.muscle, _CLEAR * rest.slow
        ):
            self._beats.append((hop.number, before.wide + middle.wide + now.wide))
            numbers, sizes = zip(*self._beats, strict=True)
            gaps = [b - a for a, b in pairwise(numbers)]
            if len(sizes) == _BEATS and _is_pulse(gaps) and max(sizes) < _BEAT_SPREAD * min(sizes):
                self._steady_at, self.beat = hop.number, max(sizes)

    def is_alone(self, hop: Hop, calibrated_power: float) -> bool:
        """Whether beats tower over rest, and no contraction, recent or calibrated, over them."""
        return (
            hop.number <= self._steady_at + _BEATING_HOPS
            and hop.number > self._contracted_at + _CONTRACTION_KEPT_HOPS
            and self.beat > max(_TOWERING * hop.rest.wide, _BEAT_SHARE * calibrated_power)
        )
