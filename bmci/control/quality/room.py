"""Speech and music, told from muscle by what a muscle cannot make.

Motor units fire out of step, so a muscle's spectrum is smooth, and skin passes little of it above
500 Hz. Voices and instruments have lines, a pitch, resonances and hiss. Only what is new counts: a
sensor that picks up a steady whine is still a sensor.
"""

from collections import deque
from enum import Enum, auto

import numpy as np

from bmci.control.quality.hop import BIN_HZ, FRAME, HOP, HOP_HZ, SURVEY_HOPS, TINY, Hop, Samples

_SURVEYS = 4 * HOP_HZ // SURVEY_HOPS

# How far a line must stand above its neighbours, 12-32 Hz or 24-48 Hz away on both sides. Noise
# stays under 15 dB. Under 170 Hz the bar is higher, for a contraction can be narrow there.
_LINE_BINS = np.arange(64 // BIN_HZ, 1800 // BIN_HZ)
_LOW = _LINE_BINS * BIN_HZ < 170
_LINE_TESTS = ((3, 8, np.where(_LOW, 10**2.7, 10**1.9)), (6, 12, np.where(_LOW, np.inf, 10**1.8)))

# A voice holds its pitch for about 60 ms, so it is sought in four short frames a hop.
_SHORT = 250
_SHORT_FRAMES = np.add.outer(np.arange(375, FRAME - _SHORT + 1, 125), np.arange(_SHORT))
_TAPER = np.hanning(_SHORT)
_VOICE_BINS = np.arange(15, 140)  # of 8 Hz: 120-1120 Hz
_ENVELOPE = (np.abs(np.arange(153)[:, None] - _VOICE_BINS) <= 13) / 27
_LAGS = np.arange(10, 66)  # pitches of 62-400 Hz
_COSINES = np.cos(np.pi * np.outer(_VOICE_BINS, _LAGS) / _SHORT)
_COSINES -= _COSINES.mean(axis=0)
_COSINES *= (_TAPER @ _TAPER) / np.correlate(_TAPER, _TAPER, "full")[_SHORT - 1 + _LAGS]


class Sound(Enum):
    NONE = auto()
    BRIGHT = auto()  # too high for a muscle, unless the input has cut all that is lower
    DOUBTFUL = auto()  # not a muscle, but no proof of a room
    VOICE = auto()  # or a cymbal
    TONES = auto()


class Listener:
    def __init__(self) -> None:
        self._spectra: deque[Samples] = deque(maxlen=_SURVEYS)
        self._envelopes = np.full((_SURVEYS, len(_VOICE_BINS)), np.inf)
        self._slopes: deque[float] = deque(maxlen=3)
        self._sounding = False

    def hear(self, hop: Hop, clipped: bool) -> Sound:
        now, rest = hop.now, hop.rest
        self._slopes.append(now.slope)
        # A buzz has harmonics above those that are removed, and alone they can fake nothing.
        if hop.spectrum is None or now.wide < min(2 * hop.hum_power, 3 * rest.wide):
            return Sound.NONE
        self._sounding = self._has_lines(hop, hop.spectrum)
        pitched = self._pitch(hop) > 0.55
        hiss = now.slope > 3 * rest.slope and now.slope - rest.slope > 1200**2 * now.full
        bright = hiss or (now.upper > 3 * rest.upper and now.upper - rest.upper > 0.1 * now.full)
        if self._sounding:
            return Sound.TONES
        if not (pitched or bright):
            return Sound.NONE
        # Single spikes through a wide-band amplifier are as bright as speech, and come in trains.
        kurtosis = np.inf if clipped else np.mean(hop.full[HOP:] ** 4) / now.full**2
        if pitched and kurtosis < 12:
            return Sound.VOICE
        if (hiss and kurtosis < 7) or (bright and not clipped and _has_formants(hop.spectrum)):
            # Every syllable rises out of a lull; a raised gain does so once.
            return Sound.VOICE if now.slope > 3 * min(self._slopes) else Sound.DOUBTFUL
        return Sound.BRIGHT if bright else Sound.DOUBTFUL

    def _has_lines(self, hop: Hop, spectrum: Samples) -> bool:
        """Whether a narrow line has come that is no harmonic of the mains."""
        if hop.number % SURVEY_HOPS == 0:
            self._spectra.append(spectrum)
        power, sums = spectrum[_LINE_BINS], spectrum.cumsum()
        found = np.zeros(len(power), bool)
        for near, far, ratio in _LINE_TESTS:
            width = far - near + 1
            means = (sums[width:] - sums[:-width]) / width + TINY
            below, above = means[_LINE_BINS[0] - far - 1 :], means[_LINE_BINS[0] + near - 1 :]
            found |= power > ratio * np.maximum(below[: len(power)], above[: len(power)])
        bins = _LINE_BINS[found & (power > 1e-4 * sums[-1])]
        if mains_hz := hop.mains_hz:
            off_hz = np.abs((bins * BIN_HZ + mains_hz / 2) % mains_hz - mains_hz / 2)
            bins = bins[off_hz > 6 + 0.015 * bins * BIN_HZ]  # high harmonics drift further
        if not len(bins):
            return False
        if self._sounding or hop.number < HOP_HZ:
            # A chord that is held, or was there at the start, counts by being much of the signal.
            low = bins[bins * BIN_HZ < 900]
            if len(low) and np.ptp(low) > 4 and spectrum[low].sum() > 0.4 * sums[-1]:
                return True
        before = np.sort([each[bins] for each in self._spectra or [spectrum]], axis=0)
        return bool((spectrum[bins] > 8 * before[len(before) // 2]).any())

    def _pitch(self, hop: Hop) -> float:
        """The autocorrelation of the levelled spectrum that two short frames in a row reach."""
        spectra = np.abs(np.fft.rfft(hop.full[_SHORT_FRAMES] * _TAPER, 2 * _SHORT)[:, :153]) ** 2
        envelopes = spectra @ _ENVELOPE
        if hop.number % SURVEY_HOPS == 0:
            self._envelopes[hop.number // SURVEY_HOPS % _SURVEYS] = envelopes.sum(axis=0)
        # What was there all along, and what is too faint to matter, is levelled out.
        floor = np.minimum(self._envelopes.min(axis=0), envelopes.sum(axis=0))
        floor += 1e-4 * spectra.max() + TINY
        levelled = (spectra[:, _VOICE_BINS] + floor) / (envelopes + floor)
        correlations = levelled @ _COSINES / levelled.sum(axis=1, keepdims=True)
        return float((correlations[1:] + correlations[:-1]).max()) / 2


def _has_formants(spectrum: Samples) -> bool:
    """Whether a deep voice shows, with a valley between two resonances and power at 100-200 Hz.

    An amplifier's own filter leaves one hump, and a muscle is bright only if its low end is cut.
    """
    hundreds = spectrum[100 // BIN_HZ : 1900 // BIN_HZ].reshape(18, -1).sum(axis=1)
    left, right = np.maximum.accumulate(hundreds), np.maximum.accumulate(hundreds[::-1])[::-1]
    valley = (np.minimum(left, right) / hundreds).max()
    return bool(valley > 7 and valley * hundreds[0] > 0.5 * left[-1])
