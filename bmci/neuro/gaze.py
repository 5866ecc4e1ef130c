"""Is a score owed to the eyes? A cue on one side of a screen draws the gaze there."""

import re

import numpy as np

from bmci.neuro.assessment import SIGNIFICANT, Assessment
from bmci.neuro.eeg import EegClassifier
from bmci.neuro.trials import Trials, flat_channels

# Sites beside and above the eyes and, for caps that have none, those of the next row back.
_SITES = (
    re.compile(r"(eeg\W*)?(fp[\dz]|af(\d+|z)|f(7|8|9|10))\b|.*eog", re.IGNORECASE),
    re.compile(r"(eeg\W*)?f[1-6z]\b", re.IGNORECASE),
)


def frontal_check(
    classifier: EegClassifier, trials: Trials, whole: Assessment
) -> tuple[float | None, str | None]:
    """The accuracy of the frontal channels alone, and a warning if they do as well as all."""
    live = np.flatnonzero(~flat_channels(trials.X))
    groups = ([k for k in live if sites.match(trials.names[k])] for sites in _SITES)
    if not (frontal := next(filter(None, groups), None)):
        return None, None
    alone = classifier.assess(trials.X[:, frontal], whole.truth, trials.runs, permutations=0)
    as_good = alone.accuracy >= whole.interval[0]
    significant = whole.p_value is not None and whole.p_value <= SIGNIFICANT
    if not (as_good and (significant or alone.interval[0] > alone.commonest)):
        return alone.accuracy, None
    names = ", ".join(trials.names[k] for k in frontal)
    return alone.accuracy, (
        f"Warning: the frontal channels alone ({names}) score {alone.accuracy:.1%}, which is as "
        "good as all the channels. The score may come from gaze or other eye movements, not from "
        "the brain. Try channels far from the eyes and the rhythms: --inputs 'C*' --views rhythms."
    )
