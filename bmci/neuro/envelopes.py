"""ECoG features after Shin et al. (2014): each band's smoothed amplitude, 100 times a second."""

import math
from collections.abc import Iterable, Iterator, Sequence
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

# Their Gaussian is 0.1 s wide, with a sigma of 0.04 s. Ours lies wholly in the past.
GAUSSIAN = np.exp(-0.5 * (np.arange(-4.5, 5) / (0.04 * FRAME_HZ)) ** 2)
GAUSSIAN /= GAUSSIAN.sum()
RINGING_FRAMES = 50  # how long the slowest filter remembers


def check_rate(rate_hz: float) -> None:
    """Refuse a rate that cannot fill every frame."""
    if not FRAME_HZ <= rate_hz < math.inf:
        raise BmciError(f"A rate of {rate_hz:g} Hz will not do. Use {FRAME_HZ} Hz or more.")


class Amplitudes:
    """Each band's mean rectified amplitude in each frame. The blocks' sizes change no bit."""

    def __init__(
        self, rate_hz: float, channels: int, bands: Sequence[Band], *, common_average: bool = True
    ) -> None:
        check_rate(rate_hz)
        sections = np.array([design.bandpass(rate_hz, low, high) for low, high in bands])
        self._bank = FilterBank(sections, channels, rectify=True)
        self._frame_samples = rate_hz / FRAME_HZ
        self._common_average = common_average and channels > 1
        self._offset: Array | None = None
        self._waiting = np.empty((0, channels))
        # One frame at a time stays in the cache, where a whole block would not.
        self._rectified = np.empty((math.ceil(self._frame_samples) + 1, len(bands), channels))
        self._frames = 0

    def process(self, samples: Array) -> Array:
        """(samples, channels) in; the finished frames out, as (frames, bands, channels)."""
        waiting = np.concatenate([self._waiting, self._referenced(samples)])
        ahead = range(self._frames, self._frames + int(len(waiting) / self._frame_samples) + 2)
        starts = [math.ceil(frame * self._frame_samples - 1e-6) for frame in ahead]
        edges = [start - starts[0] for start in starts if start - starts[0] <= len(waiting)]
        means = np.empty((len(edges) - 1, *self._rectified.shape[1:]))
        for mean, (start, end) in zip(means, pairwise(edges), strict=True):
            rectified = self._bank.process(waiting[start:end], self._rectified[: end - start])
            np.add.reduce(rectified, axis=0, out=mean)
            mean *= 1 / (end - start)
        self._waiting, self._frames = waiting[edges[-1] :].copy(), self._frames + len(means)
        return means

    def _referenced(self, samples: Array) -> Array:
        if self._offset is None:
            if not len(samples):
                return samples
            # Starting from the first sample's level spares the filters a step.
            self._offset = samples[0].astype(float)
        referenced: Array = np.subtract(samples, self._offset, order="C")
        if self._common_average:
            referenced -= np.add.reduce(referenced, axis=1, keepdims=True) / samples.shape[1]
        return referenced


class Smoother:
    """The Gaussian, over frames that come in blocks. Only the last of every ``stride`` is kept."""

    def __init__(self, stride: int = 1) -> None:
        self._stride, self._done = stride, 0
        self._recent: Array | None = None

    def process(self, frames: Array) -> Array:
        """(frames, bands, channels) in and out."""
        if self._recent is None:
            self._recent = np.zeros((len(GAUSSIAN) - 1, *frames.shape[1:]))
        recent = np.concatenate([self._recent, frames])
        kept = slice((-self._done - 1) % self._stride, len(frames), self._stride)
        smooth = np.zeros(frames[kept].shape)
        for tap, weight in enumerate(GAUSSIAN):
            smooth += weight * recent[tap:][kept]
        self._recent, self._done = recent[len(frames) :], self._done + len(frames)
        return smooth


def envelopes(amplitudes: Amplitudes, blocks: Iterable[Array], stride: int = 1) -> Iterator[Array]:
    """The smoothed amplitudes, block by block, at the last of every ``stride`` frames."""
    return map(Smoother(stride).process, map(amplitudes.process, blocks))


def logged(amplitudes: Array, knees: Array) -> Array:
    """Nearly linear up to the knee and logarithmic above it, so that silence stays finite."""
    return np.asarray(np.log1p(amplitudes / knees))


def frame_means(samples: Array, rate_hz: float) -> Array:
    """The mean of (samples, columns) over each frame. Any rate will do, even under 100 Hz."""
    edges = np.arange(int(len(samples) * FRAME_HZ / rate_hz) + 1) * rate_hz / FRAME_HZ
    places = np.arange(len(samples) + 1)
    first = samples[:1].sum(axis=0)  # taken off, so that rounding cannot stir a flat column
    totals = [np.interp(edges, places, np.append(0, np.cumsum(y))) for y in (samples - first).T]
    means: Array = first + np.diff(totals).T * FRAME_HZ / rate_hz
    return means
