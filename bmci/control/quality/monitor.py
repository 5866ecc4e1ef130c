"""The monitor: cuts the signal into hops, judges each, and names the problems that last."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bmci.control.quality.problems import Problem, Quality, Trust, worst_first
from bmci.dsp import RATE_HZ, HumCanceller

HOP = 500
Samples = NDArray[np.float64]


class Monitor:
    """Judges a stream every 0.125 s, with the same result however it is split into blocks."""

    def __init__(
        self, source_rate_hz: float, full_scale: float | None, bands: Sequence[Sequence[float]]
    ) -> None:
        self._rate_hz, self._full_scale = source_rate_hz, full_scale
        self._raw = np.zeros(0)
        self._resampled = np.zeros(0)
        self._trace = np.zeros(2 * RATE_HZ)
        self._canceller = HumCanceller(RATE_HZ)
        self._hops = 0
        self._seen: deque[set[Problem]] = deque(maxlen=16)
        self._expected: tuple[float | None, float | None] = (None, None)

    def expect(self, rest_rms: float | None, peak_rms: float | None) -> None:
        self._expected = (rest_rms, peak_rms)

    def process(self, raw: ArrayLike, resampled: ArrayLike) -> list[Quality]:
        self._raw = np.append(self._raw, raw)
        self._resampled = np.append(self._resampled, resampled)
        judged = []
        while len(self._resampled) >= HOP:
            count = int((self._hops + 1) * self._rate_hz / 8) - int(self._hops * self._rate_hz / 8)
            self._hops += 1
            judged.append(self._judge(self._raw[:count], self._resampled[:HOP]))
            self._raw, self._resampled = self._raw[count:], self._resampled[HOP:]
        return judged

    def trace(self) -> Samples:
        return self._trace - self._trace.mean()

    def spectrum(self) -> tuple[Samples, Samples]:
        frames = self.trace().reshape(-1, 1000) * np.hanning(1000)
        power = (np.abs(np.fft.rfft(frames)) ** 2).mean(axis=0)[:126]
        return 4.0 * np.arange(126), power

    def _judge(self, raw: Samples, hop: Samples) -> Quality:
        self._trace = np.concatenate([self._trace[HOP:], hop])
        self._canceller.process(hop)
        seen = set()
        if raw.min() == raw.max():
            seen.add(Problem.SILENT)
        if self._full_scale and np.abs(raw).max() >= 0.99 * self._full_scale:
            seen.add(Problem.CLIPPING)
        self._seen.append(seen)
        named = [p for p in Problem if sum(p in hop for hop in self._seen) >= 3]
        mains_hz = self._canceller.mains_hz
        return Quality(
            self._hops / 8,
            worst_first(named),
            round(mains_hz, -1).__int__() if mains_hz else None,
            Trust.NONE if seen else Trust.ALL,
        )
