"""Notices contractions, and from their shape whether the sensor gives raw EMG or its envelope.

Raw EMG swings quickly to both sides. An envelope climbs smoothly to one side and comes back. So
can a moving electrode, but only a sensor that has shown no raw EMG lately gets the benefit of that
doubt. At rest the two kinds of sensor can look the same.
"""

import math
from collections import deque
from dataclasses import dataclass
from statistics import median

from bmci.dsp import RATE_HZ
from bmci.dsp.scans import Ranks
from bmci.sense.quality.converter import HOP_HZ
from bmci.sense.quality.hop import SURVEY_HOPS, Hop

LEAST_RATE_HZ = 200  # under this, the muscle's own band cannot be seen

# Raw EMG.
_CONTRACTED = 4.5  # times the power at rest: about twice the amplitude
_LET_GO = 0.2  # of the peak's power: steady noise does not fall so far by chance
_HOLD_HOPS = 60 * HOP_HZ  # rest is the lower quartile of this long, and a longer hold is none
_QUICK_SHARE = 0.2  # of all that the hop strays from the baseline; a heartbeat has less
_TWO_SIDED = 0.3  # raw EMG swings at least this far down, of how far it swings up
_RAW_HOPS = 600 * HOP_HZ

# An envelope. These are ratios of amplitude.
_BASELINE_HOPS = 4 * HOP_HZ
_SETTLED_HOPS = 3
_STRAYED = 6  # times the noise at rest
_UNDERSHOOT = 0.15  # of the height
_RIPPLE = 0.2  # of the height: the most that is left in the muscle's band
_JUMP = 0.6  # of the height: an electrode pops further than this in a moment
_MOMENT_S = 0.005
_LEAST_WIDTH_S = 0.08  # area over height; a heartbeat's spike is narrower
_LONGEST_HOPS = 10 * HOP_HZ  # a rise that stays for longer is a new baseline
_OVERSHADOWED_HOPS = 3 * HOP_HZ  # a heartbeat's slow wave follows its larger spike within this


@dataclass
class _Squeeze:
    """A contraction in raw EMG that has yet to end."""

    until: int  # the hop after which it is a new level instead
    peak: float = 0.0
    two_sided: bool = False


@dataclass
class _Rise:
    """A stretch in which the signal is away from its baseline."""

    hops: int = 0
    height: float = 0.0
    depth: float = 0.0
    area: float = 0.0  # in units of the signal times seconds
    ripple: float = 0.0
    jump: float = 0.0

    def is_smooth(self, noise: float) -> bool:
        chance = _STRAYED * noise
        return (
            self.depth <= max(_UNDERSHOOT * self.height, chance) < self.height
            and self.ripple <= _RIPPLE * self.height + noise
            and self.jump <= _JUMP * self.height + chance
        )


