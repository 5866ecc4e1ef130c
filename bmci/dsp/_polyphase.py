"""The resampler's low-pass, laid out as one row of taps for each phase."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

# The choices of SciPy's resample_poly, so that anyone can check our numbers with it.
ZERO_CROSSINGS = 10
KAISER_BETA = 5.0

# Under this rate, ten would delay the signal by up to 0.6 s.
SLOW_HZ, SLOW_ZERO_CROSSINGS = 50, 4

# Where a ratio has more phases than this for each zero crossing, the core interpolates.
FINEST_PHASES = 512
TAP_MULTIPLE = 8
LARGEST_UP = 1 << 30  # the most that the core takes


def plan(from_hz: float, to_hz: float) -> tuple[int, int, NDArray[np.float64]]:
    """Return `up`, `down` and the taps, of shape (phases + 1, width).

    Row p makes the output that lies p / phases of a sample after tap ``width // 2 - 1``.
    """
    ratio = (Fraction(from_hz) / Fraction(to_hz)).limit_denominator(LARGEST_UP)
    down, up = ratio.as_integer_ratio()
    if down == up:
        return 1, 1, np.empty((2, 0))
    crossings = SLOW_ZERO_CROSSINGS if from_hz < SLOW_HZ else ZERO_CROSSINGS
    stretch = max(1.0, down / up)
    phases = min(up, math.ceil(FINEST_PHASES / stretch))
    width = TAP_MULTIPLE * math.ceil(2 * crossings * stretch / TAP_MULTIPLE)
    offsets = np.arange(width) - (width // 2 - 1) - np.arange(phases + 1)[:, None] / phases
    t = offsets / stretch
    inside = np.maximum(1 - (t / crossings) ** 2, 0)
    taps = np.sinc(t) * np.i0(KAISER_BETA * np.sqrt(inside)) * (inside > 0)
    # Rows that differ in gain would turn an offset into a tone.
    return up, down, taps / taps.sum(axis=1, keepdims=True)
