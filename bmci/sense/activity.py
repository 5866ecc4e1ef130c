"""How active the muscle is, frame by frame, and how active it is at rest."""

from collections import deque
from collections.abc import Iterator
from statistics import median

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bmci.dsp import RATE_HZ, Deviation, FilterBank, Resampler

FRAME = 50  # samples: the hop of a deviation two frames wide, which times a contraction
FRAME_S = FRAME / RATE_HZ
WINDOW_S = 0.2  # the paper's sliding deviation, which here measures rest
LAG = 4  # frames each side of a running median, which keeps edges and drops spikes

_HOP = 200  # samples between the paper's windows
_PIECE = RATE_HZ  # the most samples that are filtered ahead of the frame in hand
_SLOW_HZ = 200  # a slower stream blurs heart and muscle, and may be a board's envelope
_ENVELOPE = 6.0  # an envelope's height over its deviation


class ActivityMeter:
    """Takes a signal at 4 kHz, free of hum, that was sampled at ``source_hz``.

    Activity is its deviation through the filter ``above``. Rest is the lower quartile of
    ``rest_s`` of that. Frames and samples count from the start, and those of the last ``kept_s``
    can be read.
    """

    def __init__(self, source_hz: float, above: ArrayLike, rest_s: float, kept_s: float) -> None:
        self.frame = -1
        self.now = self.deviation = self.rest = self.baseline = 0.0
        self.slow = source_hz < _SLOW_HZ
        self.raw_until_t = 0.0  # until then the stream is known to be no envelope
        self.resting = True  # whether rest is learnt from the frames to come
        self._source_hz, self._floor = source_hz, 0.0
        self._numbers = Resampler(RATE_HZ)  # only replaces the samples that are not numbers
        self._above = FilterBank(np.array([above]))
        self._frames = Deviation(RATE_HZ, 2 * FRAME_S, FRAME_S)
        self._windows = Deviation(RATE_HZ, WINDOW_S, _HOP / RATE_HZ)
        self._unfiltered = Deviation(RATE_HZ, WINDOW_S, _HOP / RATE_HZ)
        self._recent = deque([0.0] * (2 * LAG + 1), maxlen=2 * LAG + 1)
        windows = round(rest_s * RATE_HZ / _HOP)
        self._rests: deque[float] = deque(maxlen=windows)
        self._heights: deque[float] = deque(maxlen=windows // 2)
        self._steps: deque[float] = deque(maxlen=7)
        self._kept = round(max(kept_s, 1.1) / FRAME_S) + 1
        self._history: deque[float] = deque(maxlen=self._kept)
        self._tape = _Tape(self._kept * FRAME + _PIECE)

    def follow(self, samples: ArrayLike) -> Iterator[float]:
        """Move through the frames that these samples finish, and yield each one's activity."""
        signal = self._numbers.process(samples)
        for start in range(0, len(signal), _PIECE):
            piece = signal[start : start + _PIECE]
            self._tape.write(piece)
            above = self._above.process(piece).ravel()
            windows = iter(self._windows.process(above).tolist())
            unfiltered = iter(self._unfiltered.process(piece).tolist() if self.slow else ())
            for level in self._frames.process(above).tolist():
                self.frame += 1
                envelope = self.may_be_envelope
                if self.sample % _HOP == 0 and self.sample >= WINDOW_S * RATE_HZ:
                    window, whole = next(windows), next(unfiltered, 0.0)
                    self.deviation = whole if envelope else window
                    self._learn_rest()
                rise = (self._height - self.baseline) / _ENVELOPE if envelope else 0.0
                self._recent.append(max(level, rise))
                self.now = sorted(self._recent)[LAG]
                self._history.append(self.now)
                yield self.now

    @property
    def sample(self) -> int:
        """Where the frame in hand ends."""
        return (self.frame + 2) * FRAME

    @property
    def _height(self) -> float:
        return self._tape.at(self.sample - FRAME)

    def _learn_rest(self) -> None:
        if self.sample % RATE_HZ == 0:
            self.learn_step(self.sample - RATE_HZ, self.sample)
        if not self.resting:
            return
        self._rests.append(self.deviation)
        self.rest = max(self._floor, sorted(self._rests)[len(self._rests) // 4])
        if self.slow:
            self._heights.append(self._height)
            self.baseline = median(self._heights)

    def learn_step(self, start: int, stop: int) -> None:
        """Rest is never finer than a board's last bit, or each flicker of it would be a twitch."""
        if self._source_hz >= RATE_HZ:
            return
        wave, spacing = self.cut(start, stop), RATE_HZ / self._source_hz
        instants = np.arange(-start % spacing, len(wave) - 1, spacing)  # of the board's samples
        before = instants.astype(int)
        values = wave[before] + (instants - before) * (wave[before + 1] - wave[before])
        changes = np.abs(np.diff(values))
        if (largest := changes.max()) > 0:
            self._steps.append(float(changes[changes > 0.002 * largest].min()))
            self._floor = 0.4 * median(self._steps)
            self.rest = max(self.rest, self._floor)

    @property
    def may_be_envelope(self) -> bool:
        """Whether a rise above the baseline counts as activity."""
        return self.slow and self.frame * FRAME_S >= self.raw_until_t

    def cut(self, start: int, stop: int) -> NDArray[np.float64]:
        """The signal from one sample up to another, or to the latest."""
        stop = min(stop, self.sample)
        if not self.sample - (self._kept - 1) * FRAME <= start <= stop:
            raise IndexError(f"Samples {start} to {stop} are not kept.")
        return self._tape.cut(start, stop)

    def at(self, frame: int) -> float:
        """The activity of one frame."""
        if not 0 <= self.frame - frame < len(self._history):
            raise IndexError(f"Frame {frame} is not kept.")
        return self._history[frame - self.frame - 1]

    def between(self, first: int, last: int) -> list[float]:
        """The activity of these two frames and of those between."""
        return [self.at(frame) for frame in range(max(first, 0), last + 1)]

    def newest(self) -> list[float]:
        """The frames that have yet to pass the median."""
        return list(self._recent)[-LAG:]


class _Tape:
    """The latest ``size`` samples, read by their numbers from the start of the signal."""

    def __init__(self, size: int) -> None:
        self._values = np.zeros(size)
        self._written = 0

    def write(self, samples: NDArray[np.float64]) -> None:
        start = self._written % len(self._values)
        fit = min(len(samples), len(self._values) - start)
        self._values[start : start + fit] = samples[:fit]
        if fit < len(samples):
            self._values[: len(samples) - fit] = samples[fit:]
        self._written += len(samples)

    def at(self, sample: int) -> float:
        return self._values.item(sample % len(self._values))

    def cut(self, start: int, stop: int) -> NDArray[np.float64]:
        return self._values[np.arange(start, stop) % len(self._values)]
