"""The real window under Xvfb, worked by real keys and clicks at 800x480."""

import os
import pty

from bmci.control.settings import Action, ControlSettings, Mode
from bmci.store.profiles import Profile, Theme, profile_path, save_profile, with_value
from bmci_gui import ORDER
from bmci_gui.theme import PALETTES
from tests.rigs.caregiver import Caregiver
from tests.rigs.program import Program
from tests.rigs.room import write_wav
from tests.rigs.scripts import performance
from tests.rigs.waiting import wait_for
from tests.rigs.window import Window

RED, YELLOW = PALETTES[Theme.LIGHT].bad, PALETTES[Theme.LIGHT].lit
DARK = PALETTES[Theme.DARK].paper


def test_the_papers_screens_lead_to_a_confirmed_command(display):
    far, near = pty.openpty()
    words = ("--source", "demo", "--mode", "cursor", "--output", f"serial:{os.ttyname(near)}")
    with Caregiver(display, *words, "--screen", "signal") as window:
        window.presses("Next \u25b6", then="Calibration")
        window.presses("Start")
        window.wait("calibration")
        for screen in ORDER[2:]:
            window.go("Right", screen)
        assert window.events("command") == []
        window.wait("goal", outcome="hit", seconds=120)
        command = window.wait("command")["command"]
        window.wait("delivery", outcome="sent")
        assert os.read(far, 1) == {"channel-up": b"a", "channel-down": b"b", "mute": b"f"}[command]
        assert window.stop()["samples_lost"] == 0
    os.close(far)
    os.close(near)


def test_the_call_for_help_fills_the_window_until_it_is_answered(display, tmp_path):
    scan = ControlSettings(Mode.SCAN)
    samples = performance(scan, [Action.HELP])[0]
    write_wav(tmp_path / "a.wav", samples, 8000)
    words = ("--source", tmp_path / "a.wav", "--mode", "scan", "--screen", "practice", "--quiet")
    with Window(display, *words) as window:
        window.wait("help", calling=True)
        wait_for(lambda: window.share(RED) > 0.6)
        window.keys("Left", "Right", "Escape")
        assert window.events("help", calling=False) == []
        window.keys("Return")
        window.wait("help", calling=False)
        wait_for(lambda: window.share(RED) < 0.01)
        window.stop()


def test_a_swipe_changes_screens_at_the_smallest_size(display):
    with Window(display, "--source", "demo", "--screen", "signal", "--quiet") as window:
        window.resize(480, 320)
        for start, end, screen in (400, 100, "calibration"), (100, 400, "signal"):
            seen = len(window.lines)
            move = ("mousemove", "--window", window.id)
            window.xdo(*move, start, 150, "mousedown", 1, *move, end, 160, "mouseup", 1)
            window.wait("screen", after=seen, screen=screen)


def test_a_damaged_profile_gives_way_to_the_last_good_one_and_stays_as_it_is(display):
    save_profile(with_value(Profile(), "window.theme", "dark"))
    profile_path("default").write_text("version = ")
    with Window(display, "--source", "demo", "--quiet") as window:
        assert "cannot be used" in window.wait("notice", topic="profile-damaged")["message"]
        wait_for(lambda: window.share(DARK) > 0.2 and window.share(YELLOW) > 0.02)
        with Program(module="bmci_gui", env=window.env) as second:
            assert (second.finish(), "already running" in second.errors) == (3, True)
        window.stop()
    assert profile_path("default").read_text() == "version = "


def test_with_no_display_it_says_what_to_use_instead():
    with Program(module="bmci_gui", env=os.environ | {"DISPLAY": ""}) as window:
        assert window.finish() != 0
        assert "no display" in window.errors
        assert "bmci run" in window.errors
