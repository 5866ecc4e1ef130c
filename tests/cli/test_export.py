import numpy as np
import pytest

from tests.rigs.recordings import record, trial


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    return tmp_path / "here"


def test_a_recordings_name_is_enough_and_the_profile_never_reaches_a_path(bmci, here):
    name = record([trial(2.0)], np.ones(8000), profile="../../x").name
    events = bmci("export", name, "--json").events("export")
    assert [event["path"] for event in events] == [f"{name}.edf", f"{name}-trials.csv"]
    assert len(list(here.iterdir())) == 2


def test_nothing_is_written_over_or_at_all_unless_forced(bmci, here):
    folder = record(samples=np.ones(10))
    (here / "a-trials.csv").write_text("mine")
    refused = bmci("export", folder, "--output", "a.edf")
    assert refused.status == 1 and "--force" in refused.err
    assert [path.read_text() for path in here.iterdir()] == ["mine"]
    assert bmci("export", folder, "--output", "a.edf", "--force").status == 0
    assert (here / "a.edf").exists() and "profile" in (here / "a-trials.csv").read_text()


def test_a_study_gives_an_edf_for_each_signal_and_one_table(bmci, tmp_path, here):
    for person, samples in (("a", 10), ("b", 10), ("c", 0)):
        record([trial(2.0)], np.ones(samples), into=tmp_path / "study" / person, profile=person)
    done = bmci("export", tmp_path / "study", "--output", "new/out", "--json")
    assert len(list(here.glob("new/out/*.edf"))) == 2 and done.events("export")[-1]["trials"] == 3
    assert [notice["topic"] for notice in done.events("notice")] == ["no-signal"]
    one = bmci("export", tmp_path / "study", "--profile", "b", "--output", "b.csv", "--json")
    assert [(event["path"], event["trials"]) for event in one.events()] == [("b.csv", 1)]
    assert "Name a folder" in bmci("export", tmp_path / "study", "--output", "all.edf").err


def test_what_is_not_a_recording_is_refused(bmci):
    assert "is not a recording" in bmci("export", "nothing.wav").err
    assert "no recordings" in bmci("export", ".").err
