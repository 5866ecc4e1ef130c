"""EEG trials from an .npz file: ``X``, and where known ``y``, ``channels`` and ``fs``."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from bmci.errors import BmciError
from bmci.files import load_arrays
from bmci.neuro.arrays import Array, checked


@dataclass(frozen=True)
class Trials:
    path: Path
    X: Array
    y: Array | None
    channels: tuple[str, ...] | None
    rate_hz: float | None

    @classmethod
    def load(cls, path: Path) -> "Trials":
        arrays = {key.lower(): array for key, array in load_arrays(path).items()}
        if "x" not in arrays:
            raise BmciError(
                f"{path} has no array X, only {', '.join(arrays)}. "
                "Save the trials as X, of shape (trials, channels, samples)."
            )
        X = checked(arrays["x"], f"X in {path}", "trial", "channel", "sample")
        channels = tuple(map(str, _text(arrays["channels"]).flat)) if "channels" in arrays else None
        if channels is not None and len(channels) != X.shape[1]:
            raise BmciError(
                f"{path} names {len(channels)} channels, but X has the shape {X.shape}. "
                "It must be (trials, channels, samples)."
            )
        rate = next((arrays[key] for key in ("fs", "sfreq") if key in arrays), None)
        if rate is not None and (rate.size != 1 or rate.dtype.kind not in "iuf" or not rate > 0):
            raise BmciError(f"fs in {path} is not a rate. Save one number, the samples a second.")
        y = _text(arrays["y"]) if "y" in arrays else None
        return cls(path, X, y, channels, None if rate is None else float(rate.item()))

    @property
    def names(self) -> tuple[str, ...]:
        return self.channels or tuple(str(k + 1) for k in range(self.X.shape[1]))

    def arranged_as(self, training: "Trials") -> Array:
        """``X`` with the training set's channels in its order."""
        if not math.isclose(self.rate_hz or 0, training.rate_hz or 0, rel_tol=1e-3) and (
            self.rate_hz and training.rate_hz
        ):
            raise BmciError(
                f"{self.path} is at {self.rate_hz:g} Hz, but {training.path} is at "
                f"{training.rate_hz:g} Hz. Resample one of them."
            )
        if not self.channels or not training.channels or self.channels == training.channels:
            return self.X
        if missing := [name for name in training.channels if self.channels.count(name) != 1]:
            raise BmciError(
                f"{self.path} lacks or repeats the channels {', '.join(missing)}. "
                "Leave them out of both files."
            )
        return self.X[:, [self.channels.index(name) for name in training.channels]]


def check_labels(y: ArrayLike, trials: int, fewest: int) -> tuple[Array, Array]:
    """The kinds of label, sorted, and each trial's place among them."""
    given = np.asarray(y).squeeze()
    if given.shape != (trials,):
        raise BmciError(
            f"y has the shape {np.shape(y)}. Give one label for each of {trials} trials."
        )
    if given.dtype.kind not in "USO":
        checked(given, "y", "trial")
    labels, classes, counts = np.unique(given, return_inverse=True, return_counts=True)
    if len(labels) < 2:
        raise BmciError("y has only one class of label. Give trials of two classes or more.")
    if counts.min() < fewest:
        raise BmciError(
            f"Too few trials: {counts.min()} with the label {labels[counts.argmin()]}. "
            f"Give at least {fewest} of each class."
        )
    return labels, classes


def flat_channels(trials: Array) -> Array:
    """Those that never move within any trial."""
    return np.asarray((trials == trials[..., :1]).all(axis=(0, 2)))


def _text(array: Array) -> Array:
    return np.char.decode(array, "utf-8", "replace") if array.dtype.kind == "S" else array
