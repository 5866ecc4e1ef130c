"""A saved decoder in the place of the muscle.

Its output is turned into the signal that a muscle would give, so everything downstream is the
ordinary path: gestures, scanning, speech, the call for help, recording and replay. One output is
a burst of noise for as long as its switch is on. Two also set a tone in each of the cursor's bands.
"""

import math
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from bmci.dsp import FilterBank, design
from bmci.errors import BmciError
from bmci.files import Signal
from bmci.neuro.arrays import Array
from bmci.neuro.artefacts import frames_since
from bmci.neuro.ecog import EcogDecoder
from bmci.neuro.envelopes import FRAME_HZ, Band, Smoother
from bmci.neuro.formats import ContinuousFile
from bmci.neuro.switch import Debouncer

RATE_HZ = 1000.0
REST_RMS, _BURST_RMS = 0.002, 0.05
_NOISE_HZ = ((30.0, 400.0), (220.0, 400.0))  # at rest or with no tones, and clear of the tones
_LEAVES_REST = 0.4  # of the screen, from the corner: two outputs count as a twitch beyond this
_FLAT_S = 0.5  # an electrode that holds one value for this long is lost
_WARY_S = 1.0  # after an artefact, whose last ringing is too small to be seen as one
_PRESS_S, _LET_GO_S = 0.12, 0.16  # a briefer crossing of the threshold is the output's own noise
_SILENT_AFTER_S = 3.0  # of artefacts on end; the guard then reports a lost signal


class DecodedMuscle:
    """A ``Mixer``: several channels in, one signal out.

    With two outputs, ``powers`` maps a place on the screen to the two ``bands``' powers there.
    """

    rate_hz = RATE_HZ

    def __init__(self, decoder: EcogDecoder, bands: tuple[Band, Band], powers: Array) -> None:
        if len(decoder.targets_) > 2:
            raise BmciError(
                f"This decoder has {len(decoder.targets_)} outputs. One works the switch and two "
                "steer the cursor, so fit one with one or two targets."
            )
        if not decoder.levels_:
            raise BmciError(
                "This decoder was saved without the thresholds that control needs. Fit it again "
                "with `bmci ecog decode --save`."
            )
        self.decoder, self.channels = decoder, decoder.channels_
        self.tones_hz, self.powers = np.sqrt(np.prod(bands, axis=1)), powers

    def start(self, rate_hz: float) -> Callable[[Array], Array]:
        """A fresh causal state. The blocks' sizes change no bit of what it gives."""
        return _Conversion(self, rate_hz).process

    def open(self, path: str, rate_hz: float | None) -> Signal:
        """What the decoder makes of a file."""
        inputs = ContinuousFile(Path(path)).channels(self.channels, rate_hz)
        self.decoder.check_inputs(inputs)
        self.start(inputs.rate_hz)  # so that a rate too low for the bands is refused now

        def blocks(note: Callable[[str], None]) -> Iterator[Array]:
            conversion = _Conversion(self, inputs.rate_hz)
            for block in inputs.blocks():
                if len(samples := conversion.process(block)):
                    yield samples[:, None]
            if conversion.spoilt_frames:
                note(
                    f"The decoder was ignored for {conversion.spoilt_frames / FRAME_HZ:.1f} s, "
                    "in which an electrode popped, was flat, or was far from the size that it "
                    "had in training."
                )

        return Signal(inputs.path, ("decoded",), ("",), RATE_HZ, None, inputs.notes, blocks)


