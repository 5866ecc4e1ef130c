from dataclasses import replace

import pytest

from bmci.control.settings import Reaction
from bmci.simulated.demo import fitted_to
from bmci.simulated.panel import SLOW
from bmci.store.profiles import load_profile, save_profile
from bmci.system.log import flush_log, log_path


def test_it_measures_the_simulated_person_and_saves_nothing_of_them(bmci):
    outcome = bmci("fit", "--source", "demo:slow", "--fast", "--seed", 1, "--json")
    [fitted] = outcome.events("fitted")
    assert fitted["ok"]
    assert fitted["reaction_s"] == pytest.approx(SLOW.reaction_s, abs=SLOW.spread_s)
    assert {event["ask"] for event in outcome.events("prompt")} == {"twitch", "rest"}
    assert load_profile().control.fit is None


def test_undo_puts_back_what_was_followed(bmci):
    profile = load_profile()
    control = fitted_to(SLOW, profile.control)
    measured = control.fit.measured
    tired = Reaction(measured.mean_s * 1.25, measured.spread_s * 1.25)
    followed = replace(
        control,
        fit=replace(control.fit, reaction=tired),
        scan=replace(control.scan, pace_s=control.scan.pace_s * 1.25),
    )
    save_profile(replace(profile, control=followed))
    [adjusted] = bmci("fit", "--undo", "--json").events("adjusted")
    assert adjusted["pace_s"] == pytest.approx(control.scan.pace_s, abs=0.011)
    assert load_profile().control.fit == control.fit
    flush_log()
    assert "adjusted: " in log_path().read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((), "No sensor has been chosen"),
        (("--undo",), "has not been fitted"),
        (("--source", "demo", "--fast", "--seconds", 10), "cut short"),
        (("--source", "demo:nobody"), "demo:quick"),
    ],
)
def test_what_stops_it_is_named(bmci, words, cause):
    outcome = bmci("fit", *words)
    assert outcome.status
    assert cause in outcome.err
