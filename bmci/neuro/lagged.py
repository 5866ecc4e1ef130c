"""The design matrix: each row holds every feature at every lag, as z-scores.

Written out, it would be several times the size of the features, and each fold would need its own
copy. The solvers only ever multiply by it, so it is never built.
"""

from collections.abc import Sequence

import numpy as np

from bmci.neuro.arrays import Array


class Lagged:
    """``features`` is (rows, features), centred. Columns run lag by lag; lags count rows.

    Only the ``training`` rows set the z-scores, and none of them may reach back before row 0.
    Columns have length 1 over those rows, so their products are correlations.
    """

    def __init__(self, features: Array, lags: Sequence[int], training: Array) -> None:
        self._features, self._lags, self.training = features, lags, training
        self.count = int(training.sum())
        masks = self._shifted(training)
        self.mean = (masks @ features).ravel().astype(float) / self.count
        squares = np.zeros((len(lags), features.shape[1]))
        for start in range(0, len(features), 256):
            squares += masks[:, start : start + 256] @ features[start : start + 256] ** 2
        spread = squares.ravel() - self.count * self.mean**2
        varies = spread > 1e-5 * squares.ravel()
        self.scale = varies / np.sqrt(np.where(varies, spread, 1))

    def times(self, weights: Array) -> Array:
        """The matrix times a vector, for every row: held-out rows get their prediction."""
        raw = weights * self.scale
        by_lag = raw.reshape(len(self._lags), -1).astype(self._features.dtype)
        used = np.flatnonzero(by_lag.any(axis=0))
        if 16 * len(used) < by_lag.shape[1]:
            parts = by_lag[:, used] @ self._features[:, used].T
        else:
            parts = by_lag @ self._features.T
        total = np.full(len(self._features), -raw @ self.mean)
        for lag, part in zip(self._lags, parts, strict=True):
            total[lag:] += part[: len(part) - lag]
        return total

    def correlate(self, values: Array) -> Array:
        """Each column's product with ``values``, over the training rows."""
        centred = (values - values[self.training].mean()) * self.training
        products: Array = (self._shifted(centred) @ self._features).ravel() * self.scale
        return products

    def _shifted(self, values: Array) -> Array:
        shifted = np.zeros((len(self._lags), len(values)), self._features.dtype)
        for row, lag in zip(shifted, self._lags, strict=True):
            row[: len(row) - lag] = values[lag:]
        return shifted
