"""Classify EEG trials by their slow potentials and the power of their rhythms."""

import math
import os
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bmci.errors import BmciError
from bmci.neuro.arrays import Array, checked
from bmci.neuro.assessment import PERMUTATIONS, Assessment, assess
from bmci.neuro.envelopes import Band
from bmci.neuro.estimator import Estimator
from bmci.neuro.saved import EEG, read_model, write_model
from bmci.neuro.stack import FOLDS, Stack
from bmci.neuro.trials import Cut, check_axes, check_labels, flat_channels
from bmci.neuro.views import FEWEST_SAMPLES, Viewer

_VERSION = 1
_OTHER_SCALE = 6  # trials this many times larger or smaller are in another unit, or not EEG
_MANY_CHANNELS = 128  # above this, swapped axes would cost minutes


class EegClassifier(Estimator):
    """``X`` is (trials, channels, samples), and ``y`` holds two or more kinds of label.

    Several views of a trial each get a shrinkage LDA. One more weighs their verdicts, and learns
    only from verdicts on trials that the views had not seen. With no ``rate_hz`` the rhythms
    cannot be found, and the power of the unfiltered changes stands in.

    ``bands`` are the rhythms in Hz. ``views`` keeps only ``"potentials"``, ``"rhythms"`` or the
    views whose names start with one of its words.
    """

    _kind, _learnt = "classifier", "_stack"

    def __init__(
        self,
        rate_hz: float | None,
        *,
        bands: Sequence[Band] | None = None,
        views: Sequence[str] | None = None,
        progress: bool = False,
    ) -> None:
        if rate_hz is not None and not 0 < rate_hz < math.inf:
            raise BmciError(f"A rate of {rate_hz:g} Hz will not do. Give the samples a second.")
        if bands is not None and checked(bands, "bands", "band", "edge").shape[1] != 2:
            raise BmciError("Give each band as its low and its high edge in Hz.")
        self.rate_hz, self.bands, self.views, self.progress = rate_hz, bands, views, progress
        self._viewer = Viewer(rate_hz, bands, views)

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn from all the trials. ``classes_`` are the kinds of label, sorted."""
        trials, self.classes_, classes = self._training_set(X, y)
        self._samples, self._live = trials.shape[2], ~flat_channels(trials)
        self._size = _size(trials[:, self._live])
        self._stack = Stack.learn(self._viewer.views(trials[:, self._live]), classes)
        self.cut_ = Cut()  # how the command line cut the trials, so that it can do so again
        return self

    def transform(self, X: ArrayLike) -> Array:
        """The views' verdicts, one row a trial."""
        trials = self._new_trials(X)
        if not 1 / _OTHER_SCALE < (scale := self.scale_of(X)) < _OTHER_SCALE:
            raise BmciError(
                f"These trials are {scale:.2g} times the size of the training trials. Give both "
                "in one unit (volts or microvolts?), and filter both in the same way."
            )
        return self._stack.verdicts(self._viewer.views(trials))

    def scale_of(self, X: ArrayLike) -> float:
        """How many times larger these trials' waves are than the training trials' were."""
        return _size(self._new_trials(X)) / self._size

    def decision_function(self, X: ArrayLike) -> Array:
        """The log odds of the second class, or with more classes a column for each."""
        scores = self._scores(X)
        return scores if len(self.classes_) > 2 else scores[:, 1] - scores[:, 0]

    def predict_proba(self, X: ArrayLike) -> Array:
        """(trials, classes), in the order of ``classes_``."""
        scores = self._scores(X)
        odds = np.exp(scores - scores.max(axis=1, keepdims=True))
        return np.asarray(odds / odds.sum(axis=1, keepdims=True))

    def predict(self, X: ArrayLike) -> Array:
        """A label for each trial, in the values that ``fit`` was given."""
        classes = self._scores(X).argmax(axis=1)
        return np.asarray(self.classes_[classes])

    def score(self, X: ArrayLike, y: ArrayLike) -> float:
        """The accuracy of ``predict``."""
        return float(np.mean(self.predict(X) == np.ravel(y)))

    def cross_validate(self, X: ArrayLike, y: ArrayLike) -> tuple[Array, dict[str, float]]:
        """Each trial's label as predicted without it, and the accuracy of each view alone."""
        assessment = self.assess(X, y, permutations=0)
        return assessment.guess, assessment.views

    def assess(
        self,
        X: ArrayLike,
        y: ArrayLike,
        runs: ArrayLike | None = None,
        permutations: int = PERMUTATIONS,
    ) -> Assessment:
        """Cross-validate, by ``runs`` where each trial's run is given, and test against chance."""
        trials, labels, classes = self._training_set(X, y)
        given = np.zeros(len(trials)) if runs is None else np.ravel(runs)
        if len(given) != len(trials):
            raise BmciError(f"There are {len(given)} runs. Give one for each of the trials.")
        views = self._viewer.views(trials[:, ~flat_channels(trials)])
        numbers = np.unique(given, return_inverse=True)[1]
        return assess(views, labels, classes, numbers, permutations, self.progress)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the settings and all that was learnt, as .npz with no pickle."""
        self._require_fit()
        write_model(
            path,
            EEG,
            _VERSION,
            rate_hz=self.rate_hz or 0,
            bands=() if self.bands is None else self.bands,
            views=self._viewer.names,
            classes=self.classes_.tolist(),
            live=self._live,
            samples=self._samples,
            size=self._size,
            **self.cut_._asdict(),
            **self._stack.to_arrays(),
        )

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """A classifier that ``save`` wrote."""
        version, saved = read_model(path, EEG, _VERSION)
        try:
            if version > 0:
                return cls._restored(saved)
        except (BmciError, IndexError, KeyError, TypeError, ValueError):
            pass
        raise BmciError(
            f"{path} is not a whole classifier. Make one with `bmci eeg classify --save`."
        )

    @classmethod
    def _restored(cls, saved: dict[str, Array]) -> Self:
        rate_hz, bands = saved["rate_hz"].item() or None, saved["bands"].tolist() or None
        self = cls(rate_hz, bands=bands, views=list(map(str, saved["views"])))
        self.classes_, self._live = saved["classes"], saved["live"].astype(bool)
        self._samples, self._size = int(saved["samples"].item()), float(saved["size"].item())
        self._stack = Stack.from_arrays(saved, len(self._viewer.names))
        self.cut_ = Cut(*(tuple(saved[name].tolist()) for name in Cut._fields))
        # Judging one made-up trial tries every array against the others.
        trial = np.random.default_rng(0).standard_normal((1, len(self._live), self._samples))
        with np.errstate(all="ignore"):
            scores = self._scores(trial * self._size)
        if not (
            np.isfinite(scores).all()
            and self.classes_.shape == scores.shape[1:]
            and len(self.cut_.channels) in (0, len(self._live))
            and len(self.cut_.window_s) in (0, 2)
        ):
            raise ValueError("the arrays do not belong together")
        return self

    def _scores(self, X: ArrayLike) -> Array:
        verdicts = self.transform(X)
        return self._stack.referee(verdicts)

    def _new_trials(self, X: ArrayLike) -> Array:
        """The channels that were not flat in training."""
        self._require_fit()
        trials = checked(X, "X", "trial", "channel", "sample")
        shape = (len(self._live), self._samples)
        if trials.shape[1:] != shape:
            swapped = trials.shape[1:] == shape[::-1]
            raise BmciError(
                f"These trials have {trials.shape[1]} channels of {trials.shape[2]} samples, but "
                f"the training trials had {shape[0]} of {shape[1]}. "
                + ("Their last two axes look swapped." if swapped else "Cut both in the same way.")
            )
        if not len(trials):
            raise BmciError("There are no trials to classify. Give at least one.")
        if (lost := flat_channels(trials) & self._live).any():
            raise BmciError(
                f"Channel {lost.argmax() + 1} is flat in these trials, but was not in training. "
                "Leave it out of both."
            )
        return trials[:, self._live]

    def _training_set(self, X: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        trials = checked(X, "X", "trial", "channel", "sample")
        labels, classes = check_labels(y, trials.shape, fewest=FOLDS)
        if trials.shape[2] < FEWEST_SAMPLES:
            raise BmciError(
                f"A trial has {trials.shape[2]} samples, and needs {FEWEST_SAMPLES} or more. "
                "Check that X is (trials, channels, samples)."
            )
        if flat_channels(trials).all():
            raise BmciError("Every channel is flat. Give trials that hold a signal.")
        if trials.shape[1] > _MANY_CHANNELS:
            check_axes(trials, "Give X.transpose(0, 2, 1).")
        return trials, labels, classes


def _size(trials: Array) -> float:
    """The median spread of a channel within a trial."""
    spreads = trials.std(axis=2, dtype=float)
    return float(np.median(spreads[spreads > 0]))
