"""The ways of looking at an EEG trial.

A slow potential is a vector for each trial, and a rhythm is a covariance matrix.
"""

from collections.abc import Sequence

import numpy as np

from bmci.dsp import FilterBank, design
from bmci.errors import BmciError
from bmci.neuro.arrays import Array
from bmci.neuro.envelopes import Band

Views = dict[str, Array]

RHYTHMS_HZ: tuple[Band, ...] = ((8, 14), (14, 30), (8, 30))
FEWEST_SAMPLES = 10  # one for each tenth
# How many parts a trial is cut into, which are kept, and whether the first is taken off them.
_POTENTIALS = {
    "potential, fifths": (5, slice(None), False),
    "change, fifths": (5, slice(1, None), True),
    "change, last two fifths": (5, slice(-2, None), True),
    "change, tenths": (10, slice(1, None), True),
    "change, last tenth": (10, slice(-1, None), True),
}


class Viewer:
    """``chosen`` holds ``potentials``, ``rhythms`` or the starts of views' names; None is all."""

    def __init__(
        self, rate_hz: float | None, bands: Sequence[Band] | None, chosen: Sequence[str] | None
    ) -> None:
        self._sections: dict[str, Array | None] = {}
        if rate_hz is None:
            if bands is not None:
                raise BmciError("Bands need the trials' rate. Give the samples a second too.")
            self._sections["power, unfiltered"] = None
        else:
            fitting = [band for band in RHYTHMS_HZ if band[1] < rate_hz / 2]
            for low, high in fitting if bands is None else bands:
                name = f"power, {low:g}-{high:g} Hz"
                self._sections[name] = design.bandpass(rate_hz, low, high)[None]
        self.names = [*_POTENTIALS, *self._sections]
        if chosen is not None:
            words = [chosen] if isinstance(chosen, str) else list(chosen) or [""]
            wanted = {name for word in words for name in self._meant_by(word)}
            self.names = [name for name in self.names if name in wanted]

    def views(self, trials: Array) -> Views:
        """Each chosen view of (trials, channels, samples)."""
        trials = trials.astype(float)
        return {
            name: (_potential if name in _POTENTIALS else self._rhythm)(name, trials)
            for name in self.names
        }

    def _meant_by(self, word: str) -> list[str]:
        groups = {"potentials": list(_POTENTIALS), "rhythms": list(self._sections)}
        names = groups.get(word) or [name for name in self.names if word and name.startswith(word)]
        if not names:
            raise BmciError(
                f"There is no view {word!r}. Use potentials, rhythms, or one of: "
                f"{'; '.join(self.names)}."
            )
        return names

    def _rhythm(self, name: str, trials: Array) -> Array:
        if (sections := self._sections[name]) is None:
            waves = np.diff(trials)
        else:
            # Starting from the first sample's level spares the filters a step.
            columns = (trials - trials[..., :1]).transpose(0, 2, 1)
            waves = np.array([FilterBank(sections, c.shape[1]).process(c)[:, 0].T for c in columns])
        return np.asarray(waves @ waves.transpose(0, 2, 1))


def _potential(name: str, trials: Array) -> Array:
    count, kept, less_first = _POTENTIALS[name]
    means = np.stack([part.mean(axis=2) for part in np.array_split(trials, count, axis=2)], axis=1)
    view = means[:, kept] - means[:, :1] if less_first else means[:, kept]
    return view.reshape(len(trials), -1)
