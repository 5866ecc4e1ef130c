"""Linear discriminants and common spatial patterns, both on shrunken covariances."""

from typing import NamedTuple

import numpy as np

from bmci.neuro.arrays import Array

_PATTERNS = 2  # from each end of the spectrum
_RIDGE = 1e-3
_TINY = 1e-6  # a share that keeps what is flat from dividing by zero


class Discriminant(NamedTuple):
    """Shrinkage LDA. Called, it gives each class's log-likelihood, less their mean."""

    centre: Array
    weights: Array  # (features, classes)
    bias: Array

    @classmethod
    def learn(cls, features: Array, classes: Array) -> "Discriminant":
        """``classes`` count from 0."""
        means = _class_shares(classes) @ features
        within, centre = features - means[classes], means.mean(axis=0)
        # The classes' distance stands in where they have no spread of their own.
        spread = np.sqrt(np.einsum("nf,nf->f", within, within) / len(within))
        scale = np.maximum(spread, _TINY * np.abs(means - centre).max(axis=0))
        scale[scale == 0] = 1
        means = (means - centre) / scale
        weights = solve_shrunk(within / scale, means.T)
        return cls(centre, weights / scale[:, None], -np.sum(means.T * weights, axis=0) / 2)

    def __call__(self, features: Array) -> Array:
        scores: Array = (features - self.centre) @ self.weights + self.bias
        scores -= scores.mean(axis=1, keepdims=True)
        return scores


def solve_shrunk(centred: Array, right: Array) -> Array:
    """Divide ``right`` by Ledoit and Wolf's covariance: the sample's, drawn towards a sphere.

    With more features than trials the work is done among the trials, by Woodbury's identity.
    """
    count, size = centred.shape
    products = (centred @ centred.T if size > count else centred.T @ centred) / count
    sphere, squares = np.trace(products) / size or 1, np.vdot(products, products)
    noise = (np.mean(np.einsum("nf,nf->n", centred, centred) ** 2) - squares) / count
    share = np.clip(noise / (squares - size * sphere**2 or 1), _TINY, 1)
    products *= 1 - share
    products[np.diag_indices_from(products)] += share * sphere
    if size <= count:
        return np.linalg.solve(products, right)
    explained = centred.T @ np.linalg.solve(products, centred @ right) * (1 - share) / count
    return np.asarray((right - explained) / (share * sphere))


def spatial_patterns(covariances: Array, classes: Array) -> Array:
    """Filters, as columns, whose output's power best tells each class from the others."""
    power = np.trace(covariances, axis1=1, axis2=2)
    # Weighing trials alike keeps one artefact from setting the patterns.
    means = np.tensordot(_class_shares(classes) / np.where(power, power, 1), covariances, axes=1)
    size = len(means[0])
    whiten = np.linalg.inv(np.linalg.cholesky(means.mean(axis=0) + np.eye(size) * _RIDGE / size))
    ends = np.unique(np.r_[:_PATTERNS, -_PATTERNS:0] % size)
    needed = means[:1] if len(means) == 2 else means
    return np.hstack([whiten.T @ np.linalg.eigh(whiten @ m @ whiten.T)[1][:, ends] for m in needed])


def _class_shares(classes: Array) -> Array:
    """(classes, trials): the matrix that takes each class's mean."""
    members = classes == np.arange(classes.max() + 1)[:, None]
    return np.asarray(members / members.sum(axis=1, keepdims=True))
