"""The monitor: cuts the signal into hops, judges each, and names the problems that last."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from bmci.dsp import RATE_HZ, Spectra
from bmci.sense.quality.artefacts import Heart, is_knock, is_leak, is_mains
from bmci.sense.quality.converter import Converter
from bmci.sense.quality.hop import BIN_HZ, FRAME, HOP, HOP_HZ, WINDOW, Backlog, Hop, Samples
from bmci.sense.quality.levels import Gain, Passband
from bmci.sense.quality.problems import Problem, Quality, Trust
from bmci.sense.quality.room import Heard, Listener

# A problem is named when so many hops show it within so many seconds, and stays until none has
# shown it for so many seconds.
_NAMING = {
    Problem.ROOM_SOUND: (4, 5, 3),
    Problem.SILENT: (6, 2, 1),
    Problem.CLIPPING: (1, 1, 3),
    Problem.HEARTBEAT: (1, 1, 1),
    Problem.MOVEMENT: (5, 6, 3),
    Problem.LEVEL_CHANGED: (8, 2, 2),
    Problem.NO_LOW_BAND: (3, 1, 2),
    Problem.HUM: (2, 1, 2),
}
_LEAST_RATE_HZ = 200  # under this a twitch is as slow as a knock
_SILENCE = 1.5e-5  # of full scale, in 20-450 Hz: half a count of 16 bits
_SILENT_SHARE = 0.1  # of the calibrated rest's power: silence is under this too
_AUDIBLE = 2  # times rest's power: anything less can fake no twitch
_OVER_BEAT = 2  # times a heartbeat's power: anything less is one more beat, and harmless
_HUM_SHARE = 0.5  # of the power that is left at rest
_WARY_S = 2  # after a sound, nothing louder than rest is trusted for this long
_WARY_OF_BRIGHT_S = 4
_SHOWN_HZ = 500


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
        self._backlog = Backlog()
        self._hop = Hop(source_rate_hz)
        # Nothing slower than this is a sound input, and it could not show a voice if it were.
        self._listener = Listener() if source_rate_hz >= RATE_HZ else None
        self._passband = Passband(source_rate_hz, bands)
        self._heart = Heart()
        self._gain: Gain | None = None
        self._latches = {problem: _Latch(*rule) for problem, rule in _NAMING.items()}
        self._spectra = Spectra(WINDOW, FRAME, FRAME)
        self._knocked = False
        self._heard_t = -math.inf
        self._mains_hz: int | None = None

    def expect(self, rest_rms: float | None, peak_rms: float | None) -> None:
        """Give the calibration's levels in 20-450 Hz, free of hum; None clears them."""
        self._gain = Gain(rest_rms, peak_rms) if rest_rms and peak_rms else None
        self._latches[Problem.LEVEL_CHANGED] = _Latch(*_NAMING[Problem.LEVEL_CHANGED])

    def process(self, raw: ArrayLike, resampled: ArrayLike) -> list[Quality]:
        """Take a block at the source's rate, and what the resampler gave for it."""
        self._converter.add(raw)
        self._backlog.add(resampled)
        return [self._judge(self._backlog.take(HOP)) for _ in range(self._backlog.size // HOP)]

    def trace(self) -> Samples:
        """The last 2 s at 4 kHz, with its hum and without its offset."""
        samples = self._hop.trace()
        return samples - float(samples.mean())

    def spectrum(self) -> tuple[Samples, Samples]:
        """Frequencies from 0 to 500 Hz, and the trace's power per hertz at each."""
        frames = np.lib.stride_tricks.sliding_window_view(self.trace(), FRAME)[::HOP]
        spectra = self._spectra.process((frames - frames.mean(axis=1, keepdims=True)).ravel())
        power = spectra[:, : _SHOWN_HZ // BIN_HZ + 1].mean(axis=0)
        hz = np.arange(0, _SHOWN_HZ + 1, BIN_HZ, dtype=np.float64)
        return hz, power * 2 / (RATE_HZ * (WINDOW**2).sum())

    def _judge(self, samples: Samples) -> Quality:
        hop, converter, gain = self._hop, self._converter, self._gain
        converter.take(hop.rest.wide)
        hop.measure(samples, converter.mean_step, converter.dropout)
        t, power = hop.number / HOP_HZ, hop.now.wide

        only_heart = knock = False
        if self._rate_hz >= _LEAST_RATE_HZ:
            self._heart.feel(hop)
            only_heart = self._heart.is_alone(hop, gain.peak_power if gain else 0)
            knock = (only_heart or power > _OVER_BEAT * self._heart.beat) and is_knock(
                hop, converter
            )
        sound = self._listener.hear(hop, converter.clipped) if self._listener else Heard.NONE
        room = sound in (Heard.TONES, Heard.VOICE) and power > hop.hum_power and not is_mains(hop)
        if room and hop.now.full > _AUDIBLE * hop.rest.full:
            self._heard_t = t
        silence = min(self._silence, _SILENT_SHARE * gain.rest_power) if gain else self._silence
        shown = {
            Problem.ROOM_SOUND: room,
            # A signal that stands still at the rail is too strong, not gone.
            Problem.SILENT: (converter.dropout or power < silence) and not converter.clipped,
            Problem.CLIPPING: converter.clipped,
            Problem.HEARTBEAT: only_heart,
            Problem.MOVEMENT: knock and not (self._knocked or only_heart),
            Problem.LEVEL_CHANGED: gain is not None and gain.has_moved(hop),
            Problem.NO_LOW_BAND: self._passband.is_cut(hop) and not room,
            Problem.HUM: hop.hum_power > _HUM_SHARE * hop.rest.wide,
        }
        self._knocked = knock
        problems = [
            problem
            for problem, latch in self._latches.items()
            if (shown[problem] or latch.named) and latch.update(t, shown[problem])
        ]
        if Problem.ROOM_SOUND in problems:
            problems = [Problem.ROOM_SOUND]  # the others would describe the sound, not the sensor
        if room or Problem.ROOM_SOUND in problems:
            self._passband.forget()

        foreign = self._is_foreign(hop, sound, problems)
        if foreign or converter.dropout or converter.clipped or knock or is_leak(hop):
            trust = Trust.NONE
        elif Problem.NO_LOW_BAND in problems or Problem.LEVEL_CHANGED in problems:
            trust = Trust.GESTURES
        else:
            trust = Trust.ALL
        if hop.mains_hz and not foreign:  # the canceller can mistake a bass note
            self._mains_hz = round(hop.mains_hz / 10) * 10
        elif Problem.HUM not in problems:
            self._mains_hz = None
        return Quality(t, tuple(problems), self._mains_hz, trust)

    def _is_foreign(self, hop: Hop, sound: Heard, problems: list[Problem]) -> bool:
        """Whether this hop may hold a sound that passes for a twitch."""
        if Problem.ROOM_SOUND in problems or sound is Heard.TONES:
            return True
        if hop.now.wide < _AUDIBLE * hop.rest.wide:
            return False
        quiet_s = hop.number / HOP_HZ - self._heard_t
        if sound is Heard.BRIGHT and quiet_s > _WARY_OF_BRIGHT_S:
            # Through an input with no low band, that is how a twitch looks.
            return Problem.NO_LOW_BAND not in problems and hop.now.wide > hop.echo
        # A bass drum has a muscle's spectrum, so only the sounds just before it give it away.
        return sound is not Heard.NONE or quiet_s < _WARY_S
