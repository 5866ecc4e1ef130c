"""The monitor: cuts the signal into hops, judges each, and names the problems that last."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from bmci.control.quality.artefacts import Heart, is_mains, is_spike, is_thump
from bmci.control.quality.converter import Converter
from bmci.control.quality.hop import BIN_HZ, FRAME, HOP, HOP_HZ, Hop, Meter, Samples
from bmci.control.quality.levels import Gain, Passband
from bmci.control.quality.problems import Problem, Quality, Trust
from bmci.control.quality.room import Listener, Sound
from bmci.dsp import RATE_HZ

# A problem is named when so many hops show it within so many seconds, and stays until none has
# shown it for so many seconds.
_NAMING = {
    Problem.ROOM_SOUND: (4, 5, 3),
    Problem.SILENT: (6, 2, 1),
    Problem.CLIPPING: (1, 1, 3),
    Problem.HEARTBEAT: (1, 1, 1),
    Problem.MOVEMENT: (4, 4, 3),
    Problem.LEVEL_CHANGED: (12, 2, 1),
    Problem.NO_LOW_BAND: (3, 1, 2),
    Problem.HUM: (2, 1, 2),
}
_SILENCE = 1.5e-5  # of full scale, in 20-450 Hz: half a count of 16 bits


class _Latch:
    def __init__(self, count: int, within_s: int, hold_s: int) -> None:
        self._shown: deque[float] = deque([-math.inf] * count, maxlen=count)
        self._within_s, self._hold_s = within_s, hold_s
        self.named = False

    def update(self, t: float, shown: bool) -> bool:
        if shown:
            self._shown.append(t)
            self.named = self.named or t - self._shown[0] < self._within_s
        elif t - self._shown[-1] >= self._hold_s:
            self.named = False
        return self.named


class Monitor:
    """Judges a stream every 0.125 s, with the same result however it is split into blocks."""

    def __init__(
        self, source_rate_hz: float, full_scale: float | None, bands: Sequence[Sequence[float]]
    ) -> None:
        self._rate_hz = source_rate_hz
        self._silence = (_SILENCE * (full_scale or 0)) ** 2
        self._converter = Converter(source_rate_hz, full_scale)
        self._meter = Meter(source_rate_hz)
        # Nothing slower than this is a sound input, and it could not show a voice if it were.
        self._listener = Listener() if source_rate_hz >= RATE_HZ else None
        self._passband = Passband(source_rate_hz, bands)
        self._heart = Heart()
        self._gain: Gain | None = None
        self._latches = {problem: _Latch(*rule) for problem, rule in _NAMING.items()}
        self._raw: list[Samples] = []
        self._resampled: list[Samples] = []
        self._trace: deque[Samples] = deque([np.zeros(HOP)] * 2 * HOP_HZ, maxlen=2 * HOP_HZ)
        self._waiting = self._hops = 0
        self._offset = self._previous = 0.0
        self._contracted_t = self._heard_t = -math.inf

    def expect(self, rest_rms: float | None, peak_rms: float | None) -> None:
        """Give the calibration's levels in 20-450 Hz, free of hum; None clears them."""
        self._gain = Gain(rest_rms, peak_rms) if rest_rms and peak_rms else None
        self._latches[Problem.LEVEL_CHANGED] = _Latch(*_NAMING[Problem.LEVEL_CHANGED])

    def process(self, raw: ArrayLike, resampled: ArrayLike) -> list[Quality]:
        """Take a block at the source's rate, and what the resampler gave for it."""
        self._raw.append(np.array(raw, np.float64))
        self._resampled.append(np.array(resampled, np.float64))
        self._waiting += len(self._resampled[-1])
        if self._waiting < HOP:
            return []
        source, signal = np.concatenate(self._raw), np.concatenate(self._resampled)
        judged = []
        while len(signal) >= HOP:
            start, end = (
                math.ceil(n * self._rate_hz / HOP_HZ) for n in (self._hops, self._hops + 1)
            )
            self._hops += 1
            judged.append(self._judge(np.nan_to_num(source[: end - start]), signal[:HOP]))
            source, signal = source[end - start :], signal[HOP:]
        self._raw, self._resampled, self._waiting = [source], [signal], len(signal)
        return judged

    def trace(self) -> Samples:
        """The last 2 s at 4 kHz, with its hum and without its offset."""
        samples = np.concatenate(self._trace)
        return samples - float(samples.mean())

    def spectrum(self) -> tuple[Samples, Samples]:
        """Frequencies from 0 to 500 Hz, and the trace's power per hertz at each."""
        frames = np.lib.stride_tricks.sliding_window_view(self.trace(), FRAME)[::HOP]
        window = np.hanning(FRAME)
        spectra = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * window)
        power = (np.abs(spectra[:, : 500 // BIN_HZ + 1]) ** 2).mean(axis=0)
        return np.arange(len(power)) * float(BIN_HZ), power * 2 / (RATE_HZ * (window @ window))

    def _judge(self, raw: Samples, samples: Samples) -> Quality:
        t, converter = self._hops / HOP_HZ, self._converter
        if self._hops == 1:
            self._offset = float(samples[0])  # which would hit the filters as a step
        self._trace.append(samples - self._offset)
        converter.take(raw)
        hop = self._meter.measure(converter.steps, self._trace[-1], converter.stalled)
        now, rest, mains_hz = hop.now, hop.rest, hop.mains_hz

        # A coarse converter repeats itself at rest; one that was resolving the noise has stalled.
        dropout = converter.flat or (converter.stalled and rest.wide > converter.resolution() ** 2)
        mains = is_mains(hop)
        leak = mains and now.wide > 3 * rest.wide
        sound = Sound.NONE
        if self._listener:
            sound = self._listener.hear(hop, converter.clipped)
        self._heart.feel(hop)
        only_heart = self._only_heart(t, hop)
        loud = now.wide > 50 * rest.wide and (only_heart or now.wide > 2 * self._heart.size)
        tail = now.wide < 0.25 * self._previous  # the skin settles for a while after a twitch
        self._previous = max(now.wide, 0.25 * self._previous)
        knock = loud and ((is_thump(hop) and not tail) or converter.jumped())

        shown = {
            Problem.ROOM_SOUND: sound is Sound.ROOM and not mains and now.wide > hop.hum_power,
            Problem.SILENT: dropout or now.wide < self._silence,
            Problem.CLIPPING: converter.clipped,
            Problem.HEARTBEAT: only_heart,
            Problem.MOVEMENT: knock and not self._heart.size,
            Problem.LEVEL_CHANGED: self._gain is not None and self._gain.moved(hop),
            Problem.NO_LOW_BAND: self._passband.cut(hop),
            Problem.HUM: hop.hum_power > 0.5 * rest.wide,
        }
        problems = [p for p, latch in self._latches.items() if latch.update(t, shown[p])]
        if Problem.ROOM_SOUND in problems:
            problems = [Problem.ROOM_SOUND]
            self._passband.forget()
        if sound is Sound.ROOM:
            self._heard_t = t
        elif sound is Sound.BRIGHT and Problem.NO_LOW_BAND in problems and t - self._heard_t > 4:
            sound = Sound.NONE
        spike = loud and is_spike(hop)

        if (
            Problem.ROOM_SOUND in problems
            or sound is not Sound.NONE
            or (dropout or converter.clipped or leak or knock or spike)
        ):
            trust = Trust.NONE
        elif Problem.NO_LOW_BAND in problems or Problem.LEVEL_CHANGED in problems:
            trust = Trust.GESTURES
        else:
            trust = Trust.ALL
        return Quality(t, tuple(problems), round(mains_hz / 10) * 10 if mains_hz else None, trust)

    def _only_heart(self, t: float, hop: Hop) -> bool:
        """Whether beats tower over rest, with no contraction, seen or calibrated, to match them."""
        now, size = hop.now, self._heart.size
        if now.muscle > max(now.slow, 10 * hop.rest.muscle):
            self._contracted_t = t
        dwarfed = self._gain is not None and self._gain.peak > 4 * size
        return size > 20 * hop.rest.wide and t - self._contracted_t > 30 and not dwarfed
