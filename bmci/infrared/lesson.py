"""Learning one key from its remote: how many presses it takes, and what they add up to.

A known protocol takes one press. Anything else could be noise, or could hide a toggle bit, so it
takes a second. If those two differ, a third like the first shows that the difference is a toggle.
"""

from collections.abc import Sequence

from bmci.errors import BmciError
from bmci.infrared.capture import understand
from bmci.infrared.code import FRAME_GAP_US, LONG_GAP_US, RAW, Code, Pulses, first_frame

_MOST_PRESSES = 3
_MOST_TOGGLED = 5  # durations that one bit can change, where marks and spaces both carry bits
_SAME_US = 110  # between two captures of one duration, besides the drift of the remote's clock
_DRIFT = 0.02


def learned(captures: Sequence[Sequence[int]]) -> Code | None:
    """The key's code, or None if it needs another press. Raises BmciError if they disagree."""
    codes = [understand(capture) for capture in captures]
    if codes[-1].protocol != RAW:
        return codes[-1]
    presses = [code.pulses() for code in codes]
    if len(presses) > 1 and _same_key(*presses[-2:]):
        return codes[-1]
    if len(presses) < _MOST_PRESSES:
        return None
    first, second, third = presses
    if not _same_key(first, third):
        raise BmciError("the presses differed")
    forms = (first, second) if _differ_by_a_bit(first, second) else (first,)
    return Code(RAW, codes[0].carrier_hz, forms)


def _same_key(one: Pulses, other: Pulses) -> bool:
    """One may have been held for more frames than the other."""
    shorter, longer = sorted((one, other), key=len)
    ends_at_a_gap = len(shorter) == len(longer) or longer[len(shorter)] > FRAME_GAP_US
    return ends_at_a_gap and _agreeing(shorter, longer) == len(shorter)


def _differ_by_a_bit(one: Pulses, other: Pulses) -> bool:
    """A toggle changes a few neighbouring durations of a frame."""
    one, other = first_frame(one, LONG_GAP_US), first_frame(other, LONG_GAP_US)
    agreeing = _agreeing(one, other) + _agreeing(one[::-1], other[::-1])
    return max(len(one), len(other)) - agreeing <= _MOST_TOGGLED


def _agreeing(one: Pulses, other: Pulses) -> int:
    """How many durations at the start are the same in both."""
    pairs = list(zip(one, other, strict=False))
    for at, (a, b) in enumerate(pairs):
        if abs(a - b) > _SAME_US + _DRIFT * a and min(a, b) < LONG_GAP_US:
            return at
    return len(pairs)
