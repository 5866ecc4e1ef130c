import pytest

from bmci.control.settings import Action, ControlSettings, Mode, ScanSettings, ScanStyle
from bmci.control.states import State
from bmci.events import Command, Cue, Tone
from bmci.keys import KEYS
from tests.rigs.twitcher import Twitcher


def awake(favourites=None, **scan):
    settings = ControlSettings(Mode.SCAN, favourites=favourites or {}, scan=ScanSettings(**scan))
    person = Twitcher(settings)
    person.navigator.choose(Action.RESUME)
    return person


@pytest.mark.parametrize("style", [ScanStyle.ROWS, ScanStyle.KEYS])
def test_one_twitch_reaches_every_key(style):
    person, keys = awake(style=style), [key for key in KEYS if key != "power"]
    for key in keys:
        person.pick(key)
    assert person.commands == keys


def test_in_step_scanning_short_moves_long_chooses_and_waiting_does_nothing():
    person = awake(style=ScanStyle.STEP)
    for seconds in (0.2, 0.2, 0.9, 0.2, 0.9):
        person.wait(4)
        person.twitch(seconds)
    assert person.commands == ["2"]


def test_a_twitch_takes_what_was_lit_at_its_onset_however_late_it_is_recognised():
    person = awake(style=ScanStyle.KEYS)
    person.until(lambda: person.lit == ("channel-down",))
    person.wait(0.85)
    person.twitch(1.2)
    assert person.commands == ["channel-down"]


def test_a_twitch_too_soon_to_be_a_reaction_takes_the_key_before():
    person = awake(style=ScanStyle.KEYS)
    person.until(lambda: person.lit == ("volume-up",))
    person.wait(0.06)
    person.twitch()
    assert person.commands == ["channel-down"]


@pytest.mark.parametrize(("repeat", "first"), [(True, 1), (False, 5)])
def test_the_last_key_is_offered_again_after_the_least_pause(repeat, first):
    person = awake(repeat=repeat, pause_s=2.0)
    person.pick("7")
    pressed_t = person.t
    person.until(lambda: person.lit)
    assert person.t - pressed_t == pytest.approx(2.0, abs=0.04)
    assert len(person.lit) == first


def test_a_twitch_in_the_pause_sends_nothing():
    person = awake()
    person.pick("mute")
    person.twitch()
    assert person.commands == ["mute"]


def test_a_row_chosen_by_mistake_is_left_by_waiting():
    person = awake()
    person.wait(0.7)
    person.twitch()
    assert person.view.scan.row
    assert person.until(lambda: not person.view.scan.row, 6)
    assert person.commands == []


def test_a_favourite_sends_its_keys_half_a_second_apart():
    person = awake({"News": "101, Enter"})
    person.pick("News")
    person.wait(3)
    sent = [event for event in person.events if isinstance(event, Command)]
    assert [event.command for event in sent] == ["1", "0", "1", "enter"]
    assert [event.t - sent[0].t for event in sent] == pytest.approx([0, 0.5, 1, 1.5], abs=0.04)


def test_a_bad_signal_drops_the_rest_of_a_favourite():
    person = awake({"News": "101"})
    person.pick("News")
    person.tick(trusted=False)
    person.wait(3)
    assert person.commands == ["1"]


def test_chewing_puts_it_to_sleep_with_no_command():
    person = awake()
    person.wait(0.7)
    for _ in range(12):
        person.twitch(0.25)
        person.wait(0.2)
    assert (person.commands, person.view.state) == ([], State.ASLEEP)


def test_sound_names_what_is_lit():
    person = awake(sound=True)
    person.pick("channel-down")
    steps = [e.words for e in person.events if isinstance(e, Cue) and e.tone is Tone.STEP]
    assert steps == ["Channel up row", "Channel up", "Channel down"]


@pytest.mark.parametrize(
    ("answer", "sent"), [(Action.CONFIRM, ["power"]), (Action.RESUME, []), (None, [])]
)
def test_power_asks_for_confirmation(answer, sent):
    person = awake()
    person.pick("power")
    assert (person.view.state, person.commands) == (State.CONFIRM, [])
    if answer:
        person.pick(answer)
    person.wait(5)
    assert (person.view.state, person.commands) == (State.SCAN, sent)


def test_the_pace_is_a_setting():
    person = awake(pace_s=2.5)
    person.until(lambda: "enter" in person.lit)
    start = person.t
    person.until(lambda: "1" in person.lit)
    assert person.t - start == pytest.approx(2.5, abs=0.04)
