"""The design matrix: each row holds every feature at every lag, as z-scores.

Written out, it would be several times the size of the features, and each fold would need its own
copy. The solvers only ever multiply by it, so it is never built.
"""

from collections.abc import Sequence

import numpy as np

from bmci.neuro.arrays import Array

_CACHED_VALUES = 1 << 17  # so thin a product is up to three times faster in pieces of this size
_ROUNDING = 1e-5  # of a column's squares: in single precision, a smaller spread is none
_FEW_USED = 1 / 16  # of the features: with fewer, gathering them beats a whole pass


class Lagged:
    """``features`` is (rows, features), centred. Columns run lag by lag; lags count rows.

    Only the ``training`` rows set the z-scores, and none of them may reach back before row 0.
    Columns have length 1 over those rows, so their products are correlations.
    """

    def __init__(self, features: Array, lags: Sequence[int], training: Array) -> None:
        self._features, self._lags, self.training = features, lags, training
        self.count = int(training.sum())
        masks = self._shifted(training)
        step = _CACHED_VALUES // features.shape[1] + 1
        self._chunks = [slice(start, start + step) for start in range(0, len(features), step)]
        self._training_chunks = [rows for rows in self._chunks if masks[:, rows].any()]
        self.mean = self._sums(masks) / self.count
        squares = self._sums(masks, squared=True)
        spread = squares - self.count * self.mean**2
        varies = spread > _ROUNDING * squares
        self.scale = varies / np.sqrt(np.where(varies, spread, 1))

    def times(self, weights: Array) -> Array:
        """The matrix times a vector, for every row: held-out rows get their prediction."""
        raw = weights * self.scale
        by_lag = raw.reshape(len(self._lags), -1).astype(self._features.dtype)
        used = np.flatnonzero(by_lag.any(axis=0))
        if len(used) < _FEW_USED * by_lag.shape[1]:
            parts = by_lag[:, used] @ self._features[:, used].T
        else:
            parts = np.hstack([by_lag @ self._features[rows].T for rows in self._chunks])
        total = np.full(len(self._features), -raw @ self.mean)
        for lag, part in zip(self._lags, parts, strict=True):
            total[lag:] += part[: len(part) - lag]
        return total

    def correlate(self, values: Array) -> Array:
        """Each column's product with ``values``, over the training rows."""
        centred = (values - values[self.training].mean()) * self.training
        products: Array = self._sums(self._shifted(centred)) * self.scale
        return products

    def _sums(self, factors: Array, squared: bool = False) -> Array:
        total = np.zeros((len(self._lags), self._features.shape[1]))
        for rows in self._training_chunks:
            features = self._features[rows]
            total += factors[:, rows] @ (features**2 if squared else features)
        return total.ravel()

    def _shifted(self, values: Array) -> Array:
        shifted = np.zeros((len(self._lags), len(values)), self._features.dtype)
        for row, lag in zip(shifted, self._lags, strict=True):
            row[: len(row) - lag] = values[lag:]
        return shifted
