"""What is measured on a frame's spectrum: its lines, its pitch and its high octaves."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bmci.dsp import RATE_HZ, Spectra
from bmci.sense.quality.backlog import Samples

TINY = 1e-60  # keeps ratios finite in digital silence, at any gain
SURVEYS = 8  # how many surveyed frames, 4 s of them, make the background
UPPER_HZ = 800  # most of a muscle lies under this, and all of bmci's own tones above it

_LOWEST_HZ = 20
_OCTAVES_HZ = (UPPER_HZ, 2 * UPPER_HZ, 4 * UPPER_HZ)  # where each begins
_PASSED = 0.47  # of the rate: a converter's own filter takes what is higher
_SKIRT = 0.01  # of a tone's power: the most that its start and end spread over an octave

# A voice holds its pitch for about 60 ms, so it is sought in four short frames a hop.
_SHORT = 250  # samples, padded to twice that, which gives bins of 8 Hz
_SHORT_HOP = 125
_SHORTS_SPAN = _SHORT + 3 * _SHORT_HOP
_TAPER = np.hanning(_SHORT)
_VOICE_BINS = np.arange(14, 85)  # 112-672 Hz
_REACH = 13  # bins: an envelope is the mean within 100 Hz
_REACHED_BINS = np.arange(_VOICE_BINS[0] - _REACH, _VOICE_BINS[-1] + _REACH + 1)
_LAGS = np.arange(10, 66)  # samples: pitches of 62-400 Hz


def _autocorrelation() -> Samples:
    """The transform from a spectrum, less its mean and what the taper takes from each lag."""
    cosines = np.cos(np.pi * np.outer(_VOICE_BINS, _LAGS) / _SHORT)
    overlaps = np.correlate(_TAPER, _TAPER, "full")[_SHORT - 1 :]
    transform: Samples = (cosines - cosines.mean(axis=0)) * overlaps[0] / overlaps[_LAGS]
    return transform


_TO_LAGS = _autocorrelation()
_TO_ENVELOPE = (abs(_REACHED_BINS[:, None] - _VOICE_BINS) <= _REACH) / (2 * _REACH + 1)


class Octaves(NamedTuple):
    """Mean squares. An octave is measured by its median bin, so that pure tones add little."""

    low: float = 0.0  # 20-800 Hz
    upper: float = 0.0  # 800-1600 Hz, which a thin muscle reaches
    air: float = 0.0  # 1600-6400 Hz, which consonants reach
    hiss: float = 0.0  # the highest octave of those: the amplifier's own noise
    skirt: float = 0.0  # this much of an octave may be only the start and end of such tones

    @property
    def total(self) -> float:
        """All but the tones."""
        return self.low + self.upper + self.air + TINY


class OctaveMeter:
    """Measures frames of ``length`` samples at 4 kHz or more."""

    def __init__(self, length: int, rate_hz: float) -> None:
        size = 1 << (length - 1).bit_length()

        def between(low_hz: float, high_hz: float) -> slice:
            top_hz = min(high_hz, _PASSED * rate_hz)
            return slice(math.ceil(low_hz * size / rate_hz), math.ceil(top_hz * size / rate_hz))

        # Scaled so that the bins add up to the mean square.
        window = np.hanning(length)
        self._spectra = Spectra(window * math.sqrt(2 / size / (window @ window)), length, size)
        self._low = between(_LOWEST_HZ, UPPER_HZ)
        octaves = [between(hz, 2 * hz) for hz in _OCTAVES_HZ]
        self._octaves = [bins for bins in octaves if bins.start < bins.stop]
        self._high = slice(self._octaves[0].start, self._octaves[-1].stop)

    def measure(self, centred: Samples) -> Octaves:
        """Measure a frame whose mean is zero."""
        powers = self._spectra.process(centred)[0]
        low, skirt = float(powers[self._low].sum()), _SKIRT * float(powers[self._high].sum())
        upper, *air = [_noise_power(powers[bins]) for bins in self._octaves]
        return Octaves(low, upper, sum(air), air[-1], skirt)


def _noise_power(bins: Samples) -> float:
    """The median of noise's bins is ln 2 of their mean. This reorders them."""
    middle = len(bins) // 2
    bins.partition(middle)
    return bins.item(middle) / math.log(2) * len(bins)


def brightness(samples: ArrayLike) -> float:
    """The share of a muscle's power that lies above 800 Hz, from its contractions at 4 kHz."""
    signal = np.asarray(samples, np.float64)
    if len(signal) < _SHORT:
        return 0.0
    measured = OctaveMeter(len(signal), RATE_HZ).measure(signal - signal.mean())
    return (measured.upper + measured.air) / measured.total


class Pitch:
    """Measures how periodic a frame is, leaving out what has been there all along."""

    def __init__(self) -> None:
        self._spectra = Spectra(_TAPER, _SHORT_HOP, 2 * _SHORT)
        self._backgrounds = np.full((SURVEYS, len(_VOICE_BINS)), np.inf)

    def measure(self, frame: Samples, survey: int | None, faint: float) -> float:
        """The autocorrelation of the levelled spectrum that two short frames in a row reach.

        Unless ``survey`` is None, the frame also becomes the background of that number. What
        has under ``faint`` times the strongest bin's power is left out too.
        """
        spectra = self._spectra.process(frame[-_SHORTS_SPAN:])
        reached = spectra[:, _REACHED_BINS[0] : _REACHED_BINS[-1] + 1]
        envelopes = reached @ _TO_ENVELOPE
        total = envelopes.sum(axis=0)
        if survey is not None:
            self._backgrounds[survey % SURVEYS] = total
        floor = np.minimum(total, self._backgrounds.min(axis=0)) + (faint * reached.max() + TINY)
        levelled = (reached[:, _REACH:-_REACH] + floor) / (envelopes + floor)
        correlations = levelled @ _TO_LAGS / levelled.sum(axis=1, keepdims=True)
        return float((correlations[1:] + correlations[:-1]).max()) / 2
