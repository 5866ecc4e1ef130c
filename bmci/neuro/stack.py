"""One judge for each view of a trial, and a referee that weighs their verdicts."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bmci.neuro.arrays import Array
from bmci.neuro.lda import Discriminant, spatial_patterns
from bmci.neuro.views import Views

FOLDS = 5
_FLOOR = 1e-6  # of the mean power, for a trial that is all flat


class Judge(NamedTuple):
    """Shrinkage LDA on a potential, or on the log power of a rhythm's common spatial patterns."""

    filters: Array  # none for a potential
    floor: Array
    discriminant: Discriminant

    @classmethod
    def learn(cls, view: Array, classes: Array) -> "Judge":
        """``classes`` count from 0."""
        if view.ndim == 2:
            return cls(np.empty(0), np.array(0.0), Discriminant.learn(view, classes))
        filters = spatial_patterns(view, classes)
        power = _power(view, filters)
        floor = np.array(_FLOOR * power.mean() or 1)
        return cls(filters, floor, Discriminant.learn(np.log(power + floor), classes))

    def __call__(self, view: Array) -> Array:
        if view.ndim == 2:
            return self.discriminant(view)
        return self.discriminant(np.log(_power(view, self.filters) + self.floor))


class Stack(NamedTuple):
    """The referee learns only from verdicts on trials that the judges had not seen."""

    judges: list[Judge]
    referee: Discriminant

    @classmethod
    def learn(cls, views: Views, classes: Array) -> "Stack":
        """Learn from every trial."""
        unseen = unseen_verdicts(views, classes, runs_of_each_class(classes))
        referee = Discriminant.learn(unseen, classes)
        judges = [Judge.learn(view, classes) for view in views.values()]
        return cls(judges, referee._replace(bias=referee.bias + np.log(np.bincount(classes))))

    def verdicts(self, views: Views) -> Array:
        """(trials, views * classes)."""
        pairs = zip(self.judges, views.values(), strict=True)
        return np.hstack([judge(view) for judge, view in pairs])

    def to_arrays(self) -> dict[str, Array]:
        """For an .npz file."""
        arrays = {f"referee_{name}": part for name, part in self.referee._asdict().items()}
        for k, (filters, floor, discriminant) in enumerate(self.judges):
            parts = {"filters": filters, "floor": floor} | discriminant._asdict()
            arrays |= {f"view{k}_{name}": part for name, part in parts.items()}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array], views: int) -> "Stack":
        """The reverse of ``to_arrays``."""

        def discriminant(owner: str) -> Discriminant:
            return Discriminant(*(arrays[f"{owner}_{name}"] for name in Discriminant._fields))

        owners = [f"view{k}" for k in range(views)]
        judges = [
            Judge(arrays[f"{owner}_filters"], arrays[f"{owner}_floor"], discriminant(owner))
            for owner in owners
        ]
        return cls(judges, discriminant("referee"))


def unseen_verdicts(views: Views, classes: Array, folds: Array) -> Array:
    """(trials, views * classes): each trial as judged by judges that never saw its fold."""
    verdicts = np.empty((len(classes), len(views) * (classes.max() + 1)))
    for test in tests(folds):
        judged = [Judge.learn(view[~test], classes[~test])(view[test]) for view in views.values()]
        verdicts[test] = np.hstack(judged)
    return verdicts


def tests(folds: Array) -> list[Array]:
    """Which trials each fold holds."""
    return [folds == fold for fold in range(folds.max() + 1)]


def runs_of_each_class(classes: Array, count: int = FOLDS) -> Array:
    """Each trial's fold: a run of each class in recording order, since neighbours share drift."""
    folds = np.empty_like(classes)
    for k, size in enumerate(np.bincount(classes)):
        folds[classes == k] = np.arange(size) * count // size
    return np.unique(folds, return_inverse=True)[1]


def _power(covariances: Array, filters: Array) -> Array:
    outer = (filters[:, None] * filters).reshape(-1, filters.shape[1])
    return np.asarray(covariances.reshape(len(covariances), -1) @ outer)
