import numpy as np
import pytest
from scipy.stats import binom, spearmanr
from sklearn import cluster, datasets, manifold

from bmci import BmciError
from bmci.neuro import LocallyLinearEmbedding, TwoMeans, eigenvalue_features
from bmci.neuro.embedding import agreement, cam_distances
from tests.neuro import planted


def test_eigenvalues_are_those_of_the_uncentred_covariance_one_for_each_channel():
    X, _ = planted.eeg(3)
    expected = np.linalg.svd(X, compute_uv=False) ** 2 / 50
    np.testing.assert_allclose(eigenvalue_features(X), expected)


def test_eigenvalues_cannot_tell_which_side_is_active():
    X, _ = planted.eeg(3, rhythm=5)
    np.testing.assert_allclose(eigenvalue_features(X[:, ::-1]), eigenvalue_features(X))


def test_plain_lle_matches_scikit_learn():
    points, _ = datasets.make_swiss_roll(320, random_state=0)
    ours = LocallyLinearEmbedding(10).fit(points[:300])
    oracle = manifold.LocallyLinearEmbedding(n_neighbors=10, eigen_solver="dense").fit(points[:300])
    scale = np.sign(np.sum(ours.embedding_ * oracle.embedding_, axis=0)) / np.sqrt(300)
    np.testing.assert_allclose(ours.embedding_ * scale, oracle.embedding_, atol=1e-5)
    new = points[300:]
    np.testing.assert_allclose(ours.transform(new) * scale, oracle.transform(new), atol=1e-5)


def test_weighted_lle_unrolls_a_swiss_roll():
    points, along = datasets.make_swiss_roll(1000, random_state=0)
    flat = LocallyLinearEmbedding(weighted=True).fit_transform(points)
    assert abs(spearmanr(flat[:, 0], along)[0]) > 0.98
    np.testing.assert_allclose(flat.mean(axis=0), 0, atol=1e-4)
    np.testing.assert_allclose(flat.T @ flat / 1000, np.eye(2), atol=1e-9)


@pytest.mark.parametrize(
    ("third", "a_b"),
    # In two dimensions c2 = sqrt(pi / 2) and c1 = c2 / 2.
    [([-0.5, 0], (2.5 / 3, 1 / 3)), ([1, 0], (1, 0.5))],
    ids=["free", "capped"],
)
def test_the_cam_distance_is_shorter_towards_the_neighbours(third, a_b):
    a, b = np.array(a_b) / np.sqrt(np.pi / 2)
    offsets = np.array([[0.5, 0.75**0.5], [0.5, -(0.75**0.5)], third, [2, 0], [-2, 0], [0, 2]])
    distances = cam_distances(offsets, np.linalg.norm(offsets, axis=1), np.arange(3), 2)
    np.testing.assert_allclose(distances[3:], [2 / (a + b), 2 / (a - b), 2 / a])


def test_weighting_changes_the_embedding_and_survives_repeated_points():
    points = np.random.default_rng(0).standard_normal((60, 3))
    plain, weighted = (LocallyLinearEmbedding(weighted=w).fit_transform(points) for w in (0, 1))
    assert not np.allclose(np.abs(plain), np.abs(weighted), atol=0.05)
    points[:20] = points[0]
    assert np.isfinite(LocallyLinearEmbedding(weighted=True).fit_transform(points)).all()


def test_two_means_matches_scikit_learn():
    points, _ = datasets.make_blobs(200, centers=[[0, 0], [3, 1]], random_state=0)
    expected = cluster.KMeans(2, n_init=10, tol=0, random_state=0).fit_predict(points)
    assert agreement(TwoMeans().fit_predict(points), expected)[0] == 1


def test_shuffled_labels_give_the_binomial_chance_level():
    classes = np.arange(400) % 2
    match, chance, p_value = agreement(1 - classes, classes)
    assert (match, p_value) == (1, 0.001)
    assert chance == pytest.approx(binom.ppf(0.975, 400, 0.5) / 400, abs=0.01)


def test_too_few_or_identical_points_are_named():
    with pytest.raises(BmciError, match="Too few trials"):
        LocallyLinearEmbedding().fit(np.eye(12))
    with pytest.raises(BmciError, match="more neighbours than dimensions"):
        LocallyLinearEmbedding(2)
    for model in (TwoMeans(), LocallyLinearEmbedding()):
        with pytest.raises(BmciError, match="all the same"):
            model.fit(np.ones((20, 2)))
