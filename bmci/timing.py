"""How late the engine is: against the signal's own clock, and against each block's deadline."""

import math

from bmci.frozen import frozen

_BINS_PER_DECADE, _LEAST_S, _BINS = 50, 1e-5, 400
_REVIEW_S, _LONGEST_GAP_S = 1.0, 0.1


class SignalClock:
    """When each block was really captured.

    After a stall the audio server hands over its backlog in a burst, so the time of arrival says
    nothing. The sample count does, measured from the blocks that lately came most promptly.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._signal_s = 0.0
        self._origin = self._best = self._last_at = math.inf
        self._flowing_s = 0.0

    def captured_at(self, samples: int, arrived_at: float) -> float:
        self._signal_s += samples / self._rate_hz
        origin = arrived_at - self._signal_s
        self._origin, self._best = min(self._origin, origin), min(self._best, origin)
        self._flowing_s += min(max(arrived_at - self._last_at, 0.0), _LONGEST_GAP_S)
        self._last_at = arrived_at
        # A delay that lasts is no backlog: the device's clock drifts, or samples never came.
        if self._flowing_s >= _REVIEW_S:
            self._origin, self._best, self._flowing_s = self._best, math.inf, 0.0
        return self._origin + self._signal_s


@frozen
class Timing:
    """From a block's callback to its last event, over the whole run."""

    blocks: int
    samples_lost: int
    deadline_misses: int
    deadline_ms: float
    latency_ms: dict[str, float]

    def describe(self) -> str:
        ms = self.latency_ms
        return (
            f"{self.blocks} blocks of {self.deadline_ms:g} ms: median {ms['p50']:.2f} ms, 99.9 %"
            f" within {ms['p99.9']:.2f} ms, worst {ms['max']:.2f} ms; {self.deadline_misses} late,"
            f" {self.samples_lost} samples lost"
        )


class Stopwatch:
    """A histogram, so that a day costs no more memory than a second. Its bins are 5 % wide."""

    def __init__(self, deadline_s: float) -> None:
        self._deadline_s = deadline_s
        self._counts = [0] * _BINS
        self._worst_s = 0.0
        self._misses = self._lost = 0

    def add(self, latency_s: float, lost: int) -> None:
        decades = math.log10(max(latency_s, _LEAST_S) / _LEAST_S)
        self._counts[min(math.ceil(decades * _BINS_PER_DECADE), _BINS - 1)] += 1
        self._worst_s = max(self._worst_s, latency_s)
        self._misses += latency_s > self._deadline_s
        self._lost += lost

    def timing(self) -> Timing:
        counts = self._counts.copy()
        blocks = sum(counts)
        seconds = {f"p{p:g}": self._percentile(counts, blocks * p / 100) for p in (50, 99, 99.9)}
        ms = {name: round(s * 1000, 3) for name, s in (seconds | {"max": self._worst_s}).items()}
        return Timing(blocks, self._lost, self._misses, self._deadline_s * 1000, ms)

    def _percentile(self, counts: list[int], rank: float) -> float:
        """The upper edge of the bin, so that it never flatters."""
        for n, count in enumerate(counts):
            if (rank := rank - count) <= 0:
                return min(_LEAST_S * math.pow(10, n / _BINS_PER_DECADE), self._worst_s)
        return self._worst_s
