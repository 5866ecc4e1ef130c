"""How active the muscle is, frame by frame, and how active it is at rest."""

from collections import deque
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bmci.dsp import RATE_HZ, Deviation, FilterBank, Resampler, design
from bmci.dsp.scans import Ranks

FRAME = 50  # samples: the hop of a deviation two frames wide, which times a contraction
FRAME_S = FRAME / RATE_HZ
WINDOW_S = 0.2  # the paper's sliding deviation, which here measures rest
LAG = 4  # frames each side of a running median, which keeps edges and drops spikes

_HOP = 200  # samples between the paper's windows
_PIECE = RATE_HZ  # the most samples that are filtered ahead of the frame in hand
_REST_S = 4.0  # rest is the lower quartile of this long
_BASELINE_S = 2.0  # and an envelope's baseline is the median of this long
_FINEST_REST = 0.4  # of a converter's step, for a board that rests on one value

_CUTOFF_HZ = 70.0  # heartbeat and movement lie mostly below
_CUTOFF_SHARE = 0.25  # of the rate of a source that is too slow for that
_TOP_HZ, _TOP_ORDER = 550.0, 16  # this weakens bmci's own tones, from 880 Hz, by 70 dB or more
_SLOW_HZ = 200  # a slower stream blurs heart and muscle, and may be a board's envelope
_ENVELOPE = 6.0  # an envelope's height at rest over its deviation


class ActivityMeter:
    """Takes a signal at 4 kHz, free of hum, that was sampled at ``source_hz``.

    Activity is its deviation above a cutoff or, in an envelope, its height. Frames and samples
    count from the start, and those of the last ``kept_s`` can be read.
    """

    def __init__(self, source_hz: float, envelope: bool, kept_s: float) -> None:
        self.cutoff_hz = min(_CUTOFF_HZ, _CUTOFF_SHARE * source_hz)
        self.slow = envelope or source_hz < _SLOW_HZ
        self.frame = -1
        self.sample = FRAME  # where the frame in hand ends
        self.now = self.baseline = 0.0
        self.rest = 0.0  # the activity of the resting muscle
        self.tone = 0.0  # the upper quartile, where rest is the lower
        self.raw_until_t = 0.0  # until then a slow stream is taken to be no envelope
        self.resting = True  # whether rest is learnt from the frames to come
        self._envelope = envelope
        self._may_rest_flat = envelope or source_hz < RATE_HZ  # a sound card is then unplugged
        self._quartile = self._least_rest = 0.0
        # Between equal rates, a resampler only replaces the samples that are not numbers.
        top = design.lowpass(RATE_HZ, _TOP_HZ, _TOP_ORDER)
        self._top = FilterBank([top]) if source_hz > 2 * _TOP_HZ else Resampler(RATE_HZ)
        self._above = FilterBank([design.highpass(RATE_HZ, self.cutoff_hz, 4)])
        self._frames = Deviation(RATE_HZ, 2 * FRAME_S, FRAME_S)
        self._windows = Deviation(RATE_HZ, WINDOW_S, _HOP / RATE_HZ)
        self._unfiltered = Deviation(RATE_HZ, WINDOW_S, _HOP / RATE_HZ)
        self._recent = deque([0.0] * (2 * LAG + 1), maxlen=2 * LAG + 1)
        self._deviations = Ranks(round(_REST_S * RATE_HZ / _HOP))
        self._heights = Ranks(round(_BASELINE_S * RATE_HZ / _HOP))
        self._kept = round(kept_s / FRAME_S) + 1
        self._history: deque[float] = deque(maxlen=self._kept)
        self._tape = _Tape(self._kept * FRAME + _PIECE)

    def follow(self, samples: ArrayLike, step: float = 0.0) -> Iterator[float]:
        """Move through the frames that these samples finish, and yield each one's activity.

        ``step`` is one count of the source's converter.
        """
        self._least_rest = _FINEST_REST * step if self._may_rest_flat else 0.0
        self.rest = max(self._quartile, self._least_rest)
        signal = self._top.process(samples).ravel()
        for start in range(0, len(signal), _PIECE):
            piece = signal[start : start + _PIECE]
            self._tape.write(piece)
            above = self._above.process(piece).ravel()
            windows = iter(self._windows.process(above).tolist())
            unfiltered = iter(self._unfiltered.process(piece).tolist() if self.slow else ())
            for level in self._frames.process(above).tolist():
                self.frame += 1
                self.sample += FRAME
                envelope = self.slow and self.may_be_envelope
                if self.sample % _HOP == 0 and self.sample >= WINDOW_S * RATE_HZ:
                    window, whole = next(windows), next(unfiltered, 0.0)
                    if self.resting:
                        self._learn_rest(whole if envelope else window)
                if envelope:
                    level = max(level, self._envelope_level())
                self._recent.append(level)
                self.now = sorted(self._recent)[LAG]
                self._history.append(self.now)
                yield self.now

    @property
    def may_be_envelope(self) -> bool:
        """Whether a rise above the baseline counts as activity."""
        return self._envelope or (self.slow and self.frame * FRAME_S >= self.raw_until_t)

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

    @property
    def latest(self) -> float:
        """The last frame's own activity, spike or not."""
        return self._recent[-1]

    def newest(self) -> list[float]:
        """The frames that have yet to pass the median."""
        return list(self._recent)[-LAG:]

    def _learn_rest(self, deviation: float) -> None:
        ranked = self._deviations
        ranked.add(deviation)
        self._quartile, self.tone = ranked[len(ranked) // 4], ranked[3 * len(ranked) // 4]
        self.rest = max(self._quartile, self._least_rest)
        if self.slow:
            self._heights.add(self._tape.at(self.sample - FRAME))
            self.baseline = self._heights.median()

    def _envelope_level(self) -> float:
        rise = (self._tape.at(self.sample - FRAME) - self.baseline) / _ENVELOPE
        # In what is only perhaps an envelope, the rise alone has to stand out.
        return self.rest + rise if self._envelope else rise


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
