"""The measurements of one hop, an eighth of a second, which all the judges share."""

import math
from collections import deque
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from bmci.dsp import RATE_HZ, FilterBank, HumCanceller, Spectra, design
from bmci.dsp.scans import Ranks, correlation, mean_squares
from bmci.sense.quality.backlog import Samples
from bmci.sense.quality.converter import HOP_HZ, Reading
from bmci.sense.quality.spectra import TINY, OctaveMeter, Octaves

HOP = RATE_HZ // HOP_HZ  # samples
FRAME = 2 * HOP
BIN_HZ = RATE_HZ // FRAME
WINDOW = np.hanning(FRAME)
SURVEY_HOPS = 4
RAISED = 3  # times rest's power: more than noise at rest reaches by chance

_REST_HOPS = 3 * HOP_HZ
_TRACE_HOPS = 2 * HOP_HZ
_ECHO_KEPT = 0.4  # of a hop's power: the most that skin and filters ring on into the next hop
_STEPS_RAISED = 1.5  # times rest: so many steps are averaged that chance moves them little
_DRIFT_HZ = 20
_LEAST_HUM_RATE_HZ = 100  # under this, what looks like hum is a trace of the resampling
_UNDER_TONES = design.lowpass(RATE_HZ, 550, 16)  # takes 80 dB from bmci's lowest tone
_PASS_ALL = (1, 0, 0, 1, 0, 0)
_ROUNDING = 1 / 12  # of a count squared: the noise that rounding adds, which no rest is under


class Powers(NamedTuple):
    """Mean squares, with the hum and any pure tone above 800 Hz left out."""

    wide: float = 0.0  # 20-450 Hz
    slow: float = 0.0  # 10-40 Hz: the cable and the heart
    muscle: float = 0.0  # 60-450 Hz
    level: float = 0.0  # 20-450 Hz through the calibration's gentler filter, which lets drift in
    steps: float = 0.0  # from each of the source's own samples to the next, tones and all


_BANDS_HZ = {"wide": (20, 450), "slow": (10, 40), "muscle": (60, 450)}
_WIDE, _MUSCLE, _LEVEL = map(Powers._fields.index, ("wide", "muscle", "level"))


