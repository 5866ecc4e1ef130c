"""The resampler's low-pass, laid out as one row of taps for each phase."""

import math

import numpy as np
from numpy.typing import NDArray

# The choices of SciPy's resample_poly, so that anyone can check our numbers with it.
ZERO_CROSSINGS = 10
KAISER_BETA = 5.0

# Where a ratio has more phases than this for each zero crossing, the core interpolates.
FINEST_PHASES = 512
TAP_MULTIPLE = 8


def _ratio(from_hz: float, to_hz: float) -> tuple[int, int]:
    if from_hz % 1 == 0 == to_hz % 1:
        common = math.gcd(int(from_hz), int(to_hz))
        return int(from_hz) // common, int(to_hz) // common
    from fractions import Fraction  # a third of a megabyte, which a sound card never needs

    return (Fraction(from_hz) / Fraction(to_hz)).limit_denominator(1 << 30).as_integer_ratio()


def plan(from_hz: float, to_hz: float) -> tuple[int, int, NDArray[np.float64]]:
    """Return `up`, `down` and the taps, of shape (phases + 1, width).

    Row p makes the output that lies p / phases of a sample after tap ``width // 2 - 1``.
    """
    down, up = _ratio(from_hz, to_hz)
    if down == up:
        return 1, 1, np.empty((2, 0))
    stretch = max(1.0, down / up)
    phases = min(up, math.ceil(FINEST_PHASES / stretch))
    width = TAP_MULTIPLE * math.ceil(2 * ZERO_CROSSINGS * stretch / TAP_MULTIPLE)
    offsets = np.arange(width) - (width // 2 - 1) - np.arange(phases + 1)[:, None] / phases
    t = offsets / stretch
    inside = np.maximum(1 - (t / ZERO_CROSSINGS) ** 2, 0)
    taps = np.sinc(t) * np.i0(KAISER_BETA * np.sqrt(inside)) * (inside > 0)
    # Rows that differ in gain would turn an offset into a tone.
    return up, down, taps / taps.sum(axis=1, keepdims=True)
