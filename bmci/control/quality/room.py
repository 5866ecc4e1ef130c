"""Speech and music, told from muscle by what a muscle cannot make.

Motor units fire out of step, so a muscle's spectrum is smooth, and skin passes little of it above
500 Hz. Voices and instruments have lines, a pitch and treble. Only what is new counts: a sensor
that picks up a steady whine is still a sensor.
"""

from collections import deque
from enum import Enum, auto

import numpy as np

from bmci.control.quality.hop import BIN_HZ, FRAME, HOP, HOP_HZ, TINY, Hop, Samples

_LINE_BINS = np.arange(64 // BIN_HZ, 1800 // BIN_HZ)
# How far a line must stand above its neighbours, 12-32 Hz and 24-48 Hz away on both sides. Noise
# stays under 15 dB. Under 170 Hz the bar is higher, for a contraction can be narrow there.
_LINE_TESTS = (
    (3, 8, np.where(_LINE_BINS * BIN_HZ < 170, 10**2.7, 10**1.9)),
    (6, 12, np.where(_LINE_BINS * BIN_HZ < 170, np.inf, 10**1.8)),
)
_MEMORY = 4 * HOP_HZ

_SHORT = 250  # a voice holds its pitch for about this long
_SHORT_FRAMES = np.arange(HOP - _SHORT // 2, FRAME - _SHORT + 1, _SHORT // 2)[:, None] + np.arange(
    _SHORT
)
_SHORT_WINDOW = np.hanning(_SHORT)
_VOICE_BINS = np.arange(15, 140)  # of 8 Hz: 120-1120 Hz
_LAGS = np.arange(10, 66)  # pitches of 62-400 Hz
_ENVELOPE = (np.abs(np.arange(153)[:, None] - _VOICE_BINS) <= 13) / 27
_COSINES = np.cos(np.pi * np.outer(_VOICE_BINS, _LAGS) / _SHORT)
_COSINES -= _COSINES.mean(axis=0)
_COSINES *= (_SHORT_WINDOW @ _SHORT_WINDOW) / np.correlate(_SHORT_WINDOW, _SHORT_WINDOW, "full")[
    _SHORT - 1 + _LAGS
]
_PITCHED = 0.55


class Sound(Enum):
    NONE = auto()
    BRIGHT = auto()  # too high for a muscle, unless the input has cut all that is lower
    DOUBTFUL = auto()  # not a muscle, but no proof of a room
    ROOM = auto()


class Listener:
    def __init__(self) -> None:
        self._hops = 0
        self._sounding = False
        self._spectra = np.full((_MEMORY, FRAME // 2 + 1), np.inf)
        self._envelopes = np.full((_MEMORY, len(_VOICE_BINS)), np.inf)
        self._previous = np.zeros(FRAME // 2 + 1)
        self._slopes: deque[float] = deque(maxlen=3)

    def hear(self, hop: Hop, clipped: bool) -> Sound:
        self._hops += 1
        now, rest, samples = hop.now, hop.rest, hop.full[HOP:]
        squares = samples * samples
        power = float(squares.sum()) / HOP + TINY
        # Spikes seen through a wide-band amplifier are as bright as speech, and may come in trains.
        kurtosis = float(squares @ squares) / HOP / power**2
        self._slopes.append(now.slope)
        lines = self._sounding = self._lines(hop.spectrum, hop.mains_hz)
        pitched = self._pitch(hop.full) > _PITCHED
        if lines or (pitched and kurtosis < 12 and not clipped):
            return Sound.ROOM
        if now.slope > 3 * rest.slope and now.slope - rest.slope > 1200**2 * power:
            if kurtosis < 7 and not clipped:
                rising = now.slope > 3 * min(self._slopes)  # as a raised gain is only once
                return Sound.ROOM if rising else Sound.DOUBTFUL
            return Sound.BRIGHT
        if now.upper > 3 * rest.upper and now.upper - rest.upper > 0.1 * power:
            return Sound.BRIGHT
        return Sound.DOUBTFUL if pitched else Sound.NONE

    def _lines(self, spectrum: Samples, mains_hz: float | None) -> bool:
        """Whether a narrow line has come that is no harmonic of the mains."""
        if self._hops > 1:  # the first frame is half empty
            self._spectra[self._hops % _MEMORY] = spectrum + self._previous
        self._previous = spectrum
        power, sums = spectrum[_LINE_BINS], np.cumsum(spectrum)
        found = np.zeros(len(power), bool)
        for near, far, ratio in _LINE_TESTS:
            width = far - near + 1
            means = (sums[width:] - sums[:-width]) / width
            below, above = means[_LINE_BINS[0] - far - 1 :], means[_LINE_BINS[0] + near - 1 :]
            found |= power > ratio * np.maximum(below[: len(power)], above[: len(power)])
        if not found.any():
            return False
        bins = _LINE_BINS[found & (power > 1e-4 * sums[-1])]
        if mains_hz:
            bins = bins[np.abs((bins * BIN_HZ + mains_hz / 2) % mains_hz - mains_hz / 2) > 6]
        if self._sounding or self._hops < HOP_HZ:
            # A chord that is held, or was there at the start, counts by being much of the signal.
            low = bins[bins * BIN_HZ < 900]
            if len(low) and np.ptp(low) > 4 and spectrum[low].sum() > 0.4 * sums[-1]:
                return True
        return bool((spectrum[bins] > 4 * self._spectra[:, bins].min(axis=0)).any())

    def _pitch(self, frame: Samples) -> float:
        """The autocorrelation, after levelling the spectrum, that two short frames in a row reach."""
        spectra = (
            np.abs(np.fft.rfft(frame[_SHORT_FRAMES] * _SHORT_WINDOW, 2 * _SHORT)[:, :153]) ** 2
        )
        envelopes = spectra @ _ENVELOPE
        self._envelopes[self._hops % _MEMORY] = envelopes.sum(axis=0)
        # What was there all along, and what is too faint to matter, is levelled out.
        floor = self._envelopes.min(axis=0) + 1e-4 * spectra.max() + TINY
        levelled = (spectra[:, _VOICE_BINS[0] : _VOICE_BINS[-1] + 1] + floor) / (envelopes + floor)
        correlations = levelled @ _COSINES / levelled.sum(axis=1, keepdims=True)
        return float((correlations[1:] + correlations[:-1]).max()) / 2
