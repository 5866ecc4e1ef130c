"""Setting up the television in the real window, with the real firmware and LIRC as the set."""

import pytest

from bmci.store.profiles import Profile, save_profile, with_value
from tests.rigs.board import Board
from tests.rigs.caregiver import Caregiver
from tests.rigs.screen import virtual_screen


@pytest.fixture
def display(home):
    with virtual_screen() as name:
        yield name
    log = home / "bmci.log"
    assert not log.exists() or "Traceback" not in log.read_text()


def at_the_television(display, port):
    save_profile(with_value(Profile(), "outputs.bridge.port", str(port)))
    return Caregiver(display, "--screen", "remote")


def test_teaching_moves_on_by_itself_and_a_key_can_be_tried(display):
    with Board() as board, at_the_television(display, board.port) as caregiver:
        caregiver.presses("Check the bridge", then="has no keys yet")
        caregiver.presses("Teach", then="press Channel up.")
        board.press("channel-up")
        caregiver.reads("press Channel down.")
        board.press("channel-down")
        caregiver.reads("press Previous.")
        caregiver.presses("Stop", then="has 2 keys")
        caregiver.presses("\u2713 Ch+", then="has a code for Channel up")
        caregiver.presses("Try", then="Sent Channel up")
        assert board.television() == ["channel-up"]