class Contractions:
    """Call ``follow`` once a hop. A contraction counts when it ends: a raised gain never does."""

    def __init__(self) -> None:
        self.ended_at: int | None = None  # the hop in which the last one ended
        self.rest_power = math.inf  # in 20-450 Hz, when it did
        self.peak_power = 0.0  # of the last one in raw EMG
        self.envelope = False
        self._rising, self._was_trusted = False, True
        self._powers = Ranks(_HOLD_HOPS // SURVEY_HOPS)
        self._rest = math.inf
        self._squeeze: _Squeeze | None = None
        self._raw_until = 0
        self._rests: deque[tuple[float, float]] = deque(maxlen=_BASELINE_HOPS)  # mean, deviation
        self._baseline = self._noise = 0.0
        self._rise: _Rise | None = None
        self._shadow = 0.0  # the size of the last rise that was not smooth
        self._shadow_until = 0

    @property
    def may_be_envelope(self) -> bool:
        """Whether it is known to be one, or is in a rise that could be the first to show it."""
        return self.envelope or self._rising

    @property
    def seen(self) -> bool:
        """Whether one has ended, or seems to be under way."""
        return bool(self.ended_at or self._squeeze)

    def follow(self, hop: Hop) -> None:
        """Watch for an envelope's rise and fall."""
        if not len(hop.reading.samples):
            return
        scan = hop.reading.scan
        strayed = (
            max(scan.high - self._baseline, self._baseline - scan.low) > _STRAYED * self._noise
        )
        ongoing = self._rise is None or self._rise.hops < _LONGEST_HOPS
        if strayed and ongoing and len(self._rests) >= _SETTLED_HOPS:
            self._extend(hop)
            return
        if not ongoing:
            self._rests.clear()
        self._rise, self._rising = None, False
        self._rests.append((scan.mean, scan.deviation))
        if len(self._rests) < _BASELINE_HOPS or hop.number % SURVEY_HOPS == 0:
            self._learn_rest(hop.reading.step)

    def count(self, hop: Hop, trusted: bool) -> None:
        """Watch for raw EMG, now that the hop has been judged."""
        if hop.source_rate_hz >= LEAST_RATE_HZ:
            power = (hop.before.muscle + hop.now.muscle) / 2
        else:
            power = (hop.before.wide + hop.now.wide) / 2
        if hop.number % SURVEY_HOPS == 0 and trusted:
            self._powers.add(max(power, hop.rest.muscle))
            self._rest = self._powers[len(self._powers) // 4]
        squeeze = self._squeeze
        ringing = not self._was_trusted and hop.now.wide < hop.echo  # as after a click
        self._was_trusted = trusted
        if not trusted or self._rising or (squeeze and hop.number > squeeze.until):
            self._squeeze = None
        elif squeeze and power < _LET_GO * squeeze.peak:
            self._squeeze = None
            if squeeze.two_sided:
                self._raw_until, self.envelope = hop.number + _RAW_HOPS, False
            if not self.envelope:
                self.ended_at, self.rest_power = hop.number, hop.rest.wide
                self.peak_power = squeeze.peak
        elif power > _CONTRACTED * self._rest and not ringing and self._is_quick(hop, power):
            squeeze = self._squeeze = squeeze or _Squeeze(hop.number + _HOLD_HOPS)
            squeeze.peak = max(squeeze.peak, power)
            if rise := self._rise:
                squeeze.two_sided |= rise.depth > _TWO_SIDED * rise.height

    def _learn_rest(self, step: float) -> None:
        means, deviations = zip(*self._rests, strict=True)
        self._baseline = median(means)
        wander = median(abs(each - self._baseline) for each in means)
        self._noise = max(median(deviations) + wander, step / 2)

    def _is_quick(self, hop: Hop, power: float) -> bool:
        scan = hop.reading.scan
        return power > _QUICK_SHARE * (scan.deviation**2 + (scan.mean - self._baseline) ** 2)

    def _extend(self, hop: Hop) -> None:
        scan = hop.reading.scan
        rise = self._rise = self._rise or _Rise()
        rise.hops += 1
        rise.height = max(rise.height, scan.high - self._baseline)
        rise.depth = max(rise.depth, self._baseline - scan.low)
        rise.area += (scan.mean - self._baseline) / HOP_HZ
        if hop.source_rate_hz >= LEAST_RATE_HZ:
            raw, lag = hop.raw, round(_MOMENT_S * hop.source_rate_hz)
            rise.jump = max(rise.jump, float((raw[lag:] - raw[:-lag]).max(initial=0)))
            rise.ripple = max(rise.ripple, math.sqrt(hop.now.muscle))
        # A sound card's signal is centred on zero, and an envelope never goes under it.
        centred = hop.source_rate_hz >= RATE_HZ and self._baseline < self._noise
        smooth = rise.is_smooth(self._noise)
        self._rising = smooth and hop.number > self._raw_until and not centred
        fallen = hop.reading.samples[-1] - self._baseline < rise.height / 2
        if not smooth or (fallen and rise.area < _LEAST_WIDTH_S * rise.height):
            self._shadow = max(rise.height, rise.depth)
            self._shadow_until = hop.number + _OVERSHADOWED_HOPS
        overshadowed = hop.number <= self._shadow_until and rise.height <= self._shadow
        if self._rising and fallen and not overshadowed:
            self.envelope, self.ended_at = True, hop.number
