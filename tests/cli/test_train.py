import json
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

from bmci.store.profiles import Profile, load_profile, save_profile
from bmci.store.progress import save_plan
from bmci.training.plan import Adapted, Plan
from tests.rigs.trainee import PAPER

DEMO = ("train", "--source", "demo", "--fast")


@pytest.fixture
def short(tmp_path):
    (path := tmp_path / "short.toml").write_text(
        'name = "short"\nplaces = [[0.25, 0.75], [0.75, 0.25]]\n'
        'stages = [{name = "pre-test", kind = "test", steps = [{area = 0.02, trials = 10}]}]'
    )
    return "--protocol", path


def test_the_simulated_user_starts_ignorant_and_ends_the_papers_protocol_above_chance(bmci):
    outcome = bmci(*DEMO, "--seed", 1, "--json")
    scores = {score["stage"]: score for score in outcome.events("score")}
    assert list(scores) == ["pre-test", "stage-one", "stage-two", "post-test"]
    assert all(score["simulated"] for score in scores.values())
    for stage in "pre-test", "post-test":
        hits = [trial["hit"] for trial in outcome.events("trial") if trial["stage"] == stage]
        score = scores[stage]
        assert (score["trials"], score["hit_rate"]) == (len(hits), sum(hits) / 30)
    before, after = scores["pre-test"], scores["post-test"]
    assert before["hit_rate"] < 0.6 and not before["above_chance"]
    assert 0 < after["chance"] < after["chance_interval"][1] < after["hit_rate"]
    assert after["above_chance"]


def test_an_aimless_user_is_said_to_be_simulated_and_not_above_chance(bmci, short):
    out = bmci(*DEMO, *short, "--aimless", "--seed", 1).out
    assert "pre-test (simulated user)" in out
    assert "Not shown to be above chance" in out
    assert "Go top left" in out


def test_a_paused_run_goes_on_where_it_stopped(bmci, short):
    first, second = bmci(*DEMO, *short, "--seconds", 20, "--json"), bmci(*DEMO, *short, "--json")
    assert first.events()[-1]["topic"] == "paused"
    assert first.events("trial")
    assert [t["number"] for t in first.events("trial") + second.events("trial")] == [*range(1, 11)]
    assert second.events("score")[0]["trials"] == 10


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_pauses(bmci):
    command = [sys.executable, "-m", "bmci", *DEMO, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        next(line for line in process.stdout if json.loads(line)["event"] == "trial")
        process.send_signal(signal.SIGINT)
        rest = [json.loads(line) for line in process.stdout]
    assert (process.returncode, rest[-1]["topic"]) == (0, "paused")
    done = 1 + sum(line["event"] == "trial" for line in rest)
    assert f"from trial {done + 1};" in bmci(*DEMO, "--seconds", 1).out


def test_the_shown_protocol_can_be_given_back(bmci, tmp_path):
    (path := tmp_path / "mine.toml").write_text(bmci("train", "--show-protocol").out)
    assert bmci(*DEMO, "--protocol", path, "--seconds", 1).status == 0


def test_a_missing_protocol_is_named_and_the_next_run_works(bmci, tmp_path):
    outcome = bmci(*DEMO, "--protocol", tmp_path / "none.toml")
    assert outcome.status == 1
    assert "none.toml cannot be used" in outcome.err
    assert bmci(*DEMO, "--seconds", 1).status == 0


def test_a_person_with_no_calibration_is_sent_to_calibrate(bmci, tmp_path):
    outcome = bmci("train", "--source", f"serial:{tmp_path / 'sensor'}", "--quiet")
    assert outcome.status == 1
    assert "bmci calibrate" in outcome.err


def test_adaptation_is_undone_in_the_profile(bmci):
    control = Profile().control
    cursor = replace(control.cursor, effort_x=0.1)
    save_profile(Profile(control=replace(control, cursor=cursor)))
    save_plan("default", Plan(PAPER, adapted=Adapted((0.15, 0.15), (0.1, 0.15))), simulated=False)
    assert "back at 0.150 across" in bmci("train", "--undo-adaptation").out
    assert load_profile().control == control
    assert "Nothing to undo" in bmci("train", "--undo-adaptation").out
