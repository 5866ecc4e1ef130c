import copy
import itertools
from dataclasses import replace

import numpy as np
import pytest

from bmci.control.settings import Action, ControlSettings, Mode, SleepSettings
from bmci.control.states import State
from bmci.events import Help, Switch
from tests.rigs.twitcher import Twitcher

BRIEF = SleepSettings(idle_s=15)


def moves(person):
    """Everything that the muscle alone can do from here."""
    state = person.view.state
    yield lambda p: p.until(lambda: p.view.state is not state, 40)
    yield Twitcher.pattern
    yield Twitcher.hold
    for row in person.view.scan.page.rows if person.view.scan else ():
        for key in {key.name for key in row} & {*Action, "power", "mute"}:
            yield lambda p, key=key: p.pick(key)


def graph(start):
    """Breadth first, so that each state is explored as the person would first meet it."""

    def place(person):
        return person.view.state, person.navigator.settings.mode

    edges, waiting = {}, [start]
    while waiting:
        person = waiting.pop(0)
        if place(person) not in edges:
            person.events.clear()
            after = [(twin := copy.deepcopy(person), move(twin))[0] for move in moves(person)]
            edges[place(person)] = {place(twin) for twin in after}
            waiting += after
    return edges


def reachable(edges, start):
    seen, waiting = set(), [start]
    while waiting:
        new = edges[waiting.pop()] - seen
        seen |= new
        waiting += new
    return {state for state, _ in seen}


@pytest.mark.parametrize(("mode", "can_steer"), list(itertools.product(Mode, (True, False))))
def test_from_every_state_the_muscle_alone_reaches_every_other(mode, can_steer):
    edges = graph(Twitcher(ControlSettings(mode, sleep=SleepSettings(idle_s=30)), can_steer))
    expected = set(State) - ({State.SWITCH} if mode is not Mode.SWITCH else set())
    expected -= set() if can_steer else {State.CURSOR}
    for place in edges:
        assert reachable(edges, place) == expected, place


def test_with_sleep_off_scanning_still_leads_everywhere_and_back():
    edges = graph(Twitcher(ControlSettings(Mode.SCAN, sleep=SleepSettings(enabled=False))))
    for place in edges:
        assert reachable(edges, place) >= {State.SCAN, State.HELP, State.CALIBRATING}, place


@pytest.mark.parametrize("mode", Mode)
def test_help_is_within_ten_seconds_of_sleep(mode):
    person = Twitcher(ControlSettings(mode))
    person.pattern()
    person.pick(Action.MENU)
    person.pick(Action.HELP)
    assert person.view.calling
    assert person.t - 2 < 10  # the pattern's first twitch comes at 2 s


def test_the_call_goes_on_until_it_is_answered():
    person = Twitcher(ControlSettings())
    person.navigator.choose(Action.HELP)
    person.wait(300)
    person.wait(20, trusted=False)
    person.navigator.interrupt()
    for _ in range(2):  # someone in distress repeats what they did to call
        person.pattern()
        person.wait(0.7)
        person.twitch()
    assert [event.calling for event in person.events if isinstance(event, Help)] == [True]
    person.navigator.choose(Action.STOP_CALLING)
    assert (person.view.state, person.events[-1].calling) == (State.ASLEEP, False)


@pytest.mark.parametrize("period_s", np.arange(0.5, 4.0, 0.1).round(1))
def test_no_steady_rhythm_wakes_it(period_s):
    person = Twitcher(ControlSettings())
    person.wait(3)
    for n in range(20):
        person.until(lambda n=n: person.t >= 3 + n * period_s)
        person.twitch()
        assert person.view.state is State.ASLEEP


def test_a_pattern_that_misses_a_prompt_does_not_wake_it():
    person = Twitcher(ControlSettings())
    person.wait(2)
    person.twitch()
    person.twitch()
    assert person.until(lambda: person.view.prompting, 2)
    person.wait(1.4)
    person.twitch()
    assert (person.view.state, person.view.pattern) == (State.ASLEEP, 1)


def test_it_falls_asleep_when_idle_when_asked_and_on_a_lasting_bad_signal():
    for way in (
        lambda p: p.wait(15.1),
        lambda p: p.pick(Action.SLEEP),
        lambda p: p.wait(5.1, trusted=False),
    ):
        person = Twitcher(ControlSettings(Mode.SCAN, sleep=BRIEF))
        person.navigator.choose(Action.RESUME)
        way(person)
        assert person.view.state is State.ASLEEP


@pytest.mark.parametrize("then", [Twitcher.hold, lambda person: person.wait(17)])
def test_a_wake_that_no_choice_follows_is_taken_for_an_accident(then):
    for first_key, state in (None, State.ASLEEP), ("mute", State.SCAN):
        person = Twitcher(ControlSettings(Mode.SCAN))
        person.pattern()
        person.until(lambda person=person: person.view.state is State.SCAN)
        if first_key:
            person.pick(first_key)
        then(person)
        assert person.view.state is state


def test_only_awake_twitches_reach_other_software():
    person = Twitcher(replace(ControlSettings(), mode=Mode.SWITCH))
    person.pattern()
    person.until(lambda: person.view.state is State.SWITCH)
    person.twitch()
    person.twitch(0.9)
    assert [event.kind for event in person.events if isinstance(event, Switch)] == ["short", "long"]
