"""What is measured on a frame's spectrum: its narrow lines, and how strong a pitch it has."""

import numpy as np

from bmci.dsp import Spectra
from bmci.sense.quality.hop import TINY, Samples

SURVEYS = 8  # how many surveyed frames, 4 s of them, make the background

# A voice holds its pitch for about 60 ms, so it is sought in four short frames a hop.
_SHORT = 250  # samples, padded to twice that, which gives bins of 8 Hz
_SHORT_HOP = 125
_SHORTS_SPAN = _SHORT + 3 * _SHORT_HOP
_TAPER = np.hanning(_SHORT)
_VOICE_BINS = np.arange(15, 140)  # 120-1120 Hz
_REACH = 13  # bins: an envelope is the mean within 100 Hz
_REACHED_BINS = np.arange(_VOICE_BINS[0] - _REACH, _VOICE_BINS[-1] + _REACH + 1)
_LAGS = np.arange(10, 66)  # samples: pitches of 62-400 Hz
_FAINT = 1e-4  # of the strongest bin: too little to matter


def _autocorrelation() -> Samples:
    """The transform from a spectrum, less its mean and what the taper takes from each lag."""
    cosines = np.cos(np.pi * np.outer(_VOICE_BINS, _LAGS) / _SHORT)
    overlaps = np.correlate(_TAPER, _TAPER, "full")[_SHORT - 1 :]
    transform: Samples = (cosines - cosines.mean(axis=0)) * overlaps[0] / overlaps[_LAGS]
    return transform


_TO_LAGS = _autocorrelation()
_TO_ENVELOPE = (abs(_REACHED_BINS[:, None] - _VOICE_BINS) <= _REACH) / (2 * _REACH + 1)


def lines(spectrum: Samples, near: int, far: int, first: int, last: int, ratio: float) -> list[int]:
    """The bins from ``first`` up to ``last`` that stand out on both sides.

    Such a bin has ``ratio`` times the mean of the bins that are ``near`` to ``far`` away.
    """
    width = far - near + 1
    bars = np.correlate(spectrum[first - far : last + far], np.full(width, ratio / width))
    below, above = bars[: last - first], bars[far + near :]
    stands_out = spectrum[first:last] > np.maximum(below, above) + ratio * TINY
    return [first + k for k in stands_out.nonzero()[0].tolist()]


class Pitch:
    """Measures how periodic a frame is, leaving out what has been there all along."""

    def __init__(self) -> None:
        self._spectra = Spectra(_TAPER, _SHORT_HOP, 2 * _SHORT)
        self._backgrounds = np.full((SURVEYS, len(_VOICE_BINS)), np.inf)

    def measure(self, frame: Samples, survey: int | None) -> float:
        """The autocorrelation of the levelled spectrum that two short frames in a row reach.

        Unless ``survey`` is None, the frame also becomes the background of that number.
        """
        spectra = self._spectra.process(frame[-_SHORTS_SPAN:])
        reached = spectra[:, _REACHED_BINS[0] : _REACHED_BINS[-1] + 1]
        envelopes = reached @ _TO_ENVELOPE
        total = envelopes.sum(axis=0)
        if survey is not None:
            self._backgrounds[survey % SURVEYS] = total
        floor = np.minimum(total, self._backgrounds.min(axis=0)) + (_FAINT * reached.max() + TINY)
        levelled = (reached[:, _REACH:-_REACH] + floor) / (envelopes + floor)
        correlations = levelled @ _TO_LAGS / levelled.sum(axis=1, keepdims=True)
        return float((correlations[1:] + correlations[:-1]).max()) / 2
