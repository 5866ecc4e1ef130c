"""Measuring how many samples a second a board really sends."""

import numpy as np

_USUAL_RATES_HZ = (20, 50, 80, 100, 125, 200, 250, 256, 500, 512, 1000, 1024, 2000, 2048, 4000)
_ROUNDING = 0.01  # a rate this near to a usual one is taken to be it
_ROUNDS = 3  # which reads are the promptest depends a little on the rate
_STALL_S = 0.5  # while we are stalled for longer than this, the port may overflow


class RateMeter:
    """Counts samples against the times at which the port was read.

    Samples may come late but never early, so the rate is taken between the promptest read near
    the start and the promptest near the end.
    """

    def __init__(self) -> None:
        self._times: list[float] = []
        self._counts: list[int] = []

    def add(self, now: float, samples: int) -> None:
        """Count what one read of the port brought, even if that is nothing."""
        if self._times and now - self._times[-1] > _STALL_S:
            self._times, self._counts = [], []
        self._counts.append(self._counts[-1] + samples if self._counts else 0)
        self._times.append(now)

    @property
    def span_s(self) -> float:
        """How long it has measured without a break."""
        return self._times[-1] - self._times[0] if self._times else 0.0

    def rate_hz(self) -> float:
        """The rate over that span, as a round number if it is nearly one."""
        times, counts = np.array(self._times), np.array(self._counts)
        third = max(len(times) // 3, 1)
        measured_hz = float(counts[-1] / self.span_s)
        for _ in range(_ROUNDS):
            lead = counts - measured_hz * times
            early, late = lead[:third].argmax(), len(lead) - third + lead[-third:].argmax()
            measured_hz = float((counts[late] - counts[early]) / (times[late] - times[early]))
        usual_hz = min(_USUAL_RATES_HZ, key=lambda rate_hz: abs(rate_hz - measured_hz))
        return usual_hz if abs(measured_hz / usual_hz - 1) < _ROUNDING else round(measured_hz, 1)
