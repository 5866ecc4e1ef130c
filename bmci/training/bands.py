"""Personal bands: the pair whose powers follow each other least while the muscle works."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from bmci.dsp import RATE_HZ, BandPower, HumCanceller
from bmci.errors import BmciError
from bmci.sense.moment import WIDE_BAND_HZ
from bmci.sense.resampling import Samples, SourceResampler
from bmci.sense.settings import Band

_WIDTH_HZ = _GAP_HZ = 20  # as in the papers; closer bands would hear each other
_STEP_HZ = _HUM_MARGIN_HZ = 5
_WINDOW_HZ = 4
_LEAST_WINDOWS = 20
_USABLE_RATE = 0.45  # of the sample rate: a converter's own filter cuts what lies above
_ACTIVE_RISE = 4.0  # a contraction has this many times the power of rest,
_ACTIVE_SHARE = 0.01  # and this share of the strong windows' power
_CLEAR_Z = 2  # standard errors
# A band that the muscle hardly reaches follows nothing, and would otherwise always win.
_LEAST_RISE, _LEAST_SHARE = 10.0, 0.1


@dataclass(frozen=True)
class Suggestion:
    """``better`` says that the gain over the present bands is more than a search finds by luck."""

    bands: tuple[Band, Band]
    correlation: float
    present_correlation: float | None  # None if this input cannot hold the present bands
    better: bool
    contraction_s: float


def suggest(
    blocks: Iterable[Samples], rate_hz: float, mains_hz: int | None, present: tuple[Band, Band]
) -> Suggestion:
    """With ``mains_hz`` unknown, both 50 and 60 Hz are avoided, as hum may come later."""
    top_hz = int(min(WIDE_BAND_HZ[1], _USABLE_RATE * rate_hz))
    bands = [
        (float(low), float(low + _WIDTH_HZ))
        for low in range(int(WIDE_BAND_HZ[0]), top_hz - _WIDTH_HZ + 1, _STEP_HZ)
        if all(_clear(low, mains) for mains in ([mains_hz] if mains_hz else [50, 60]))
    ]
    rest, active = _rest_and_active(_powers(blocks, rate_hz, [*bands, *present, WIDE_BAND_HZ]))
    strong = np.quantile(active, 0.9, axis=0)[: len(bands)]
    usable = [
        n
        for n, power in enumerate(strong)
        if power > max(_LEAST_RISE * rest[n], _LEAST_SHARE * strong.max())
    ]
    pairs = [(a, b) for a, b in combinations(usable, 2) if bands[b][0] - bands[a][1] >= _GAP_HZ]
    if not pairs:
        raise BmciError(
            f"The muscle does not stand out in two separate bands below {top_hz} Hz that are clear"
            " of hum. Press the sensor on firmly, record at 1000 Hz or more, or use scanning."
        )
    # Logarithms, so that the few strongest windows do not decide alone.
    table = np.corrcoef(np.log(active + 1e-12 * active.max()), rowvar=False).clip(-0.999, 0.999)
    first, second = min(pairs, key=lambda pair: table[pair])
    best, old = float(table[first, second]), float(table[len(bands), len(bands) + 1])
    pair, contraction_s = (bands[first], bands[second]), len(active) / _WINDOW_HZ
    if max(high for _, high in present) >= rate_hz / 2:
        return Suggestion(pair, best, None, True, contraction_s)
    # Fisher's z of the difference. Neighbouring windows are alike, so it counts seconds.
    z = (math.atanh(old) - math.atanh(best)) * math.sqrt((contraction_s - 3) / 2)
    return Suggestion(pair, best, old, z > _CLEAR_Z, contraction_s)


def _clear(low_hz: int, mains_hz: int) -> bool:
    past_hz = low_hz % mains_hz
    return _HUM_MARGIN_HZ <= past_hz <= mains_hz - _WIDTH_HZ - _HUM_MARGIN_HZ


def _powers(blocks: Iterable[Samples], rate_hz: float, bands: list[Band]) -> NDArray[np.float64]:
    resampler, hum = SourceResampler(rate_hz), HumCanceller(RATE_HZ)
    meter = BandPower(RATE_HZ, bands, window_s=1 / _WINDOW_HZ)
    return np.concatenate(
        [meter.process(hum.process(resampler.process(block))) for block in blocks]
    )


def _rest_and_active(
    powers: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each band's power in the quietest second, and the windows that lie inside a contraction."""
    wide = powers[:, -1]
    rest = powers[np.argsort(wide)[:_WINDOW_HZ]].mean(axis=0)
    on = wide > max(_ACTIVE_RISE * rest[-1], _ACTIVE_SHARE * np.quantile(wide, 0.95))
    # All bands start and stop together, which says nothing about steering.
    active = powers[1:-1][on[:-2] & on[1:-1] & on[2:]]
    if len(active) < _LEAST_WINDOWS:
        raise BmciError(
            f"The recording holds {len(active) / _WINDOW_HZ:g} s of held contraction, but"
            f" {_LEAST_WINDOWS / _WINDOW_HZ:g} s is the least that will do. Record a few seconds"
            " of rest and then a minute of contractions, each made to feel different."
        )
    return rest, active