class Hop:
    """The latest hop of a stream. A frame is the hop before and this one.

    A frame no louder than rest can fake no command, so only every ``SURVEY_HOPS``-th of those has
    a spectrum. That spares much of the work for most of the day.
    """

    def __init__(self, source_rate_hz: float) -> None:
        self.source_rate_hz = source_rate_hz
        self.can_hum = source_rate_hz >= _LEAST_HUM_RATE_HZ
        self.number = 0
        self.reading = Reading()
        self.now = self.before = Powers()
        self.rest = Powers()  # the least of each in the last 3 s
        self.echo = 0.0  # under this, 20-450 Hz may be skin and filters ringing after a twitch
        self.octaves = Octaves()  # of the last frame with a spectrum, if this is a sound input
        self.spectrum: Samples | None = None  # the frame's power in bins of BIN_HZ, hum and all
        self.mains_hz: float | None = None
        self.hum_power = 0.0
        self.hum_change = 0.0  # how far its RMS has moved in two hops

        # The same canceller as the controller's, so that it lets the same hum through.
        self._canceller = HumCanceller(RATE_HZ)
        self._under_tones = FilterBank([_UNDER_TONES])
        steep = [design.bandpass(RATE_HZ, *band, order=8) for band in _BANDS_HZ.values()]
        gentle = [*design.bandpass(RATE_HZ, *_BANDS_HZ["wide"]), _PASS_ALL, _PASS_ALL]
        self._bank = FilterBank(np.array([*steep, gentle]))
        self._drift = FilterBank([design.highpass(RATE_HZ, _DRIFT_HZ, 2)])
        self._spectra = Spectra(WINDOW, FRAME, FRAME)
        # By a frame's length, which varies where a hop is no whole number of the source's samples.
        self._octave_meter = cache(partial(OctaveMeter, rate_hz=source_rate_hz))
        self._offset = 0.0
        self._earlier = self.reading
        self._tape = deque([np.zeros(HOP)] * _TRACE_HOPS, maxlen=_TRACE_HOPS)
        self._bands = deque([np.zeros((HOP, len(steep) + 1))] * 2, maxlen=2)
        self._undrifted = deque([np.zeros(HOP)] * 2, maxlen=2)
        self._recent = [Ranks(_REST_HOPS) for _ in Powers._fields]
        self._hums: deque[float] = deque(maxlen=3)
        self._was_dead = False
        self._busy_until = HOP_HZ

    def measure(self, samples: Samples, reading: Reading, dead: bool) -> None:
        """Take the next ``HOP`` samples at 4 kHz, and the source's. A ``dead`` hop is not rest."""
        if not self.number:
            self._offset = samples[0]  # which would hit the filters as a step
        self.number += 1
        self._earlier, self.reading = self.reading, reading
        samples = samples - self._offset
        self._tape.append(samples)
        self._undrifted.append(self._drift.process(samples).ravel())
        low = self._under_tones.process(self._canceller.process(samples)).ravel()
        bands = self._bank.process(low).reshape(HOP, -1)
        self._bands.append(bands)
        powers = [*mean_squares(bands), reading.scan.step_power]
        self.echo = _ECHO_KEPT * max(self.now.wide, self.echo)
        self.before, self.now = self.now, Powers(*[power + TINY for power in powers])
        self._learn_rest(dead)
        self._find_spectrum()
        if self.can_hum:
            self.mains_hz, self.hum_power = self._canceller.mains_hz, self._canceller.hum_power
        self._hums.append(math.sqrt(self.hum_power))
        self.hum_change = max(self._hums) - min(self._hums)

    @property
    def raw(self) -> Samples:
        """The frame, in the source's own samples."""
        return np.concatenate((self._earlier.samples, self.reading.samples))

    @property
    def level_frame(self) -> Samples:
        """The frame in 20-450 Hz, through the gentler filter."""
        return self._frame(_LEVEL)

    def kurtosis(self) -> float:
        """Of the hop: 3 for noise, and far more for spikes."""
        squares = np.square(self._undrifted[-1])
        return float(squares @ squares) * HOP / (float(squares.sum()) ** 2 + TINY)

    def likeness(self, lag: int) -> float:
        """The hop's correlation, in 20-450 Hz, with what came ``lag`` samples earlier."""
        wide = self._frame(_WIDE)
        now, before = wide[HOP:], wide[HOP - lag : FRAME - lag]
        return correlation(now, before)

    def muscle_blocks(self, size: int) -> list[float]:
        """The mean square in 60-450 Hz of each ``size`` samples of the frame."""
        return mean_squares(self._frame(_MUSCLE).reshape(-1, size).T)

    def trace(self) -> Samples:
        """The last 2 s, hum and all."""
        return np.concatenate(self._tape)

    def _frame(self, band: int) -> Samples:
        return np.concatenate((self._bands[0][:, band], self._bands[1][:, band]))

    def _learn_rest(self, dead: bool) -> None:
        # The hop after a dead one may be partly dead, which would make true rest look like a rise.
        if not (dead or self._was_dead):
            for ranks, power in zip(self._recent, self.now, strict=True):
                ranks.add(power)
        self._was_dead = dead
        self.rest = Powers(*[ranks[0] for ranks in self._recent]) if self._recent[0] else self.now
        if self.source_rate_hz < RATE_HZ:
            self.rest = Powers(*(max(p, _ROUNDING * self.reading.step**2) for p in self.rest))

    def _find_spectrum(self) -> None:
        now, rest = self.now, self.rest
        if now.muscle > RAISED * rest.muscle or now.steps > _STEPS_RAISED * rest.steps:
            self._busy_until = max(self._busy_until, self.number + 1)
        self.spectrum = None
        if self.number <= self._busy_until or self.number % SURVEY_HOPS == 0:
            self.spectrum = self._spectra.process(np.concatenate(self._undrifted))[0]
            if self.source_rate_hz >= RATE_HZ and len(raw := self.raw) >= HOP:
                parts = self._earlier, self.reading
                raw -= sum(part.scan.mean * len(part.samples) for part in parts) / len(raw)
                self.octaves = self._octave_meter(len(raw)).measure(raw)
