import numpy as np
import pytest
from scipy.linalg import eigh
from sklearn.covariance import ledoit_wolf

from bmci import BmciError
from bmci.neuro import EegClassifier
from bmci.neuro.lda import shrunk_covariance, spatial_patterns
from tests.neuro import planted


def test_shrinkage_matches_scikit_learn():
    samples = np.random.default_rng(0).standard_normal((30, 40)) * np.linspace(1, 4, 40)
    expected, _ = ledoit_wolf(samples, assume_centered=True)
    np.testing.assert_allclose(shrunk_covariance(samples), expected)


def test_spatial_patterns_are_the_extreme_generalised_eigenvectors():
    waves = np.random.default_rng(0).standard_normal((2, 6, 40))
    a, b = (c / np.trace(c) for c in waves @ waves.transpose(0, 2, 1))
    expected = eigh(a, (a + b) / 2)[1][:, [0, 1, 4, 5]]
    found = spatial_patterns(np.array([a, b]), np.array([0, 1]))
    np.testing.assert_allclose(np.abs(found), np.abs(expected), atol=0.02)


@pytest.mark.parametrize("sign", [{"potential": 2}, {"rhythm": 1.2}])
@pytest.mark.parametrize("classes", [2, 3])
def test_a_potential_or_a_rhythm_is_found_in_new_trials(sign, classes):
    names = np.array(["left", "right", "foot"])
    X, y = planted.eeg(120, classes=classes, **sign)
    new_X, new_y = planted.eeg(100, classes=classes, seed=1, **sign)
    assert np.mean(EegClassifier(100).fit(X, names[y]).predict(new_X) == names[new_y]) > 0.9


def test_labels_that_mean_nothing_score_chance_in_cross_validation():
    X, y = planted.eeg(200)
    classifier = EegClassifier(100)
    guess, views = classifier.cross_validate(X, y)
    assert max(np.mean(guess == y), *views.values()) < 0.6


def test_a_trials_label_does_not_depend_on_units_flat_channels_or_the_other_trials():
    (X, y), (new, _) = planted.eeg(60, potential=0.5), planted.eeg(20, seed=1)
    expected = EegClassifier(100).fit(X, y).predict(new)
    classifier = EegClassifier(100).fit(np.insert(X, 2, 0.1, axis=1) * 1e-6, y)
    one_by_one = [classifier.predict([trial])[0] for trial in np.insert(new, 2, 5, axis=1) * 1e-6]
    assert one_by_one == expected.tolist()


def test_the_smallest_training_set_with_a_dead_trial_still_works():
    X, y = planted.eeg(10, potential=20)
    X[0] = 0
    guess, _ = EegClassifier(100).cross_validate(X[:, :2, ::5], y)
    assert np.mean(guess == y) >= 0.8


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda c, X, y: c.fit(X[:, 0], y), r"must be \(trials, channels, samples\)"),
        (lambda c, X, y: c.fit(X, y[1:]), "one label for each of 20 trials"),
        (lambda c, X, y: c.fit(X, y * 0), "only one class"),
        (lambda c, X, y: c.fit(X, np.arange(20) < 3), "Too few trials: 3 with the label True"),
        (lambda c, X, y: c.fit(X, np.where(y, np.nan, 1)), "y holds nan"),
        (lambda c, X, y: c.fit(X[..., :4], y), "needs 10 or more"),
        (lambda c, X, y: c.fit(X * 0, y), "Every channel is flat"),
        (lambda c, X, y: c.fit(X * 1e200, y), "at trial 1"),
        (lambda c, X, y: c.fit(X * np.inf, y), "inf at trial 1, channel 1, sample 1"),
        (lambda c, X, y: c.fit(X, y).predict(X[:, :5]), "5 channels of 50 .* 6 of 50"),
        (lambda c, X, y: c.fit(X, y).predict(X * np.c_[0:6]), "Channel 1 is flat"),
        (lambda c, X, y: c.fit(X, y).predict(X[:0]), "no trials"),
        (lambda c, X, y: c.predict(X), "Call fit first"),
    ],
)
def test_bad_input_is_named(attempt, words):
    with pytest.raises(BmciError, match=words):
        attempt(EegClassifier(100), *planted.eeg(20))
