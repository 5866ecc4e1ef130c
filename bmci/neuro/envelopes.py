"""ECoG features after Shin et al. (2014): each band's smoothed amplitude, 100 times a second."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bmci.dsp import FilterBank, design
from bmci.errors import BmciError
from bmci.neuro.arrays import Array

FRAME_HZ = 100
Band = tuple[float, float]

# Shin et al. leave the lowest edge open. 1 Hz keeps the electrodes' offset and drift out.
_EDGES_HZ = (1.0, 4.0, 8.0, 14.0, 20.0, 30.0, 50.0, 90.0, 120.0, 150.0)
BANDS: tuple[Band, ...] = tuple(pairwise(_EDGES_HZ))

SMOOTHING_FRAMES = 10  # their Gaussian is 0.1 s wide, with a sigma of 0.04 s
_GAUSSIAN = np.exp(-0.5 * ((np.arange(SMOOTHING_FRAMES) - 4.5) / (0.04 * FRAME_HZ)) ** 2)
_GAUSSIAN /= _GAUSSIAN.sum()


def check_rate(rate_hz: float) -> None:
    if not FRAME_HZ <= rate_hz < math.inf:
        raise BmciError(f"A rate of {rate_hz:g} Hz will not do. Use {FRAME_HZ} Hz or more.")


class Envelopes:
    """A causal stream. Each frame is worked out alone, so the blocks' sizes change no bit."""

    def __init__(
        self, rate_hz: float, channels: int, bands: Sequence[Band], *, common_average: bool = True
    ) -> None:
        check_rate(rate_hz)
        sections = np.array([design.bandpass(rate_hz, low, high) for low, high in bands])
        self._bank = FilterBank(sections, channels, rectify=True)
        self._rate_hz = rate_hz
        self._common_average = common_average and channels > 1
        self._offset = np.zeros(channels)
        self._waiting = np.empty((0, channels))
        self._recent = np.zeros((SMOOTHING_FRAMES - 1, len(bands), channels))
        self._frames = 0

    def process(self, samples: Array) -> Array:
        """(samples, channels) in; the finished frames out, as (frames, bands, channels)."""
        waiting = np.concatenate([self._waiting, samples])
        if len(waiting) and not self._frames:
            # Starting from the first sample's level spares the filters a step.
            self._offset = waiting[0].copy()
        means = []
        while (size := self._end(self._frames + 1) - self._end(self._frames)) <= len(waiting):
            frame, waiting = np.subtract(waiting[:size], self._offset, order="C"), waiting[size:]
            if self._common_average:
                frame -= np.add.reduce(frame, axis=1, keepdims=True) / frame.shape[1]
            means.append(np.add.reduce(self._bank.process(frame), axis=0, keepdims=True) / size)
            self._frames += 1
        self._waiting = waiting.copy()
        recent = np.concatenate([self._recent, *means])
        self._recent = recent[len(means) :]
        smooth = np.zeros_like(recent[: len(means)])
        for k, weight in enumerate(_GAUSSIAN):
            smooth += weight * recent[k : k + len(means)]
        return smooth

    def _end(self, frames: int) -> int:
        return math.ceil(frames * self._rate_hz / FRAME_HZ)


def frame_means(samples: Array, rate_hz: float) -> Array:
    """The mean of (samples, columns) over each frame. Any rate will do, even under 100 Hz."""
    edges = np.arange(int(len(samples) * FRAME_HZ / rate_hz) + 1) * rate_hz / FRAME_HZ
    places = np.arange(len(samples) + 1)
    first = samples[:1].sum(axis=0)  # taken off, so that rounding cannot stir a flat column
    totals = [np.interp(edges, places, np.append(0, np.cumsum(y))) for y in (samples - first).T]
    means: Array = first + np.diff(totals).T * FRAME_HZ / rate_hz
    return means
