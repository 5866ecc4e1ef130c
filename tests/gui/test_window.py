"""The real window under Xvfb, worked by real keys and clicks at 800x480."""

import os
import pty
import time
from dataclasses import replace

import numpy as np
import pytest

from bmci.control.settings import Action, ControlSettings, Mode
from bmci.store.profiles import Profile, load_profile, profile_path, save_profile, with_value
from bmci.store.recordings import list_recordings
from bmci_gui import ORDER
from bmci_gui.option_rows import PAGES
from tests.rigs.program import Program
from tests.rigs.room import write_wav
from tests.rigs.screen import virtual_screen
from tests.rigs.scripts import contractions, performance
from tests.rigs.waiting import wait_for
from tests.rigs.window import Window

BACK, OPTIONS, NEXT = (50, 28), (620, 28), (760, 28)
LOW_LEFT, LOW_RIGHT = (100, 425), (700, 425)
YELLOW, RED, DARK = (255, 214, 10), (169, 33, 26), (11, 14, 18)


@pytest.fixture
def display(home):
    with virtual_screen() as name:
        yield name
    log = home / "bmci.log"
    assert not log.exists() or "Traceback" not in log.read_text()


def share(window, colour):
    return (np.array(window.picture()) == colour).all(axis=2).mean()


def real_recordings():
    return [one for one in list_recordings() if not one.header["simulated"]]


def click_to(window, place, screen):
    seen = len(window.lines)
    window.click(*place)
    window.wait("screen", after=seen, screen=screen)
    time.sleep(0.4)


def test_from_the_signal_test_to_a_confirmed_command(display):
    far, near = pty.openpty()
    output = f"serial:{os.ttyname(near)}"
    with Window(display, "--source", "demo", "--output", output, "--quiet") as window:
        window.wait("screen", screen="signal")
        click_to(window, NEXT, "fit")
        click_to(window, NEXT, "calibration")
        window.click(*LOW_LEFT)
        window.wait("calibration")
        for screen in ORDER[4:]:
            window.go("Right", screen)
        assert window.events("command") == []
        window.wait("goal", outcome="hit")
        command = window.wait("command")["command"]
        window.wait("delivery", outcome="sent")
        assert os.read(far, 1) == {"channel-up": b"a", "channel-down": b"b", "mute": b"f"}[command]
        assert window.stop()["samples_lost"] == 0
    os.close(far)
    os.close(near)


def test_a_first_run_on_a_sensor_leads_to_a_command_and_the_next_opens_ready(
    display, microphone, tmp_path
):
    def play(samples):
        write_wav(tmp_path / "a.wav", samples, 48000)
        microphone.play(tmp_path / "a.wav").wait()

    use, sent = performance(ControlSettings(Mode.SCAN), ["channel-up"], 48000)
    with Window(display, "--quiet", env=microphone.env) as window:
        # The list grows upwards as inputs are found, so this place is empty until ours is.
        wait_for(lambda: window.picture().getpixel((20, 355)) != (255, 255, 255))
        click_to(window, (100, 355), "signal")
        assert real_recordings() == []
        window.click(*LOW_RIGHT)  # Keep recordings
        wait_for(real_recordings)
        click_to(window, NEXT, "fit")
        click_to(window, NEXT, "calibration")
        window.click(*LOW_LEFT)
        play(contractions([(3, 0), (5, 1), (2, 0)], rate_hz=48000))
        window.wait("calibration", simulated=False)
        for screen in ("bar", "practice", "mode"):
            click_to(window, NEXT, screen)
        click_to(window, LOW_LEFT, "remote")
        click_to(window, NEXT, "control")
        play(np.r_[contractions([(3, 0)], rate_hz=48000), use])  # the rig was silent until now
        assert [window.wait("command")["command"]] == sent
        window.stop()
    profile = load_profile()
    assert (profile.input.source, profile.control.mode) == ("mic:mic.monitor", Mode.SCAN)
    assert profile.calibration
    with Window(display, "--quiet", env=microphone.env) as window:
        assert window.wait("screen")["screen"] == "control"
        window.wait_for_signal(0.5)
        click_to(window, LOW_LEFT, "signal")
        click_to(window, NEXT, "control")
        microphone.freeze()
        window.wait("notice", topic="input-lost")
        wait_for(lambda: share(window, RED) > 0.02)
        window.go("Left", "remote")  # it has not hung
        window.stop()


