import numpy as np
import pytest

from tests.rigs.recordings import record


def test_before_the_first_run_there_are_none(bmci):
    [summary] = bmci("recordings", "--json").events()
    assert (summary["recordings"], summary["used_mb"], summary["limit_mb"]) == (0, 0, 5000)


def test_each_recording_is_listed_with_its_length_and_the_space_used(bmci):
    first = record(samples=np.ones(250_000))
    second = record(samples=np.ones(2000), profile="b", simulated=True)
    (record() / "bmci-recording.json").write_text("{")
    listed = bmci("recordings", "--json")
    found = [(event["path"], event["seconds"]) for event in listed.events("recording")]
    assert found == [(str(first), 62.5), (str(second), 0.5)]
    assert listed.events("summary")[0]["used_mb"] == pytest.approx(1.008, abs=0.002)
    assert "damaged" in listed.events("notice")[0]["message"]
    text = bmci("recordings", "--profile", "B").out
    assert "b  (simulated)" in text and "Recordings: 1." in text


def test_notes_add_up_and_cannot_steer_the_terminal(bmci):
    name = record().name
    bmci("recordings", "note", name, "Tired")
    assert "\x1b" not in bmci("recordings", "note", name, "\x1b[2J").out
    assert bmci("recordings", "--json").events("recording")[0]["note"] == "Tired\n\x1b[2J"
    assert bmci("recordings", "note", name, "", "--replace", "--json").events()[0]["note"] == ""


def test_deleting_takes_only_what_was_named(bmci):
    first, second, third = (record(samples=np.ones(8000)) for _ in range(3))
    bmci("recordings", "delete", first)
    bmci("recordings", "delete", second.name, "--signal-only")
    listed = bmci("recordings", "--json").events("recording")
    assert [(event["seconds"], event["signal_seconds"]) for event in listed] == [(2, 0), (2, 2)]
    assert not first.exists() and third.exists()


def test_one_wrong_name_deletes_nothing(bmci, home):
    folder = record()
    refused = bmci("recordings", "delete", folder, home)
    assert refused.status == 1 and "nothing was deleted" in refused.err and folder.exists()
