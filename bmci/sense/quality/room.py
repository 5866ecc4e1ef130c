"""Speech and music, told from muscle by what a muscle cannot make.

Motor units fire out of step, so a muscle's spectrum is smooth, and skin passes little of it above
500 Hz. Voices and instruments have lines, a pitch, resonances and hiss. Only what is new counts: a
sensor that picks up a steady whine is still a sensor.
"""

import math
from collections import deque
from enum import Enum, auto

import numpy as np

from bmci.sense.quality.hop import BIN_HZ, HOP, HOP_HZ, RAISED, SURVEY_HOPS, TINY, Hop, Samples
from bmci.sense.quality.spectra import SURVEYS, Pitch, lines

# How far a line must stand above its neighbours, 12-32 Hz or 24-48 Hz away on both sides. Noise
# stays under 15 dB. Under 172 Hz the bar is higher, for a contraction can be narrow there.
_LOW, _HIGH = (64 // BIN_HZ, 172 // BIN_HZ), (172 // BIN_HZ, 1800 // BIN_HZ)
_LINE_TESTS = ((3, 8, *_LOW, 10**2.7), (3, 8, *_HIGH, 10**1.9), (6, 12, *_HIGH, 10**1.8))
_FAINT_LINE = 1e-4  # of the frame's power: too little to matter
_NEW_LINE = 8  # times the power that its bin usually has
_CHORD_HZ = 900  # a chord has lines under this, and a whine is mostly above it
_LINE_BINS = 4  # one line is no wider than this
_CHORD_SHARE = 0.4  # of the frame's power
_HARMONIC_HZ, _HARMONIC_DRIFT = 6, 0.015  # a harmonic is within so many Hz, plus this share

_OVER_HUM = 2  # times the hum's power: under this, the hop is mostly hum
_PITCHED = 0.55  # autocorrelation; noise stays under it
_HISS_HZ = 1200  # the RMS frequency of a consonant is over this
_BRIGHT_SHARE = 0.1  # of the power, above 700 Hz
# Kurtosis is 3 for noise, and far more for the spikes of single motor units.
_PITCHED_KURTOSIS = 12
_HISS_KURTOSIS = 7
_VALLEY = 7  # times less power than the resonances on both sides of it
_FUNDAMENTAL = 0.5  # 100-200 Hz, raised by the valley's depth, reaches this share of the top


class Heard(Enum):
    NONE = auto()
    BRIGHT = auto()  # too high for a muscle, unless the input has cut all that is lower
    DOUBTFUL = auto()  # not a muscle, but no proof of a room
    VOICE = auto()  # or a cymbal
    TONES = auto()


class Listener:
    def __init__(self) -> None:
        self._spectra: deque[Samples] = deque(maxlen=SURVEYS)
        self._pitch = Pitch()
        self._slopes: deque[float] = deque(maxlen=3)
        self._sounding = False

    def hear(self, hop: Hop, clipped: bool) -> Heard:
        now, rest = hop.now, hop.rest
        self._slopes.append(now.slope)
        # A buzz has harmonics above those that are removed, and alone they can fake nothing.
        if hop.spectrum is None or now.wide < min(_OVER_HUM * hop.hum_power, RAISED * rest.wide):
            return Heard.NONE
        self._sounding = self._has_lines(hop, hop.spectrum)
        survey = None if hop.number % SURVEY_HOPS else hop.number // SURVEY_HOPS
        pitched = self._pitch.measure(hop.full, survey) > _PITCHED
        hiss = now.slope > RAISED * rest.slope and now.slope - rest.slope > _HISS_HZ**2 * now.full
        bright = hiss or (
            now.upper > RAISED * rest.upper and now.upper - rest.upper > _BRIGHT_SHARE * now.full
        )
        if self._sounding:
            return Heard.TONES
        if not (pitched or bright):
            return Heard.NONE
        # Single spikes through a wide-band amplifier are as bright as speech, and come in trains.
        kurtosis = np.inf if clipped else np.mean(hop.full[HOP:] ** 4) / now.full**2
        if pitched and kurtosis < _PITCHED_KURTOSIS:
            return Heard.VOICE
        if (hiss and kurtosis < _HISS_KURTOSIS) or (
            bright and not clipped and _has_formants(hop.spectrum)
        ):
            # Speech rises again with every syllable. Hiss that stays up may be a raised gain.
            return Heard.VOICE if now.slope > RAISED * min(self._slopes) else Heard.DOUBTFUL
        return Heard.BRIGHT if bright else Heard.DOUBTFUL

    def _has_lines(self, hop: Hop, spectrum: Samples) -> bool:
        """Whether a narrow line has come that is no harmonic of the mains."""
        if hop.number % SURVEY_HOPS == 0:
            self._spectra.append(spectrum)
        found = {k for test in _LINE_TESTS for k in lines(spectrum, *test)}
        if mains_hz := hop.mains_hz:
            found = {k for k in found if not _is_harmonic(k * BIN_HZ, mains_hz)}
        if not found:
            return False
        total, bins = spectrum.sum(), np.array(sorted(found))
        bins = bins[spectrum[bins] > _FAINT_LINE * total]
        if self._sounding or hop.number < HOP_HZ:
            # A chord that is held, or was there at the start, counts by being much of the signal.
            low = bins[bins * BIN_HZ < _CHORD_HZ]
            if len(low) and np.ptp(low) > _LINE_BINS and spectrum[low].sum() > _CHORD_SHARE * total:
                return True
        before = np.sort([each[bins] for each in self._spectra or [spectrum]], axis=0)
        return bool((spectrum[bins] > _NEW_LINE * before[len(before) // 2]).any())


def _is_harmonic(hz: float, mains_hz: float) -> bool:
    """High harmonics drift further."""
    return abs(math.remainder(hz, mains_hz)) <= _HARMONIC_HZ + _HARMONIC_DRIFT * hz


def _has_formants(spectrum: Samples) -> bool:
    """Whether a deep voice shows, with a valley between two resonances and power at 100-200 Hz.

    An amplifier's own filter leaves one hump, and a muscle is bright only if its low end is cut.
    """
    hundreds = spectrum[100 // BIN_HZ : 1900 // BIN_HZ].reshape(18, -1).sum(axis=1) + TINY
    left, right = np.maximum.accumulate(hundreds), np.maximum.accumulate(hundreds[::-1])[::-1]
    valley = (np.minimum(left, right) / hundreds).max()
    return bool(valley > _VALLEY and valley * hundreds[0] > _FUNDAMENTAL * left[-1])
