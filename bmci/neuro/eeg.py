"""Classify EEG trials by their slow potentials and the power of their rhythms."""

import math
from collections.abc import Callable, Iterator
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bmci.dsp import FilterBank, design
from bmci.errors import BmciError
from bmci.neuro.arrays import Array, checked, require_fit
from bmci.neuro.lda import Discriminant, spatial_patterns
from bmci.neuro.progress import progress
from bmci.neuro.trials import check_labels, flat_channels

OUTER_FOLDS, _INNER_FOLDS = 10, 5
_RHYTHMS_HZ = ((8, 14), (14, 30), (8, 30))
_FEWEST_SAMPLES = 10

Views = dict[str, Array]


class EegClassifier:
    """``X`` is (trials, channels, samples), and ``y`` holds two or more kinds of label.

    Several views of a trial each get a shrinkage LDA. One more weighs their verdicts, and learns
    only from verdicts on trials that the views had not seen. With no ``rate_hz`` the rhythms
    cannot be found, and the power of the unfiltered changes stands in.
    """

    def __init__(self, rate_hz: float | None, *, progress: bool = False) -> None:
        if rate_hz is not None and not 0 < rate_hz < math.inf:
            raise BmciError(f"A rate of {rate_hz:g} Hz will not do. Give the samples a second.")
        self.rate_hz, self.progress = rate_hz, progress

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        trials, self.classes_, classes = self._training_set(X, y)
        self._shape, self._live = trials.shape[1:], ~flat_channels(trials)
        self._stack = _Stack(self._views(trials[:, self._live]), classes)
        return self

    def transform(self, X: ArrayLike) -> Array:
        """The views' verdicts, one row a trial."""
        require_fit(self, "_stack")
        trials = checked(X, "X", "trial", "channel", "sample")
        if trials.shape[1:] != self._shape:
            raise BmciError(
                "These trials have {} channels of {} samples, but the training trials had {} of {}."
                " Cut both in the same way.".format(*trials.shape[1:], *self._shape)
            )
        if not len(trials):
            raise BmciError("There are no trials to classify. Give at least one.")
        if (lost := flat_channels(trials) & self._live).any():
            raise BmciError(
                f"Channel {lost.argmax() + 1} is flat in these trials, but was not in training. "
                "Leave it out of both."
            )
        return self._stack.verdicts(self._views(trials[:, self._live]))

    def predict(self, X: ArrayLike) -> Array:
        """A label for each trial, in the values that ``fit`` was given."""
        verdicts = self.transform(X)
        labels: Array = self.classes_[self._stack.decide(verdicts)]
        return labels

    def cross_validate(self, X: ArrayLike, y: ArrayLike) -> tuple[Array, dict[str, float]]:
        """Each trial's label as predicted without it, and the accuracy of each view alone."""
        trials, labels, classes = self._training_set(X, y)
        views = self._views(trials[:, ~flat_channels(trials)])
        guess, verdicts = np.empty_like(classes), np.empty((len(trials), len(views) * len(labels)))
        for test in progress(list(_folds(classes, OUTER_FOLDS)), "Cross-validating", self.progress):
            stack = _Stack(_take(views, ~test), classes[~test])
            verdicts[test] = stack.verdicts(_take(views, test))
            guess[test] = stack.decide(verdicts[test])
        alone = verdicts.reshape(len(trials), len(views), -1).argmax(axis=2) == classes[:, None]
        return labels[guess], dict(zip(views, alone.mean(axis=0).tolist(), strict=True))

    def _training_set(self, X: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        trials = checked(X, "X", "trial", "channel", "sample")
        labels, classes = check_labels(y, len(trials), fewest=_INNER_FOLDS)
        if trials.shape[2] < _FEWEST_SAMPLES:
            raise BmciError(
                f"A trial has {trials.shape[2]} samples, and needs {_FEWEST_SAMPLES} or more. "
                "Check that X is (trials, channels, samples)."
            )
        if flat_channels(trials).all():
            raise BmciError("Every channel is flat. Give trials that hold a signal.")
        return trials, labels, classes

    def _views(self, trials: Array) -> Views:
        """A potential is a vector for each trial, and a rhythm is a covariance matrix."""
        trials = trials.astype(float)
        fifths, tenths = (
            np.stack([part.mean(axis=2) for part in np.array_split(trials, n, axis=2)], axis=1)
            for n in (5, 10)
        )
        potentials = {
            "potential, fifths": fifths,
            "change, fifths": fifths[:, 1:] - fifths[:, :1],
            "change, last two fifths": fifths[:, -2:] - fifths[:, :1],
            "change, tenths": tenths[:, 1:] - tenths[:, :1],
            "change, last tenth": tenths[:, -1:] - tenths[:, :1],
        }
        views = {name: view.reshape(len(trials), -1) for name, view in potentials.items()}
        for name, waves in self._rhythms(trials):
            views[name] = waves @ waves.transpose(0, 2, 1)
        return views

    def _rhythms(self, trials: Array) -> Iterator[tuple[str, Array]]:
        if self.rate_hz is None:
            yield "power, unfiltered", np.diff(trials)
            return
        # Starting from the first sample's level spares the filters a step.
        columns = (trials - trials[..., :1]).transpose(0, 2, 1)
        for low, high in _RHYTHMS_HZ:
            if high < self.rate_hz / 2:
                sections = design.bandpass(self.rate_hz, low, high)[None]
                waves = [FilterBank(sections, c.shape[1]).process(c)[:, 0].T for c in columns]
                yield f"power, {low}-{high} Hz", np.array(waves)


class _Stack:
    def __init__(self, views: Views, classes: Array) -> None:
        unseen = np.empty((len(classes), len(views) * (classes.max() + 1)))
        for test in _folds(classes, _INNER_FOLDS):
            judged = [_learn(view[~test], classes[~test])(view[test]) for view in views.values()]
            unseen[test] = np.hstack(judged)
        self._judges = {name: _learn(view, classes) for name, view in views.items()}
        self._referee, self._log_prior = Discriminant(unseen, classes), np.log(np.bincount(classes))

    def verdicts(self, views: Views) -> Array:
        return np.hstack([judge(views[name]) for name, judge in self._judges.items()])

    def decide(self, verdicts: Array) -> Array:
        classes: Array = (self._referee(verdicts) + self._log_prior).argmax(axis=1)
        return classes


def _learn(view: Array, classes: Array) -> Callable[[Array], Array]:
    if view.ndim == 2:
        return Discriminant(view, classes)
    return _RhythmDiscriminant(view, classes)


class _RhythmDiscriminant:
    """Shrinkage LDA on the log power of the common spatial patterns."""

    def __init__(self, covariances: Array, classes: Array) -> None:
        self._filters = spatial_patterns(covariances, classes)
        self._floor = 1e-6 * self._power(covariances).mean() or 1  # for a trial that is all flat
        self._discriminant = Discriminant(np.log(self._power(covariances) + self._floor), classes)

    def __call__(self, covariances: Array) -> Array:
        return self._discriminant(np.log(self._power(covariances) + self._floor))

    def _power(self, covariances: Array) -> Array:
        power: Array = np.sum(covariances @ self._filters * self._filters, axis=1)
        return power


def _take(views: Views, trials: Array) -> Views:
    return {name: view[trials] for name, view in views.items()}


def _folds(classes: Array, count: int) -> Iterator[Array]:
    """A run of each class in recording order, since neighbouring trials share their drift."""
    fold = np.empty_like(classes)
    for k, size in enumerate(np.bincount(classes)):
        fold[classes == k] = np.arange(size) * count // size
    return (fold == k for k in np.unique(fold))
