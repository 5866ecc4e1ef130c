import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.stats import binomtest
from sklearn.covariance import ledoit_wolf

from bmci import BmciError
from bmci.neuro import EegClassifier
from bmci.neuro.lda import solve_shrunk, spatial_patterns
from tests.neuro import planted


@pytest.mark.parametrize("trials", [30, 60])
def test_shrinkage_matches_scikit_learn(trials):
    samples = np.random.default_rng(0).standard_normal((trials, 40)) * np.linspace(1, 4, 40)
    expected, _ = ledoit_wolf(samples, assume_centered=True)
    np.testing.assert_allclose(solve_shrunk(samples, expected), np.eye(40), atol=1e-9)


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


def test_the_p_value_is_small_for_a_real_effect_and_seldom_for_none():
    classifier = EegClassifier(100, views=["change, last", "power, 8-14"])
    real = classifier.assess(*planted.eeg(30, rhythm=2), permutations=19)
    assert real.p_value == 1 / 20
    hits = round(30 * real.accuracy)
    assert real.interval == pytest.approx(binomtest(hits, 30).proportion_ci(method="wilson"), 1e-4)
    runs = np.arange(30) // 15
    nulls = [classifier.assess(*planted.eeg(30, seed=k), runs, permutations=19) for k in range(20)]
    assert sum(null.accuracy > null.commonest for null in nulls) >= 5
    assert sum(null.p_value <= 0.05 for null in nulls) <= 2


def test_a_run_that_gives_its_labels_away_is_no_evidence():
    """Each run has an offset of its own, and mostly one label."""
    runs = np.arange(60) // 10
    y = (runs % 2) ^ (np.arange(60) % 10 == 0)
    random = np.random.default_rng(0)
    X = random.standard_normal((60, 20, 20)) + 5 * random.standard_normal((6, 20, 1))[runs]
    classifier = EegClassifier(100, views=["potential,"])
    mixed = random.permutation(60)
    assert classifier.assess(X[mixed], y[mixed], permutations=0).accuracy > 0.8
    by_run = classifier.assess(X, y, runs, permutations=39)
    assert by_run.folds.tolist() == runs.tolist()
    assert by_run.p_value > 0.05


def test_only_the_chosen_views_and_bands_are_used():
    X, y = planted.eeg(40, rhythm=2)

    def score(**choice):
        return EegClassifier(100, **choice).assess(X, y, permutations=0)

    alpha = score(views=["rhythms"], bands=[(8, 12)])
    assert list(alpha.views) == ["power, 8-12 Hz"]
    assert alpha.accuracy > 0.9 > 0.75 > score(views=["rhythms"], bands=[(40, 48)]).accuracy
    assert len(score(views="potentials").views) == 5


def test_a_saved_classifier_is_the_same_and_a_damaged_one_is_refused(tmp_path):
    X, y = planted.eeg(30, potential=1, classes=3)
    classifier = EegClassifier(100, views=["change, last t", "power, 8-14"]).fit(X, y + 0.5)
    classifier.save(path := tmp_path / "saved.npz")
    loaded = EegClassifier.load(path)
    assert np.array_equal(loaded.predict_proba(X), classifier.predict_proba(X))
    assert np.array_equal(loaded.predict(X), classifier.predict(X))
    with np.load(path, allow_pickle=False) as file:
        saved = dict(file)
    for key in [key for key in saved if key.startswith(("view2", "referee", "live", "classes"))]:
        np.savez(path, **saved | {key: np.full(7, np.nan)})
        with pytest.raises(BmciError, match="not a whole classifier"):
            EegClassifier.load(path)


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
        (lambda c, X, y: c.fit(X, y).predict(X * 1e-6), "1e-06 times the size"),
        (lambda c, X, y: c.fit(X, y).predict(X.swapaxes(1, 2)), "axes look swapped"),
        (lambda c, X, y: c.fit(X.T, y), "axes look swapped"),
        (lambda c, X, y: c.fit(np.tile(X, (1, 2, 13)).swapaxes(1, 2), y), "axes look swapped"),
        (lambda c, X, y: c.set_params(views=["alpha"]), "no view 'alpha'"),
        (lambda c, X, y: c.set_params(bands=[(40, 60)]), "below 50 Hz"),
        (lambda c, X, y: c.predict(X), "Call fit first"),
    ],
)
def test_bad_input_is_named(attempt, words):
    with pytest.raises(BmciError, match=words):
        attempt(EegClassifier(100), *planted.eeg(20))
