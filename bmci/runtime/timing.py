"""How late the engine is: against the signal's own clock, and against each block's deadline."""

import math
from collections import Counter
from dataclasses import dataclass

_BINS_PER_DECADE = 50
_LEAST_S = 1e-5  # the upper edge of the first bin
_REVIEW_S = 1.0  # a delay that lasts through this much flowing signal is no backlog
_LONGEST_GAP_S = 0.1  # a longer wait between blocks is a stall, and does not count as flowing


class SignalClock:
    """When each block was really captured.

    After a stall the audio server hands over its backlog in a burst, so the time of arrival says
    nothing. The sample count does, measured from the blocks that lately came most promptly.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._signal_s = self._flowing_s = 0.0
        self._origin = math.inf  # when the first sample was captured
        self._recent_origin = math.inf  # the same, judged by the blocks since the last review
        self._last_arrival = math.inf

    def captured_at(self, samples: int, arrived_at: float) -> float:
        """The ``time.monotonic()`` at which the last of the next ``samples`` was captured."""
        self._signal_s += samples / self._rate_hz
        origin = arrived_at - self._signal_s
        self._origin = min(self._origin, origin)
        self._recent_origin = min(self._recent_origin, origin)
        self._flowing_s += min(max(arrived_at - self._last_arrival, 0.0), _LONGEST_GAP_S)
        self._last_arrival = arrived_at
        # The device's clock drifts, and lost samples never come, so the origin may move later.
        if self._flowing_s >= _REVIEW_S:
            self._origin, self._recent_origin = self._recent_origin, math.inf
            self._flowing_s = 0.0
        return self._origin + self._signal_s


@dataclass(frozen=True)
class Timing:
    """From a block's callback to its last event, over the whole run."""

    blocks: int
    samples_lost: int
    deadline_misses: int
    deadline_ms: float
    latency_ms: dict[str, float]

    def describe(self) -> str:
        """One line for people."""
        ms = self.latency_ms
        return (
            f"{self.blocks} blocks, due in {self.deadline_ms:g} ms: median {ms['p50']:.2f} ms,"
            f" 99.9 % within {ms['p99.9']:.2f} ms, worst {ms['max']:.2f} ms;"
            f" {self.deadline_misses} late, {self.samples_lost} samples lost"
        )


class Stopwatch:
    """A histogram, so that a day costs no more memory than a second. Its bins are 5 % wide."""

    def __init__(self, deadline_s: float) -> None:
        self._deadline_s = deadline_s
        self._worst_s = 0.0
        self._blocks = self._misses = self._lost = 0
        self._counts: Counter[int] = Counter()

    def add(self, latency_s: float, lost: int) -> None:
        """Count one block, and the samples that were lost before it."""
        decades = math.log10(max(latency_s / _LEAST_S, 1))
        self._counts[math.ceil(decades * _BINS_PER_DECADE)] += 1
        self._worst_s = max(self._worst_s, latency_s)
        self._blocks += 1
        self._misses += latency_s > self._deadline_s
        self._lost += lost

    def timing(self) -> Timing:
        """The figures so far. Any thread may ask."""
        ms = {f"p{percent:g}": self._percentile_ms(percent) for percent in (50, 99, 99.9)}
        ms["max"] = round(self._worst_s * 1000, 3)
        return Timing(self._blocks, self._lost, self._misses, self._deadline_s * 1000, ms)

    def _percentile_ms(self, percent: float) -> float:
        """The upper edge of the bin, so that it never flatters."""
        edge_s, rank = math.inf, self._blocks * percent / 100
        for n, count in sorted(self._counts.copy().items()):
            rank -= count
            if rank <= 0:
                edge_s = _LEAST_S * 10 ** (n / _BINS_PER_DECADE)
                break
        return round(min(edge_s, self._worst_s) * 1000, 3)
