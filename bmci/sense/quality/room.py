"""Speech and music, told from muscle by what a muscle cannot make.

Motor units fire out of step, so a muscle's spectrum is smooth. It reaches down to 50 Hz however
bright it is, and skin passes almost nothing of it above 1600 Hz. Voices and instruments have lines,
a pitch, hiss, or vowels with no bass. Only what is new counts: a sensor that picks up a steady
whine is still a sensor. Pure tones above 800 Hz never count, because bmci makes those itself.
"""

import math
from collections import deque
from enum import Enum, auto

import numpy as np

from bmci.dsp import RATE_HZ
from bmci.dsp.scans import Ranks, lines
from bmci.sense.quality.backlog import Samples
from bmci.sense.quality.converter import HOP_HZ
from bmci.sense.quality.hop import BIN_HZ, RAISED, SURVEY_HOPS, Hop
from bmci.sense.quality.spectra import SURVEYS, TINY, UPPER_HZ, Octaves, Pitch

AUDIBLE = 2  # times rest's power: anything less can fake no twitch

# How far a line must stand above its neighbours, 12-32 Hz or 24-48 Hz away on both sides. Noise
# stays under 15 dB. Under 172 Hz the bar is higher, for a contraction can be narrow there.
_LOW, _HIGH = (64 // BIN_HZ, 172 // BIN_HZ), (172 // BIN_HZ, UPPER_HZ // BIN_HZ)
_LINE_TESTS = ((3, 8, *_LOW, 10**2.7), (3, 8, *_HIGH, 10**1.9), (6, 12, *_HIGH, 10**1.8))
_NEW_LINE = 8  # times the power that its bin usually has
_LINE_BINS = 4  # one line is no wider than this
_CHORD_SHARE = 0.4  # of the frame's power
_HARMONIC_HZ, _HARMONIC_DRIFT = 6, 0.015  # a harmonic is within so many Hz, plus this share

# Lines and harmonics under this share of the frame's power are ignored. While bmci speaks, only a
# voice that dominates counts, so that a twitch over it is still a twitch.
_FAINT, _FAINT_WHILE_SPEAKING = 1e-4, 0.03

_OVER_HUM = 2  # times the hum's power: under this, the hop is mostly hum
_PITCHED = 0.56  # autocorrelation; real muscle stays under 0.51
# Shares of the frame's power.
_BRIGHT = 0.03  # in 800-1600 Hz and above. Vowels have more, but so has a thin muscle
_TOO_BRIGHT = 0.6
_HISS = 0.12  # above 1600 Hz
_SECOND_HUMP = 2  # times more above 1600 Hz than in 800-1600 Hz, where a muscle only falls
_OWN_MARGIN = 3  # times the brightness that this person's muscle was fitted with
_RISEN = 8  # times an octave's least power in 3 s: an amplifier's hiss wanders less
_REST_HOPS = 3 * HOP_HZ
_SYLLABLE_HOPS = 4
_IN_STEP = 2  # two rises within this factor of each other are the same
_BASS = slice(48 // BIN_HZ, 180 // BIN_HZ)
_VOWEL = slice(200 // BIN_HZ, UPPER_HZ // BIN_HZ)
_RESONANCE_BINS = 100 // BIN_HZ
_NO_BASS = 14  # times less than in the strongest 100 Hz of a vowel; real muscle stays under 9
# Kurtosis is 3 for noise, and far more for the spikes of single motor units.
_PITCHED_KURTOSIS = 12
_HISS_KURTOSIS = 7
_CLICKS_KURTOSIS = 30  # the pulses of a very deep voice stay under this
_SHARP = 0.7  # of the power: a click has less than this under 800 Hz, and a motor unit more
_CLICK_S = 0.004  # a click lies within two blocks of this length
_CLICK_SHARE = 0.6  # of what the frame's steps have above their median block


class Heard(Enum):
    NONE = auto()
    CLICK = auto()  # too brief to be a word or a twitch
    BRIGHT = auto()  # too high for a muscle, unless the input has cut all that is lower
    DOUBTFUL = auto()  # not a muscle, but no proof of a room
    VOICE = auto()  # or a cymbal
    TONES = auto()


class Listener:
    """``brightness`` is that of the person's own muscle, where it is known."""

    def __init__(self) -> None:
        self.brightness = 0.0
        self._spectra: deque[Samples] = deque(maxlen=SURVEYS)
        self._pitch = Pitch()
        self._recent: deque[Octaves] = deque(maxlen=_SYLLABLE_HOPS)
        self._uppers, self._airs = Ranks(_REST_HOPS), Ranks(_REST_HOPS)
        self._sounding = False

    def hear(self, hop: Hop, speaking: bool) -> Heard:
        """What the next hop sounds like. ``speaking`` is whether bmci may be."""
        if hop.source_rate_hz < RATE_HZ:  # it is no sound input, and could not show a voice
            return Heard.NONE
        now, rest = hop.now, hop.rest
        self._recent.append(hop.octaves)
        self._uppers.add(hop.octaves.upper)
        self._airs.add(hop.octaves.air)
        # A buzz has harmonics above those that are removed, and alone they can fake nothing.
        if hop.spectrum is None or now.wide < min(_OVER_HUM * hop.hum_power, RAISED * rest.wide):
            return Heard.NONE
        faint = _FAINT_WHILE_SPEAKING if speaking else _FAINT
        self._sounding = self._has_lines(hop, hop.spectrum, faint)
        survey = None if hop.number % SURVEY_HOPS else hop.number // SURVEY_HOPS
        pitched = self._pitch.measure(hop.level_frame, survey, faint) > _PITCHED
        if self._sounding:
            return Heard.TONES
        # Clipping makes any signal bright.
        heard = Heard.NONE if hop.reading.clipped else self._hear_highs(hop, hop.spectrum)
        sharp = hop.octaves.low < _SHARP * hop.octaves.total and now.wide > RAISED * rest.wide
        if (pitched or sharp or heard is not Heard.NONE) and _is_click(hop):
            return Heard.CLICK
        if pitched and heard is not Heard.VOICE:
            # Single spikes through a wide-band amplifier can come in steady trains.
            return Heard.VOICE if hop.kurtosis() < _PITCHED_KURTOSIS else Heard.DOUBTFUL
        return heard

    def _hear_highs(self, hop: Hop, spectrum: Samples) -> Heard:
        now = hop.octaves
        upper = _new_share(now.upper, self._uppers[0], now)
        air = _new_share(now.air, self._airs[0], now)
        # Speech rises anew with every syllable. Hiss that stays up is a raised gain, and so is
        # faint hiss that rises in step with what is under it.
        lull = min(self._recent, key=lambda each: each.air)
        sudden = now.air > RAISED * lull.air
        in_step = (
            1 / _IN_STEP < (now.air * lull.low + TINY) / (now.low * lull.air + TINY) < _IN_STEP
        )
        second_hump = air > _BRIGHT and now.air > _SECOND_HUMP * now.upper and not in_step
        if sudden and (second_hump or air > max(_HISS, self.brightness)):
            spiky = hop.kurtosis() > (_CLICKS_KURTOSIS if second_hump else _HISS_KURTOSIS)
            return Heard.BRIGHT if spiky else Heard.VOICE
        bright = upper + air > max(_BRIGHT, _OWN_MARGIN * self.brightness)
        if bright and (upper > _TOO_BRIGHT or _has_no_bass(spectrum)):
            return Heard.BRIGHT
        return Heard.NONE

    def _has_lines(self, hop: Hop, spectrum: Samples, faint: float) -> bool:
        """Whether a narrow line has come that is no harmonic of the mains."""
        if hop.number % SURVEY_HOPS == 0:
            self._spectra.append(spectrum)
        found = {k for test in _LINE_TESTS for k in lines(spectrum, *test)}
        if mains_hz := hop.mains_hz:
            found = {k for k in found if not _is_harmonic(k * BIN_HZ, mains_hz)}
        if not found:
            return False
        total, bins = spectrum[: UPPER_HZ // BIN_HZ].sum(), np.array(sorted(found))
        bins = bins[spectrum[bins] > faint * total]
        # A chord that is held, or was there at the start, counts by being much of the signal.
        held = (self._sounding or hop.number < HOP_HZ) and len(bins) and np.ptp(bins) > _LINE_BINS
        if held and spectrum[bins].sum() > _CHORD_SHARE * total:
            return True
        before = np.sort([each[bins] for each in self._spectra or [spectrum]], axis=0)
        return bool((spectrum[bins] > _NEW_LINE * before[len(before) // 2]).any())


def _is_harmonic(hz: float, mains_hz: float) -> bool:
    """High harmonics drift further."""
    return abs(math.remainder(hz, mains_hz)) <= _HARMONIC_HZ + _HARMONIC_DRIFT * hz


def _new_share(power: float, rest: float, frame: Octaves) -> float:
    """The share of the frame that an octave has gained over its ``rest``, if that is clear."""
    return (power - rest) / frame.total if power > max(_RISEN * rest, frame.skirt) else 0.0


def _has_no_bass(spectrum: Samples) -> bool:
    resonances = spectrum[_VOWEL].reshape(-1, _RESONANCE_BINS).mean(axis=1)
    return bool(resonances.max() > _NO_BASS * spectrum[_BASS].mean())


def _is_click(hop: Hop) -> bool:
    """Whether the frame owes its highs to one moment."""
    size = round(_CLICK_S * hop.source_rate_hz)
    squares = np.square(np.diff(hop.raw))
    blocks = np.add.reduceat(squares, np.arange(0, len(squares), size))
    excess = np.maximum(blocks - np.median(blocks), 0)
    return bool((excess[1:] + excess[:-1]).max() > _CLICK_SHARE * excess.sum())
