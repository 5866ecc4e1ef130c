import os
import pty
import select

import numpy as np
import pytest

from bmci.control.settings import ControlSettings, Preset
from bmci.store.profiles import load_profile, profile_path
from tests.rigs.room import speech, write_wav
from tests.rigs.scripts import contractions, performance


@pytest.mark.parametrize(
    "flags", [(), ("--preset", "paper"), ("--mode", "scan"), ("--bands", "130-150,50-70")]
)
def test_the_demo_gets_its_commands_and_says_that_it_is_simulated(bmci, flags):
    outcome = bmci("run", "--source", "demo", "--fast", "--seconds", 45, "--json", *flags)
    assert {"channel-up", "channel-down"} <= {e["command"] for e in outcome.events("command")}
    summary = outcome.events()[-1]
    assert (summary["event"], summary["simulated"], summary["samples_lost"]) == ("summary", True, 0)
    assert "simulated user" in outcome.events("notice")[0]["message"]


def test_the_demo_never_works_the_profiles_television(bmci):
    far, near = pty.openpty()
    bmci("profile", "set", "outputs.bridge.port", os.ttyname(near))
    demo = ("run", "--source", "demo", "--fast", "--preset", "paper", "--seconds", 15, "--json")
    assert bmci(*demo).events("command")
    assert not select.select([far], [], [], 0)[0]
    bmci(*demo, "--output", "serial")
    assert os.read(far, 1) == b"a"
    os.close(far)
    os.close(near)


def test_a_file_runs_in_real_time_to_the_events_of_its_replay(bmci, tmp_path):
    paper = Preset.PAPER.applied(ControlSettings())
    write_wav(path := tmp_path / "a.wav", performance(paper, ["mute"])[0], 8000)
    write_wav(tmp_path / "mvc.wav", contractions([(2, 0), (5, 1)], paper.signal.bands, 8000), 8000)
    bmci("calibrate", "--source", tmp_path / "mvc.wav", "--preset", "paper")
    live, again = bmci("run", "--source", path, "--quiet", "--json"), bmci("replay", path, "--json")
    assert live.events("frame") == again.events("frame")
    assert live.events("command") == again.events("command") != []


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--source", "demo", "--output", "serial:{}/port"], "port"),
        (["--source", "demo", "--output", "radio"], "not an output"),
        (["--source", "serial:{}/port"], "Plug the sensor in"),
        (["--source", "serial:{}/port", "--rate", "80", "--mode", "cursor"], "Nyquist"),
        (["--source", "serial:"], "Name the sensor's port"),
        (["--source", "{}/none.wav"], "none.wav"),
        (["--source", "demo", "--seconds", "-1"], "above 0"),
    ],
)
def test_a_missing_device_port_or_file_names_its_cause(bmci, tmp_path, words, cause):
    outcome = bmci("run", "--quiet", *(word.format(tmp_path) for word in words))
    assert outcome.status != 0
    assert cause in outcome.err


def test_a_refused_or_simulated_calibration_leaves_the_real_one(bmci, tmp_path):
    write_wav(good := tmp_path / "good.wav", contractions([(2, 0), (5, 1)]), 4000)
    write_wav(rest := tmp_path / "rest.wav", contractions([(7, 0)]), 4000)
    (event,) = bmci("calibrate", "--source", good, "--mvc", "2:7", "--json").events("calibration")
    assert list(load_profile().calibration.max_power) == event["max_power"]
    before = profile_path("default").read_bytes()
    refused = bmci("calibrate", "--source", rest)
    assert (refused.status, "no contraction" in refused.err) == (1, True)
    assert bmci("calibrate", "--source", "demo", "--fast", "--json").events("calibration")
    assert profile_path("default").read_bytes() == before


def test_room_sound_or_clipping_is_no_calibration(bmci, tmp_path):
    rest, loud = contractions([(2, 0)], rate_hz=16000), contractions([(5, 1)], rate_hz=16000) * 9
    for sound, cause in (speech(16000)[:80000], "Hearing the room"), (loud, "too strong"):
        write_wav(tmp_path / "a.wav", np.r_[rest, sound], 16000)
        assert cause in bmci("calibrate", "--source", tmp_path / "a.wav").err


def test_cued_practice_ends_with_its_score(bmci):
    outcome = bmci(
        "practice", "--source=demo:quick", "--fast", "--task=mixed", "--seed=3", "--json"
    )
    (score,) = outcome.events("practice")
    assert score["recognition_rate"] >= 0.8  # some are later than waking allows
    assert score["false_positives"] == 0
    assert score["kind_accuracy"] > 0.9


def test_a_file_says_that_it_will_work_the_real_television_before_it_starts(bmci, tmp_path):
    write_wav(path := tmp_path / "a.wav", contractions([(0.3, 0)]), 4000)
    bmci("profile", "set", "outputs.bridge.port", tmp_path / "port")
    run = ("run", "--source", path, "--mode", "scan", "--quiet", "--json")
    assert bmci(*run).events()[0]["topic"] == "file-sends"
    assert "file-sends" not in bmci(*run, "--output", "none").out


@pytest.mark.parametrize(("answer", "records"), [("Yes", True), ("", False)])
def test_the_first_run_at_a_terminal_asks_whether_to_record(bmci, monkeypatch, answer, records):
    far, near = pty.openpty()
    os.write(far, f"{answer}\n".encode())
    run = ("run", "--source", "serial:/no/such/port", "--quiet")
    with os.fdopen(near) as terminal:
        monkeypatch.setattr("sys.stdin", terminal)
        assert "Keep recordings?" in bmci(*run).out
        assert "Keep recordings?" not in bmci(*run).out
    os.close(far)
    assert load_profile().recording.enabled == records
