"""Whether the input is still the one on which the last contraction was seen.

A sensor that dies leaves its sound card's hiss, and one that peels off leaves noise or hum. Either
is as steady as a resting muscle, and only the level from before the fault tells them apart. A moved
gain looks the same, so the next contraction proves the input again, at whatever level it then has.
Until the first, the levels that fitting saw stand in, since a sensor can be dead from the start.
"""

import math
from collections import deque
from dataclasses import dataclass
from statistics import median

from bmci.schema import required
from bmci.sense.quality.contractions import Contractions
from bmci.sense.quality.converter import HOP_HZ
from bmci.sense.quality.hop import Hop

_KEPT_HOPS = 60 * HOP_HZ
_QUIET_HOPS = 5  # rest is the loudest of so many quietest hops: fewer may be a dropout's edges
_TWITCHES = 4  # as many as a wake takes
_SAME_RATE = 0.05  # a board's rate is measured anew at each start
_LEAST_RMS, _MOST_RMS = 1e-20, 1e100  # in any unit; their squares are still numbers

# These are ratios of power.
_FADED = 100  # times under that rest: more than a muscle's tone accounts for
_RISEN = 25  # times over it
_STANDS_OUT = 16  # a twitch over rest, at the usual sensitivity
_TIRED = 0.5  # of its own last height over rest, if that is less
_OVER_SPEECH = 2.5  # a twitch over bmci's own speech, or it is lost


@dataclass(frozen=True)
class Levels:
    """What a working sensor gave, in its own units."""

    rest_rms: float = required("with the muscle at rest", (_LEAST_RMS, _MOST_RMS))
    twitch_rms: float = required("in a twitch; 0 for an envelope", (0, _MOST_RMS))
    rate_hz: float = required("the source's; one with another rate is another sensor")


class Proof:
    """Call ``follow`` once a hop, and then ask."""

    def __init__(self, source_rate_hz: float) -> None:
        self.learning = False  # while a muscle is being measured, its weakest contraction is proof
        self._rate_hz = source_rate_hz
        self._powers: deque[float] = deque(maxlen=_KEPT_HOPS)
        self._peaks: deque[float] = deque(maxlen=_TWITCHES)
        self._rest = 0.0  # 0 until a contraction is seen, and for a board that rests on one value
        self._least_contrast = 0.0  # over a rest that has moved, less than this proves nothing
        self._ended_at: int | None = None

    @property
    def levels(self) -> Levels | None:
        """As of the last contraction."""
        if (rest_rms := math.sqrt(self._rest)) < _LEAST_RMS:
            return None
        return Levels(rest_rms, math.sqrt(median(self._peaks)), self._rate_hz)

    def recall(self, levels: Levels) -> None:
        """Go by an earlier run's levels until the first contraction."""
        if math.isclose(levels.rate_hz, self._rate_hz, rel_tol=_SAME_RATE):
            rest, peak = levels.rest_rms**2, levels.twitch_rms**2
            self._prove(rest, peak, peak / rest)

    def follow(self, hop: Hop, contractions: Contractions, dead: bool) -> None:
        """Take the next hop, which ``contractions`` has had."""
        if not dead:
            self._powers.append(0.0 if hop.reading.flat else hop.now.wide)
        if contractions.ended_at == self._ended_at:
            return
        self._ended_at, contrast = contractions.ended_at, contractions.peak_power / hop.rest.wide
        moved = self._has_risen(hop) or self.has_faded(hop)
        if self.learning or contrast > self._least_contrast or not moved:
            rest = max(sorted(self._powers)[:_QUIET_HOPS], default=0.0)
            self._prove(rest, contractions.peak_power, contrast)

    def has_faded(self, hop: Hop) -> bool:
        """Whether rest, between any clicks and beats, is far quieter than it was."""
        return self._rest > (0.0 if hop.reading.flat else _FADED * min(hop.now.wide, hop.rest.wide))

    def is_drowned(self, hop: Hop) -> bool:
        """Whether the latest twitches would not stand out from what is now rest."""
        needed = self._least_contrast * hop.rest.wide
        return hop.reading.clipped or (self._has_risen(hop) and needed > max(self._peaks))

    def is_drowned_by(self, leak: float) -> bool:
        """Whether most of them would be lost under speech of this RMS."""
        return bool(self._peaks) and _OVER_SPEECH * leak**2 > median(self._peaks)

    def _prove(self, rest: float, peak: float, contrast: float) -> None:
        self._rest, self._least_contrast = rest, min(_STANDS_OUT, _TIRED * contrast)
        self._peaks.append(peak)

    def _has_risen(self, hop: Hop) -> bool:
        return 0 < _RISEN * self._rest < hop.rest.wide
