"""Electrode pops and lost electrodes, told by each electrode's distance from its usual peaks.

Nothing here looks at the target. Amplitudes are (frames, bands, electrodes).
"""

import numpy as np

from bmci.neuro.arrays import Array

# An electrode's amplitude over its usual peak, averaged over the bands. It is about 0.4 at rest.
_TOO_HIGH, _TOO_LOW = 3.0, 0.02
_CEILING = 1.5  # usual peaks: what a pop too small to be left out can add is cut off here
# A peak is usual if half of the pieces reach it. Long pieces keep a rare movement usual, and many
# pieces keep a few pops unusual.
_PIECES, _PIECE_S = 12, (2.0, 10.0)


def usual_peaks(amplitudes: Array, frame_s: float) -> Array:
    """(bands, electrodes): the median, over pieces of the recording, of each piece's peak."""
    seconds = len(amplitudes) * frame_s
    pieces = max(round(seconds / np.clip(seconds / _PIECES, *_PIECE_S)), 1)
    peaks = np.median([part.max(axis=0) for part in np.array_split(amplitudes, pieces)], axis=0)
    least = 1e-9 * float(np.median(peaks)) or 1  # for an electrode that is mostly silent
    return np.asarray(np.maximum(peaks.astype(float), least))


def excess(amplitudes: Array, peaks: Array) -> Array:
    """(frames, electrodes): the amplitude in usual peaks, averaged over the bands."""
    ratios: Array = np.einsum("nbc,bc->nc", amplitudes, (1 / peaks).astype(amplitudes.dtype))
    return ratios / len(peaks)


def spoilt(excesses: Array) -> Array:
    """The frames in which an electrode is far over its usual peaks, or all are far under."""
    highest = excesses.max(axis=1)
    return np.asarray((highest > _TOO_HIGH) | (highest < _TOO_LOW))


def capped(amplitudes: Array, peaks: Array) -> Array:
    """No higher than a little over the usual peaks."""
    return np.asarray(np.minimum(amplitudes, _CEILING * peaks))


def frames_since(marked: Array, before: float = np.inf) -> Array:
    """How long ago the last marked frame was. ``before`` is that for the frame before these."""
    frames = np.arange(len(marked))
    return np.asarray(frames - np.maximum.accumulate(np.where(marked, frames, -1 - before)))