class _Conversion:
    def __init__(self, muscle: DecodedMuscle, rate_hz: float) -> None:
        decoder = muscle.decoder
        self._muscle, self._levels = muscle, decoder.levels_
        self._stream, self._smoother = decoder.stream(rate_hz), Smoother()
        self._flatness = _Flatness(decoder.live_, rate_hz)
        self._frames = self.spoilt_frames = 0
        self._since_clean, self._since_spoilt = 0.0, math.inf
        self._switch = Debouncer(round(_PRESS_S * FRAME_HZ), round(_LET_GO_S * FRAME_HZ))
        self._random = np.random.default_rng(0)
        sections = np.array([design.bandpass(RATE_HZ, *band) for band in _NOISE_HZ])
        self._noise = FilterBank(sections, 1)
        self._noise_gains = np.sqrt(RATE_HZ / 2 / np.diff(_NOISE_HZ).ravel())

    def process(self, block: Array) -> Array:
        outputs = self._smoother.process(self._stream.process(block))
        frames = self._frames + np.arange(len(outputs))
        clean = self._stream.clean & ~self._flatness.process(block, frames)
        if not len(outputs):
            return np.zeros(0)
        if len(self._levels) == 1:
            places, strength = None, self._levels[0].strength(outputs[:, 0])
        else:
            lows, highs = np.transpose([(each.low, each.high) for each in self._levels])
            places = np.clip((outputs - lows) / (highs - lows), 0, 1)
            strength = np.hypot(*places.T) / _LEAVES_REST
        since_clean = frames_since(clean, self._since_clean)
        since_spoilt = frames_since(~clean, self._since_spoilt)
        self._since_clean, self._since_spoilt = since_clean[-1], since_spoilt[-1]
        settled = frames >= self._muscle.decoder.settling_frames
        on = self._switch.process(strength * (settled & (since_spoilt > _WARY_S * FRAME_HZ)))
        samples = self._sound(on, places) * _each_sample(since_clean < _SILENT_AFTER_S * FRAME_HZ)
        self._frames += len(outputs)
        self.spoilt_frames += int(np.sum(~clean))
        return np.asarray(samples)

    def _sound(self, on: Array, places: Array | None) -> Array:
        gate = _each_sample(on)
        white = self._random.standard_normal((len(gate), 1))
        wide, high = (self._noise.process(white)[..., 0] * self._noise_gains).T
        if places is None:
            return np.asarray(wide * np.where(gate, _BURST_RMS, REST_RMS))
        t = self._frames * RATE_HZ / FRAME_HZ + np.arange(len(gate))
        tones = np.sin(2 * math.pi / RATE_HZ * t[:, None] * self._muscle.tones_hz)
        powers = _each_sample((places[:, None] * self._muscle.powers).sum(axis=2))
        # The noise grows with the tones, as the rest of a muscle's spectrum would.
        burst = (np.sqrt(2 * powers) * tones).sum(axis=1) + np.sqrt(powers.sum(axis=1)) * high
        return np.asarray(REST_RMS * wide + gate * burst)


class _Flatness:
    """Finds the frames in which an electrode has stuck, which the common average would hide."""

    def __init__(self, live: Array, rate_hz: float) -> None:
        self._live, self._rate_hz = live, rate_hz
        self._last = np.full((1, int(live.sum())), np.nan)
        self._changed, self._samples = np.zeros(self._last.shape, int), 0

    def process(self, block: Array, frames: Array) -> Array:
        samples = np.concatenate(
            [self._last, np.reshape(block, (-1, len(self._live)))[:, self._live]]
        )
        numbers = self._samples + np.arange(len(samples))  # the last one seen, and then the new
        changes = np.where(np.diff(samples, axis=0) != 0, numbers[1:, None], 0)
        changed = np.maximum.accumulate(np.concatenate([self._changed, changes]))
        ends = np.ceil((frames + 1) * self._rate_hz / FRAME_HZ).astype(int) - self._samples
        still = (numbers - changed.min(axis=1))[np.minimum(ends, len(samples) - 1)]
        self._last, self._changed, self._samples = samples[-1:], changed[-1:], int(numbers[-1])
        return np.asarray(still > _FLAT_S * self._rate_hz)


def _each_sample(frames: Array) -> Array:
    return np.repeat(frames, round(RATE_HZ / FRAME_HZ), axis=0)
