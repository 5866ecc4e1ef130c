"""Linear discriminants and common spatial patterns, both on shrunken covariances."""

import numpy as np

from bmci.neuro.arrays import Array

_PATTERNS = 2  # from each end of the spectrum
_RIDGE = 1e-3


class Discriminant:
    """Shrinkage LDA. ``classes`` count from 0. Called, it gives each class's log-likelihood."""

    def __init__(self, features: Array, classes: Array) -> None:
        means = np.array([features[classes == k].mean(axis=0) for k in range(classes.max() + 1)])
        within, self._centre = features - means[classes], means.mean(axis=0)
        # The total spread stands in where the classes have none of their own.
        scale = np.maximum(within.std(axis=0), 1e-6 * features.std(axis=0))
        scale[scale == 0] = 1
        means = (means - self._centre) / scale
        weights = np.linalg.solve(shrunk_covariance(within / scale), means.T)
        self._weights, self._bias = weights / scale[:, None], -np.sum(means.T * weights, axis=0) / 2

    def __call__(self, features: Array) -> Array:
        scores: Array = (features - self._centre) @ self._weights + self._bias
        scores -= scores.mean(axis=1, keepdims=True)
        return scores


def shrunk_covariance(centred: Array) -> Array:
    """Ledoit and Wolf's estimate: the sample covariance, drawn towards a sphere."""
    count, size = centred.shape
    sample = centred.T @ centred / count
    sphere = np.eye(size) * (np.trace(sample) / size or 1)
    noise = (np.mean(np.sum(centred**2, axis=1) ** 2) - np.sum(sample**2)) / count
    share = np.clip(noise / (np.sum((sample - sphere) ** 2) or 1), 1e-6, 1)
    covariance: Array = (1 - share) * sample + share * sphere
    return covariance


def spatial_patterns(covariances: Array, classes: Array) -> Array:
    """Filters, as columns, whose output's power best tells each class from the others."""
    power = np.trace(covariances, axis1=1, axis2=2)
    # Weighing trials alike keeps one artefact from setting the patterns.
    alike = covariances / np.where(power, power, 1)[:, None, None]
    means = np.array([alike[classes == k].mean(axis=0) for k in range(classes.max() + 1)])
    size = len(means[0])
    whiten = np.linalg.inv(np.linalg.cholesky(means.mean(axis=0) + np.eye(size) * _RIDGE / size))
    ends = np.unique(np.r_[:_PATTERNS, -_PATTERNS:0] % size)
    needed = means[:1] if len(means) == 2 else means
    return np.hstack([whiten.T @ np.linalg.eigh(whiten @ m @ whiten.T)[1][:, ends] for m in needed])
