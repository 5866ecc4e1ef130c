"""How far to believe a classifier: cross-validation, an interval, and a test against chance."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from bmci.neuro.arrays import Array
from bmci.neuro.progress import progress
from bmci.neuro.stack import Stack, runs_of_each_class, tests, unseen_verdicts
from bmci.neuro.views import Views

PERMUTATIONS = 100
SIGNIFICANT = 0.05
_ENOUGH_AS_GOOD = 10  # then the p-value is clearly large (Besag and Clifford's sequential test)
_MOST_FOLDS = 10  # as many as trials with no runs get; more runs than this share folds
_FEWEST_TO_LEARN = 3  # trials of each class
_Z_95 = 1.96


@dataclass(frozen=True)
class Assessment:
    """``guess`` is each trial's label as predicted without its fold. Folds count from 0."""

    truth: Array
    guess: Array
    folds: Array
    by_run: bool
    views: dict[str, float]  # the accuracy of each alone
    p_value: float | None
    permutations: int

    @property
    def accuracy(self) -> float:
        """Pooled over the folds."""
        return float(np.mean(self.guess == self.truth))

    @property
    def by_fold(self) -> list[float]:
        """The accuracy in each fold."""
        hits = np.bincount(self.folds, self.guess == self.truth)
        return list(map(float, hits / np.bincount(self.folds)))

    @property
    def commonest(self) -> float:
        """What always giving the commonest label scores."""
        return float(np.unique(self.truth, return_counts=True)[1].max() / len(self.truth))

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95 % interval for the accuracy."""
        share, pull = self.accuracy, _Z_95**2 / len(self.truth)
        half = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
        middle = (share + pull / 2) / (1 + pull)
        return max(min(middle - half, share), 0.0), min(max(middle + half, share), 1.0)


def assess(
    views: Views, labels: Array, classes: Array, runs: Array, permutations: int, shown: bool
) -> Assessment:
    """Cross-validate, and test the result against labels shuffled within each run.

    A shuffle counts as good if any one view, fitted and cross-validated anew on it, scores what
    the best view does on the true labels. That test is exact, and needs no inner folds. It also
    counts if the classifier's own guesses match it as well, so a poor accuracy is never passed.
    """
    run_folds = _run_folds(classes, runs)
    folds = runs_of_each_class(classes, _MOST_FOLDS) if run_folds is None else run_folds
    guess, verdicts = np.empty_like(classes), np.empty((len(classes), len(views) * len(labels)))
    for test in progress(tests(folds), "Cross-validating", shown):
        stack = Stack.learn(_take(views, ~test), classes[~test])
        verdicts[test] = stack.verdicts(_take(views, test))
        guess[test] = stack.referee(verdicts[test]).argmax(axis=1)

    def scores(classes: Array) -> Array:
        quick = runs_of_each_class(classes) if run_folds is None else run_folds
        best_view = _accuracies(unseen_verdicts(views, classes, quick), classes).max()
        return np.array([best_view, np.mean(guess == classes)])

    p_value, done = None, 0
    if permutations:
        observed = scores(classes)
        shuffles = progress(
            _shuffles(classes, runs, permutations), "Shuffling", shown, permutations
        )
        p_value, done = _p_value(bool((scores(other) >= observed).any()) for other in shuffles)
    alone = dict(zip(views, _accuracies(verdicts, classes).tolist(), strict=True))
    by_run = run_folds is not None
    return Assessment(labels[classes], labels[guess], folds, by_run, alone, p_value, done)


def _take(views: Views, trials: Array) -> Views:
    return {name: view[trials] for name, view in views.items()}


def _accuracies(verdicts: Array, classes: Array) -> Array:
    """Of each view alone."""
    chosen = verdicts.reshape(len(classes), -1, classes.max() + 1).argmax(axis=2)
    return np.asarray(np.mean(chosen == classes[:, None], axis=0))


def _p_value(shuffles_as_good: Iterable[bool]) -> tuple[float, int]:
    """The p-value, and how many shuffles it took."""
    as_good = done = 0
    for done, good in enumerate(shuffles_as_good, 1):
        as_good += good
        if as_good == _ENOUGH_AS_GOOD:
            return as_good / done, done
    return (as_good + 1) / (done + 1), done


def _run_folds(classes: Array, runs: Array) -> Array | None:
    """Whole runs as folds, unless leaving some out would leave too little of a class."""
    count = runs.max() + 1
    folds: Array = runs * min(count, _MOST_FOLDS) // count
    held = np.zeros((folds.max() + 1, classes.max() + 1), int)
    np.add.at(held, (folds, classes), 1)
    left = held.sum(axis=0) - held
    return folds if left.min() >= _FEWEST_TO_LEARN else None


def _shuffles(classes: Array, runs: Array, count: int) -> Iterator[Array]:
    random = np.random.default_rng(0)
    for _ in range(count):
        shuffled = classes.copy()
        for run in range(runs.max() + 1):
            shuffled[runs == run] = random.permutation(classes[runs == run])
        yield shuffled
