"""One recording made ready for learning, and what cross-validation says about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bmci.errors import BmciError
from bmci.neuro.arrays import Array
from bmci.neuro.envelopes import FRAME_HZ, GAUSSIAN, Amplitudes, Band, envelopes
from bmci.neuro.folds import FOLDS, Fit, Folds, Regression, cross_validate, nrmse, r2
from bmci.neuro.progress import progress
from bmci.neuro.samples import Samples
from bmci.neuro.solvers import Solver

_RINGING_FRAMES = 50  # how long the slowest filter remembers
_HARMLESS_GAP_S = 0.1
_ARTEFACT = 50
_LARGEST = 1e15  # sums of squares must stay within single precision


@dataclass(frozen=True)
class DecodingScore:
    """Pooled over the folds, then averaged over the targets. ``each`` is (name, r2, nrmse)."""

    r2: float
    nrmse: float
    each: tuple[tuple[str, float, float], ...]
    shifted_r2: tuple[float, ...]
    t: Array
    truth: Array
    prediction: Array

    @classmethod
    def of(cls, names: Sequence[str], t: Array, truth: Array, guess: Array) -> "DecodingScore":
        columns = zip(names, truth.T, guess.T, strict=True)
        each = tuple((name, r2(a, b), nrmse(a, b)) for name, a, b in columns)
        mean_r2, mean_nrmse = np.mean([row[1:] for row in each], axis=0).tolist()
        return cls(mean_r2, mean_nrmse, each, (), t, truth, guess)

    @property
    def chance_r2(self) -> float:
        """What 19 in 20 shifted targets stay under."""
        null = self.shifted_r2 or [math.nan]
        return float(np.quantile(null, 0.95, method="higher"))

    @property
    def p_value(self) -> float:
        return (1 + sum(value >= self.r2 for value in self.shifted_r2)) / (1 + len(self.shifted_r2))


class Study:
    """The features of one recording, worked out once. ``notes`` are sentences for the user.

    Frames 0.1 s apart already cover every sample, so only as many are kept as the lags need.
    That is what lets an hour of 128 channels fit in memory.
    """

    def __init__(
        self,
        inputs: Samples,
        targets: Samples,
        bands: Sequence[Band],
        lags: Sequence[int],
        solver: Solver,
        *,
        emg: bool,
        shown: bool,
    ) -> None:
        self.inputs, self.target_names, self.bands = inputs, targets.names, tuple(bands)
        self.solver, self.shown = solver, shown
        self.notes: list[str] = []
        self.live = self._live_channels()
        self.electrodes = [name for name, ok in zip(inputs.names, self.live, strict=True) if ok]
        stride = math.gcd(len(GAUSSIAN), *lags)
        y = targets.frames(emg)[stride - 1 :: stride]
        features = self._features(stride, len(y) * stride // FRAME_HZ + 1)
        rows = min(len(y), len(features))
        self.t = np.arange(1, rows + 1) * stride / FRAME_HZ
        if abs(len(y) - len(features)) > 1:
            seconds = rows * stride / FRAME_HZ
            self.notes.append(f"Inputs and targets differ in length; used the first {seconds:g} s.")

        reach = max(lags) + len(GAUSSIAN)
        usable = np.arange(rows) * stride >= reach
        for start_s, end_s in (*inputs.gaps, *targets.gaps):
            if end_s - start_s > _HARMLESS_GAP_S:
                usable &= (self.t < start_s) | (self.t > end_s + reach / FRAME_HZ)
        gap = (max(lags) + _RINGING_FRAMES) // stride
        if usable.sum() < 2 * FOLDS * gap:
            raise BmciError(
                f"The recording is too short: it has {usable.sum() * stride / FRAME_HZ:g} s to "
                f"learn from, and {FOLDS} folds need {2 * FOLDS * gap * stride / FRAME_HZ:g} s. "
                "Use a longer one, or shorter lags."
            )
        self.targets = y[:rows].T.copy()
        check_targets(targets.names, y[:rows][usable])

        typical = np.quantile(features[:: len(features) // 1000 + 1], [0.5, 0.9], axis=0)
        self._check_peaks(features, typical[1], stride)
        # This only saves precision: each fit takes off its own training mean.
        self.centre = typical[0].astype(np.float32)
        features -= self.centre
        self.folds = Folds(features[:rows], [lag // stride for lag in lags], usable, gap)

    def score(self, shifts: int = 19) -> DecodingScore:
        """Cross-validate, then do it all again ``shifts`` times with the targets rolled in time."""
        usable = self.folds.usable
        truth = self.targets[:, usable]
        offsets = (np.linspace(0.1, 0.9, shifts) * truth.shape[1]).astype(int)
        scores: list[DecodingScore] = []
        for offset in progress([0, *offsets], "Cross-validating", self.shown):
            rolled = self.targets.copy()
            rolled[:, usable] = np.roll(truth, offset, axis=1)
            guess = np.array([cross_validate(self.folds, self.solver, y)[0] for y in rolled])
            scores.append(
                DecodingScore.of(self.target_names, self.t[usable], rolled.T[usable], guess.T)
            )
        return replace(scores[0], shifted_r2=tuple(score.r2 for score in scores[1:]))

    @cached_property
    def fits(self) -> list[Fit]:
        """Each target's model of the whole recording."""
        targets = progress(self.targets, "Fitting", self.shown)
        return [Regression(self.folds, self.solver, y).fit()[0] for y in targets]

    def _live_channels(self) -> Array:
        live = self.inputs.varying()
        if not live.any():
            raise BmciError("Every input is flat. Choose channels that hold a signal.")
        if not live.all():
            flat = ", ".join(np.array(self.inputs.names)[~live])
            self.notes.append(f"Left out, for being flat: {flat}.")
        return live

    def _check_peaks(self, features: Array, high: Array, stride: int) -> None:
        peaks = features.max(axis=0)
        name = self.electrodes[peaks.argmax() % len(self.electrodes)]
        if peaks.max() > _LARGEST:
            raise BmciError(f"{name!r} holds values that no sensor gives. Export it again.")
        if (peaks > _ARTEFACT * high).any():
            time_s = features[:, peaks.argmax()].argmax() * stride / FRAME_HZ
            self.notes.append(
                f"There are artefacts over {_ARTEFACT} times the usual amplitude, which can ruin "
                f"the score. The highest peak is in {name!r}, near {time_s:.0f} s."
            )

    def _features(self, stride: int, seconds: int) -> Array:
        amplitudes = Amplitudes(self.inputs.rate_hz, len(self.electrodes), self.bands)
        blocks = progress(self.inputs.seconds(), "Filtering", self.shown, seconds)
        live = blocks if self.live.all() else (block[:, self.live] for block in blocks)
        kept = [frames.astype(np.float32) for frames in envelopes(amplitudes, live, stride)]
        return np.concatenate(kept).reshape(-1, len(self.bands) * len(self.electrodes))


def check_targets(names: Sequence[str], targets: Array) -> None:
    for name, y in zip(names, targets.T, strict=True):
        if len(y) < 2 or np.ptp(y) <= 1e-9 * np.abs(y).max():
            raise BmciError(f"The target {name!r} is flat. Choose one that moves.")
