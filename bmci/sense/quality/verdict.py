"""One verdict for a whole recording."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from bmci.errors import BmciError
from bmci.sense.quality.hop import HOP_HZ, Samples
from bmci.sense.quality.monitor import Monitor
from bmci.sense.quality.problems import Problem, Trust, worst_first
from bmci.sense.resampling import SourceResampler

_ONCE_IS_ENOUGH = (Problem.ROOM_SOUND, Problem.CLIPPING)


@dataclass(frozen=True)
class Verdict:
    """``problems`` are the recording's; ``named_s`` also counts those that came and went."""

    seconds: float
    problems: tuple[Problem, ...]
    mains_hz: int | None
    named_s: dict[Problem, float]
    untrusted_s: float


def judge(
    blocks: Iterable[Samples],
    rate_hz: float,
    full_scale: float | None,
    bands: Sequence[Sequence[float]],
) -> Verdict:
    """Run a monitor over ``blocks``. A problem counts if it is named for a third of the time."""
    resampler, monitor = SourceResampler(rate_hz), Monitor(rate_hz, full_scale, bands)
    named: Counter[Problem] = Counter()
    mains: Counter[int] = Counter()
    trust: Counter[Trust] = Counter()

    def count(raw: ArrayLike, resampled: ArrayLike) -> None:
        for quality in monitor.process(raw, resampled):
            named.update(quality.problems)
            mains.update([quality.mains_hz] if quality.mains_hz else [])
            trust[quality.trust] += 1

    for block in blocks:
        count(block, resampler.process(block))
    count((), resampler.flush())
    hops = trust.total()
    if hops < HOP_HZ:
        raise BmciError("The recording is shorter than 1 s, too short to judge. Record for longer.")
    return Verdict(
        seconds=hops / HOP_HZ,
        problems=worst_first(p for p in named if p in _ONCE_IS_ENOUGH or 3 * named[p] >= hops),
        mains_hz=mains.most_common(1)[0][0] if 3 * mains.total() >= hops else None,
        named_s={problem: named[problem] / HOP_HZ for problem in worst_first(named)},
        untrusted_s=trust[Trust.NONE] / HOP_HZ,
    )