def test_the_call_for_help_fills_the_window_until_it_is_answered(display, tmp_path):
    scan = ControlSettings(Mode.SCAN)
    samples = performance(scan, [Action.HELP])[0]
    write_wav(tmp_path / "a.wav", samples, 8000)
    words = ("--source", tmp_path / "a.wav", "--mode", "scan", "--screen", "practice", "--quiet")
    with Window(display, *words) as window:
        window.wait("help", calling=True)
        wait_for(lambda: share(window, RED) > 0.6)
        window.keys("Left", "Right", "Escape")
        assert window.events("help", calling=False) == []
        window.keys("Return")
        window.wait("help", calling=False)
        wait_for(lambda: share(window, RED) < 0.01)
        window.stop()


def test_every_page_of_options_opens_by_keyboard_and_settings_survive(display):
    with Window(display, "--source", "demo", "--quiet") as window:
        click_to(window, OPTIONS, "options")
        for name in PAGES:
            window.keys("Return")
            if name == "Screen":
                window.keys("space")
                wait_for(lambda: share(window, DARK) > 0.5)
            if name == "Goal 1":
                window.keys("Down", "Down", "Down", "Return")
            if name == "Favourites":
                window.xdo("type", "News = 101")
                window.keys("Return")
            window.keys("Tab", "shift+Tab")
            window.click(*BACK)
            window.keys("Down")
        window.stop()
    goals = Profile().control.cursor.goals
    control = load_profile().control
    assert control.cursor.goals == (replace(goals[0], x=0.3), *goals[1:])
    assert control.favourites == {"News": "101"}
    with Window(display, "--source", "demo", "--quiet") as window:
        wait_for(lambda: share(window, DARK) > 0.5)


def test_people_can_be_added_reported_on_and_reset(display, home):
    save_profile(with_value(Profile("Kim"), "control.scan.pace_s", 2))
    words = ("--source", "demo", "--profile", "Kim", "--quiet")
    with Window(display, *words, env=os.environ | {"BROWSER": "true"}) as window:
        window.wait_for_signal(1)
        click_to(window, OPTIONS, "options")
        window.keys("Return", *["Down"] * 4, "Return")
        wait_for(lambda: list(home.glob("reports/*.html")))
        window.keys("Down", "Return")
        assert load_profile("Kim").control.scan.pace_s == 2
        window.keys("Return")
        wait_for(lambda: load_profile("Kim").control == ControlSettings(Mode.SCAN))
        window.keys("Up", "Up", "Up")
        window.keys("L", "e", "e", "Return")
        wait_for(lambda: load_profile().name == "Lee")
        assert load_profile().control.mode is Mode.SCAN
        window.stop()


def test_a_swipe_changes_screens_at_the_smallest_size(display):
    with Window(display, "--source", "demo", "--quiet") as window:
        window.resize(480, 320)
        for start, end, screen in (400, 100, "fit"), (100, 400, "signal"):
            seen = len(window.lines)
            move = ("mousemove", "--window", window.id)
            window.xdo(*move, start, 150, "mousedown", 1, *move, end, 160, "mouseup", 1)
            window.wait("screen", after=seen, screen=screen)


def test_a_damaged_profile_gives_way_to_the_last_good_one_and_stays_as_it_is(display):
    save_profile(with_value(Profile(), "window.theme", "dark"))
    profile_path("default").write_text("version = ")
    with Window(display, "--source", "demo", "--quiet") as window:
        assert "cannot be used" in window.wait("notice", topic="profile-damaged")["message"]
        wait_for(lambda: share(window, DARK) > 0.4 and share(window, YELLOW) > 0.02)
        with Program(module="bmci_gui", env=window.env) as second:
            assert (second.finish(), "already running" in second.errors) == (3, True)
        window.stop()
    assert profile_path("default").read_text() == "version = "


def test_with_no_display_it_says_what_to_use_instead():
    with Program(module="bmci_gui", env=os.environ | {"DISPLAY": ""}) as window:
        assert window.finish() != 0
        assert "no display" in window.errors
        assert "bmci run" in window.errors
