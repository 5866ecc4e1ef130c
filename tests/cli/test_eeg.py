import numpy as np
import pytest

from tests.neuro import planted

CHANNELS = np.array(["C3", "C4", "Cz", "F3", "F4", "Pz"])


@pytest.fixture
def save(tmp_path):
    def save(name, **arrays):
        np.savez(tmp_path / name, **{"fs": 100, "channels": CHANNELS} | arrays)
        return tmp_path / name

    return save


def test_the_berlin_trials_classify_well_and_cluster_at_chance(bmci, data):
    berlin = data / "neuro" / "berlin_train.npz"
    (score,) = bmci("eeg", "classify", berlin, "--json").events("score")
    assert 0.86 < score["accuracy"] < 0.95
    weighted, plain = bmci("eeg", "cluster", berlin, "--json").events("clusters")
    assert weighted["accuracy"] < weighted["chance"]
    assert plain["accuracy"] < plain["chance"]


@pytest.mark.parametrize("labels", [[-1, 1], [2.5, 7.0], ["left", "right"], [b"L", b"R"]])
def test_predictions_come_in_the_training_files_own_labels(bmci, save, labels):
    (X, y), (new, truth) = planted.eeg(20, potential=9), planted.eeg(8, potential=9, seed=1)
    train = save("train.npz", X=X, y=np.array(labels)[y, None])
    other = save("other.npz", X=new[:, ::-1], channels=CHANNELS[::-1])
    score, predictions = bmci("eeg", "classify", train, "--predict", other, "--json").events()
    assert score["accuracy"] == 1
    assert (
        predictions["labels"] == np.array(labels, "U" if b"L" in labels else None)[truth].tolist()
    )


def test_bare_arrays_will_do_and_what_is_lacking_is_said(bmci, tmp_path):
    X, y = planted.eeg(40, rhythm=5)
    X[:, 5] = 0
    np.savez(tmp_path / "a.npz", X=X, y=y)
    done = bmci("eeg", "classify", tmp_path / "a.npz", "--report", tmp_path / "a.html", "--json")
    flat, rate = (event["message"] for event in done.events("notice"))
    assert "flat" in flat and "6" in flat and "--rate" in rate
    assert done.events("score")[0]["accuracy"] > 0.9
    assert "Taken for 1" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_clusters_are_found_where_the_eigenvalues_differ(bmci, save, tmp_path):
    y = np.arange(60) % 2
    X = np.random.default_rng(0).standard_normal((60, 6, 50)) * (1 + y[:, None, None])
    page = tmp_path / "a.html"
    done = bmci("eeg", "cluster", save("a.npz", X=X, y=y), "--report", page, "--json")
    assert [event["accuracy"] for event in done.events("clusters")] == [1, 1]
    assert page.read_text(encoding="utf-8").count("<figure>") == 8
    assert "clusters of 30 and 30" in bmci("eeg", "cluster", save("b.npz", X=X)).out


@pytest.mark.parametrize(
    ("train", "other", "cause"),
    [
        ({"fs": [100, 200]}, {}, "not a rate"),
        ({"channels": CHANNELS[:5]}, {}, "names 5 channels"),
        ({"y": np.arange(20)}, {}, "Too few trials"),
        ({}, {"fs": 250}, "is at 250 Hz"),
        ({}, {"channels": ["C3", "C4", "Cz", "F3", "F4", "Oz"]}, "channels Pz"),
        ({}, {"X": np.full((2, 6, 50), np.nan)}, "other.npz holds nan at trial 1"),
    ],
)
def test_a_bad_file_is_named(bmci, save, train, other, cause):
    X, y = planted.eeg(20)
    files = save("train.npz", **{"X": X, "y": y} | train), save("other.npz", **{"X": X} | other)
    done = bmci("eeg", "classify", files[0], "--predict", files[1])
    assert done.status == 1
    assert cause in done.err


def test_a_file_without_trials_or_labels_is_named(bmci, save):
    assert "no array X" in bmci("eeg", "classify", save("a.npz")).err
    assert "no labels" in bmci("eeg", "classify", save("a.npz", X=planted.eeg(20)[0])).err
