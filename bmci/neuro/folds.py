"""Nested cross-validation over time: nothing about a held-out fold shapes its own prediction."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from bmci.neuro.arrays import Array
from bmci.neuro.lagged import Lagged
from bmci.neuro.solvers import Solver

FOLDS = 5
_PATIENCE = 3  # richer models to try after the best so far


class Folds:
    """Five contiguous folds of the ``usable`` rows. Training stays ``gap`` rows from a test."""

    def __init__(self, features: Array, lags: Sequence[int], usable: Array, gap: int) -> None:
        self.features, self.lags, self.usable, self.gap = features, lags, usable, gap
        self.rows = np.array_split(np.flatnonzero(usable), FOLDS)
        self._matrices: dict[frozenset[int], Lagged] = {}

    def only(self, columns: Array) -> "Folds":
        return Folds(self.features.take(columns.ravel(), axis=1), self.lags, self.usable, self.gap)

    def training(self, held_out: frozenset[int]) -> Array:
        training = self.usable.copy()
        for rows in (self.rows[k] for k in held_out):
            training[max(rows[0] - self.gap, 0) : rows[-1] + self.gap + 1] = False
        return training

    def without(self, held_out: frozenset[int]) -> Lagged:
        if held_out not in self._matrices:
            self._matrices[held_out] = Lagged(self.features, self.lags, self.training(held_out))
        return self._matrices[held_out]


class Fit(NamedTuple):
    weights: Array  # of the features as they are, not as z-scores
    intercept: float
    prediction: Array  # for every row


class Regression:
    """The models of one target. Two outer folds share each inner fit, so fits are kept."""

    def __init__(self, folds: Folds, solver: Solver, target: Array) -> None:
        self._folds, self._solver, self._target = folds, solver, target
        self._paths: dict[frozenset[int], tuple[Iterator[Fit], list[Fit]]] = {}

    def fit(self, *held_out: int) -> tuple[Fit, float]:
        """Leave out each other fold in turn, and take the step at which they are best predicted.

        Returns the mean of those models, which on a short recording is steadier than a new fit
        to all the folds, and the squared error that chose them.
        """
        outer = frozenset(held_out)
        allowed = self._folds.training(outer)
        others = [(k, rows) for k, rows in enumerate(self._folds.rows) if k not in outer]
        inner = {outer | {k}: rows[allowed[rows]] for k, rows in others}
        errors: list[float] = []
        while not errors or len(errors) <= _best(errors) + _PATIENCE:
            fits = [(self._step(out, len(errors)), rows) for out, rows in inner.items()]
            errors.append(sum(np.sum((self._target - f.prediction)[r] ** 2) for f, r in fits))
        best = [self._step(out, _best(errors)) for out in inner]
        return Fit(*(np.mean(parts, axis=0) for parts in zip(*best, strict=True))), min(errors)

    def _step(self, held_out: frozenset[int], step: int) -> Fit:
        """A path that ends early stays at its last model. One with none predicts the mean."""
        x = self._folds.without(held_out)
        path, fits = self._paths.setdefault(held_out, (_path(self._solver, x, self._target), []))
        fits += islice(path, max(step + 1 - len(fits), 0))
        if not fits:
            mean = self._target[x.training].mean()
            return Fit(np.zeros(len(x.mean)), mean, np.full(len(self._target), mean))
        return fits[min(step, len(fits) - 1)]


def _best(errors: list[float]) -> int:
    """The simplest model whose error is within a thousandth of the least."""
    return int(np.argmax(np.array(errors) <= 1.001 * min(errors)))


def _path(solver: Solver, x: Lagged, target: Array) -> Iterator[Fit]:
    known = target[x.training]
    mean, length = known.mean(), known.std() * np.sqrt(len(known))
    if np.ptp(known):
        for weights, fitted in solver(x, (target - mean) / length):
            raw = weights * x.scale * length
            yield Fit(raw, mean - raw @ x.mean, mean + fitted * length)


def cross_validate(folds: Folds, solver: Solver, target: Array) -> tuple[Array, Array]:
    """Each usable row as predicted by the fit that never saw it, and each fit's inner error."""
    regression = Regression(folds, solver, target)
    fits, errors = zip(*(regression.fit(k) for k in range(FOLDS)), strict=True)
    parts = [fit.prediction[rows] for fit, rows in zip(fits, folds.rows, strict=True)]
    return np.concatenate(parts), np.array(errors)


def r2(truth: Array, prediction: Array) -> float:
    return float(1 - np.mean((truth - prediction) ** 2) / truth.var())


def nrmse(truth: Array, prediction: Array) -> float:
    """The root-mean-square error as a share of the target's range."""
    return float(np.sqrt(np.mean((truth - prediction) ** 2)) / np.ptp(truth))
