"""Nested cross-validation over time: nothing about a held-out fold shapes its own prediction."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from bmci.neuro.arrays import Array
from bmci.neuro.lagged import Lagged
from bmci.neuro.solvers import Models, Solver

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

    def without(self, held_out: frozenset[int]) -> Lagged:
        if held_out not in self._matrices:
            training = self.usable.copy()
            for rows in (self.rows[k] for k in held_out):
                training[max(rows[0] - self.gap, 0) : rows[-1] + self.gap + 1] = False
            self._matrices[held_out] = Lagged(self.features, self.lags, training)
        return self._matrices[held_out]


@dataclass(frozen=True)
class Fit:
    weights: Array  # of the features as they are, not as z-scores
    intercept: float
    prediction: Array  # for every row
    inner_error: float  # squared, on the folds that chose the model


class Regression:
    """The models of one target. Two outer folds share each inner fit, so fits are kept."""

    def __init__(self, folds: Folds, solver: Solver, target: Array) -> None:
        self._folds, self._solver, self._target = folds, solver, target
        self._paths: dict[frozenset[int], tuple[Models, list[tuple[Array, Array]]]] = {}

    def fit(self, *held_out: int) -> Fit:
        """Choose how rich a model to take by the other folds, then fit it to them all."""
        outer = frozenset(held_out)
        inner = [(outer | {k}, self._folds.rows[k]) for k in range(FOLDS) if k not in outer]
        truth = np.concatenate([self._target[rows] for _, rows in inner])
        errors: list[float] = []
        while not errors or len(errors) <= np.argmin(errors) + _PATIENCE:
            guess = np.concatenate([self._model(out, len(errors))[1][rows] for out, rows in inner])
            errors.append(float(np.sum((truth - guess) ** 2)))
        weights, prediction = self._model(outer, int(np.argmin(errors)))
        x = self._folds.without(outer)
        raw = weights * x.scale
        return Fit(raw, self._target[x.training].mean() - raw @ x.mean, prediction, min(errors))

    def _model(self, held_out: frozenset[int], step: int) -> tuple[Array, Array]:
        """Step 0 is the training mean. A path that ends early stays at its last model."""
        if held_out not in self._paths:
            self._paths[held_out] = (self._path(self._folds.without(held_out)), [])
        path, models = self._paths[held_out]
        models += islice(path, max(step + 1 - len(models), 0))
        return models[min(step, len(models) - 1)]

    def _path(self, x: Lagged) -> Models:
        known = self._target[x.training]
        mean, length = known.mean(), known.std() * np.sqrt(len(known))
        yield np.zeros(len(x.mean)), np.full(len(self._target), mean)
        if np.ptp(known):
            for weights, fitted in self._solver(x, (self._target - mean) / length):
                yield weights * length, mean + fitted * length


def cross_validate(folds: Folds, solver: Solver, target: Array) -> tuple[Array, Array]:
    """Each usable row as predicted by the fit that never saw it, and each fit's inner error."""
    regression = Regression(folds, solver, target)
    fits = [regression.fit(k) for k in range(FOLDS)]
    parts = [fit.prediction[rows] for fit, rows in zip(fits, folds.rows, strict=True)]
    return np.concatenate(parts), np.array([fit.inner_error for fit in fits])


def r2(truth: Array, prediction: Array) -> float:
    return float(1 - np.mean((truth - prediction) ** 2) / truth.var())


def nrmse(truth: Array, prediction: Array) -> float:
    """The root-mean-square error as a share of the target's range."""
    return float(np.sqrt(np.mean((truth - prediction) ** 2)) / np.ptp(truth))
