import sys
from pathlib import Path

import pytest

from tests.rigs.recordings import record


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_with_no_recordings_it_says_how_to_get_one(bmci):
    outcome = bmci("report")
    assert outcome.status == 1 and "Every live run makes one" in outcome.err


def test_a_report_replaces_an_earlier_report_but_no_other_file(bmci):
    record()
    Path("letter.html").write_text("mine")
    assert [bmci("report").status for _ in range(2)] == [0, 0]
    assert "--force" in bmci("report", "--output", "letter.html").err
    assert Path("letter.html").read_text() == "mine"
    bmci("report", "--output", "letter.html", "--force")
    assert Path("letter.html").read_bytes().startswith(b"<!DOCTYPE html>")


def test_a_study_shows_a_progress_bar_and_names_what_it_skips(bmci, tmp_path, monkeypatch):
    folders = [record(into=tmp_path / "study" / name, profile=name) for name in "abc"]
    (folders[2] / "bmci-recording.json").write_text("")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    outcome = bmci("report", "study", "--json")
    skipped, report = outcome.events()
    assert "2/2" in outcome.err and "damaged" in skipped["message"]
    assert "Study table" in Path(report["path"]).read_text("utf-8")


def test_the_page_shows_the_scores_that_training_gave(bmci):
    Path("short.toml").write_text(
        'name = "short"\nplaces = [[0.25, 0.75], [0.75, 0.25]]\n'
        '[[stages]]\nname = "check"\nkind = "test"\nsteps = [{ area = 0.04, trials = 4 }]\n'
    )
    trained = bmci("train", "--source", "demo", "--fast", "--protocol", "short.toml", "--json")
    [score] = trained.events("score")
    page = Path(bmci("report", "--json").events()[0]["path"]).read_text("utf-8")
    hits = f"{score['hit_rate']:.0%} ({score['hits']}/4)"
    assert f"<td>check</td><td>{hits}</td><td>{score['chance']:.0%} (" in page
    assert "SIMULATED" in page
