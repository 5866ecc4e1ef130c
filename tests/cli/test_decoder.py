import numpy as np
import pytest

from bmci.store.profiles import Profile, load_profile
from tests.rigs import brain
from tests.rigs.brain import RATE_HZ, Brain, efforts

CYTON_ROWS, CYTON_TIME_ROW = 24, 22


@pytest.fixture(scope="module")
def switch(tmp_path_factory):
    return brain.train(tmp_path_factory.mktemp("decoders") / "switch.npz", outputs=1)


@pytest.fixture
def file(tmp_path):
    np.save(tmp_path / "brain.npy", Brain(1).act(efforts(8, [2, 4, 6], [0.4])))
    return tmp_path / "brain.npy"


def test_the_three_grips_that_a_decoder_was_trained_on_are_three_gestures(bmci, data, tmp_path):
    clip, saved = next((data / "neuro" / "ecog_gripforce").glob("*.vhdr")), tmp_path / "grip.npz"
    choice = ("--inputs", "ECOG_*", "--target", "MOV_RIGHT", "--shifts", 0, "--json")
    (held_out,) = bmci("ecog", "decode", clip, *choice, "--save", saved).events("switch")
    assert held_out["movements"] == 3
    gestures = bmci("replay", clip, "--decoder", saved, "--json").events("gesture")
    assert [gesture["t"] for gesture in gestures] == pytest.approx([3.2, 10.2, 15], abs=0.4)


def test_a_file_runs_as_it_replays(bmci, switch, file):
    flags = ("--decoder", switch, "--rate", RATE_HZ, "--json")
    replayed = bmci("replay", file, *flags).events("gesture")
    assert len(replayed) == 3
    live = bmci("run", "--source", file, "--quiet", *flags).events("gesture")
    # A stall of this computer rightly voids the gesture that it falls in.
    assert set() < {round(event["t"]) for event in live} <= {2, 4, 6}


def test_a_board_is_decoded_and_recorded_and_leaves_the_muscles_profile_alone(
    bmci, switch, tmp_path
):
    samples = Brain(1).act(efforts(20, range(2, 20, 2), [0.4]))
    table = np.zeros((len(samples), CYTON_ROWS))
    table[:, 0], table[:, 1:9] = np.arange(len(samples)) % 256, samples
    table[:, CYTON_TIME_ROW] = 1.7e9 + np.arange(len(samples)) / RATE_HZ
    np.savetxt(tmp_path / "cyton.tsv", table, "%.6f", "\t")
    source = f"brainflow:playback,file={tmp_path / 'cyton.tsv'},master_board=cyton"
    flags = ("--decoder", switch, "--rate", RATE_HZ, "--seconds", 7, "--quiet", "--json")
    gestures = bmci("run", "--source", source, *flags).events("gesture")
    assert gestures
    paths = [event["path"] for event in bmci("recordings", "--json").events("recording")]
    replayed = [e for path in paths for e in bmci("replay", path, "--json").events("gesture")]
    assert sorted(replayed, key=lambda event: event["t"]) == gestures
    assert load_profile().control.signal == Profile().control.signal


def test_channels_with_other_names_are_listed_in_the_decoders_order(bmci, switch, file):
    np.savez(named := file.with_suffix(".npz"), data=np.load(file)[:, ::-1], channels=[*"HGFEDCBA"])
    flags = ("--decoder", switch, "--rate", RATE_HZ, "--json")
    renamed = bmci("replay", named, "--channel", "A,B,C,D,E,F,G,H", *flags).events("gesture")
    assert renamed == bmci("replay", file, *flags).events("gesture") != []


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--mode", "cursor"], "two targets"),
        (["--channel", "1"], "has 8 inputs"),
        (["--rate", 200], "below 100 Hz"),
        (["--decoder", "tests/released/decoder-1.npz"], "Fit it again"),
        (["--decoder", "tests/released/classifier-1.npz"], "is a classifier"),
    ],
)
def test_what_cannot_work_is_refused(bmci, switch, file, request, monkeypatch, words, cause):
    monkeypatch.chdir(request.config.rootpath)
    assert cause in bmci("replay", file, "--decoder", switch, "--rate", RATE_HZ, *words).err


def test_a_source_of_one_channel_is_refused(bmci, switch):
    assert "many channels" in bmci("run", "--source", "demo", "--decoder", switch).err
