"""How late the engine is: against the signal's own clock, and against each block's deadline."""

from libc.math cimport INFINITY, ceil, log10, pow

from dataclasses import dataclass

cdef enum:
    BINS_PER_DECADE = 50
    BINS = 400

cdef double LEAST_S = 1e-5
cdef double REVIEW_S = 1.0, LONGEST_GAP_S = 0.1


cdef class SignalClock:
    """When each block was really captured.

    After a stall the audio server hands over its backlog in a burst, so the time of arrival says
    nothing. The sample count does, measured from the blocks that lately came most promptly.
    """

    cdef double rate_hz, signal_s, flowing_s, origin, best, last_at

    def __init__(self, rate_hz):
        self.rate_hz = rate_hz
        self.origin = self.best = self.last_at = INFINITY

    def captured_at(self, double samples, double arrived_at):
        self.signal_s += samples / self.rate_hz
        cdef double origin = arrived_at - self.signal_s
        self.origin, self.best = min(self.origin, origin), min(self.best, origin)
        self.flowing_s += min(max(arrived_at - self.last_at, 0.0), LONGEST_GAP_S)
        self.last_at = arrived_at
        # A delay that lasts is no backlog: the device's clock drifts, or samples never came.
        if self.flowing_s >= REVIEW_S:
            self.origin, self.best, self.flowing_s = self.best, INFINITY, 0.0
        return self.origin + self.signal_s


@dataclass(frozen=True)
class Timing:
    """From a block's callback to its last event, over the whole run."""

    blocks: int
    samples_lost: int
    deadline_misses: int
    deadline_ms: float
    latency_ms: dict[str, float]

    def describe(self):
        ms = self.latency_ms
        return (
            f"{self.blocks} blocks of {self.deadline_ms:g} ms: median {ms['p50']:.2f} ms, 99.9 %"
            f" within {ms['p99.9']:.2f} ms, worst {ms['max']:.2f} ms; {self.deadline_misses} late,"
            f" {self.samples_lost} samples lost"
        )


cdef class Stopwatch:
    """A histogram, so that a day costs no more memory than a second. Its bins are 5 % wide."""

    cdef double deadline_s, worst_s
    cdef long long blocks, misses, lost
    cdef long long counts[BINS]

    def __init__(self, deadline_s):
        self.deadline_s = deadline_s

    def add(self, double latency_s, long long lost):
        cdef double decades = log10(latency_s / LEAST_S) if latency_s > LEAST_S else 0
        self.counts[<int>min(ceil(decades * BINS_PER_DECADE), BINS - 1)] += 1
        self.worst_s = max(self.worst_s, latency_s)
        self.blocks += 1
        self.misses += latency_s > self.deadline_s
        self.lost += lost

    def timing(self):
        ms = {
            "p50": self.percentile_ms(50),
            "p99": self.percentile_ms(99),
            "p99.9": self.percentile_ms(99.9),
            "max": round(self.worst_s * 1000, 3),
        }
        return Timing(self.blocks, self.lost, self.misses, self.deadline_s * 1000, ms)

    cdef object percentile_ms(self, double percent):
        """The upper edge of the bin, so that it never flatters."""
        cdef double edge_s = INFINITY, rank = self.blocks * percent / 100
        for n in range(BINS):
            rank -= self.counts[n]
            if rank <= 0:
                edge_s = LEAST_S * pow(10, <double>n / BINS_PER_DECADE)
                break
        return round(min(edge_s, self.worst_s) * 1000, 3)
