"""What the real window shows and asks about the call for help, at 800x480."""

import numpy as np
import pytest

from bmci.store.profiles import Profile, load_profile, save_profile, with_value
from bmci_gui.option_rows import PAGES
from tests.outputs.test_mqtt import PASSWORD, Broker
from tests.rigs.screen import virtual_screen
from tests.rigs.waiting import wait_for
from tests.rigs.window import Window

RED, BLUE, INK = (169, 33, 26), (11, 79, 190), (17, 20, 24)
LOW_LEFT, LOW_RIGHT, OPTIONS = (100, 425), (700, 425), (620, 28)


@pytest.fixture
def display(tmp_path):
    """The person's sensor is unplugged."""
    profile = with_value(Profile(), "input.source", f"serial:{tmp_path}/port")
    save_profile(with_value(profile, "window.set_up", True))
    with virtual_screen() as name:
        yield name


def share(window, colour):
    return (np.array(window.picture()) == colour).all(axis=2).mean()


def open_page(window, name):
    window.wait("shown")
    window.click(*OPTIONS)
    window.wait("screen", screen="options")
    window.xdo("key", "--delay", 30, *["Down"] * list(PAGES).index(name), "Return")


def test_a_dead_sensor_covers_the_wake_pattern_and_its_banner_stays_on_other_screens(display):
    with Window(display, "--quiet") as window:
        wait_for(lambda: share(window, RED) > 0.45)
        seen = len(window.lines)
        window.click(*LOW_LEFT)
        window.wait("screen", after=seen, screen="signal")
        wait_for(lambda: 0.05 < share(window, RED) < 0.3)


def test_the_paper_preset_asks_first_and_then_keeps_saying_so(display, microphone):
    with Window(display, env=microphone.env) as window:
        open_page(window, "Research")
        window.keys("Return")
        wait_for(lambda: share(window, BLUE) > 0.04)
        assert load_profile().preset == "home"
        window.click(*LOW_RIGHT)
        wait_for(lambda: load_profile().preset == "paper")
        wait_for(lambda: "no-help" in str(window.events("health")) and share(window, INK) > 0.03)


def test_the_call_can_be_tested_from_the_options(display, microphone):
    with Window(display, env=microphone.env) as window:
        open_page(window, "Call for help")
        window.keys("Down", "Down", "Return")
        window.wait("alarm", call="test", played=True)
        seen = len(window.lines)
        window.keys("Return")
        window.wait("health", after=seen, testing=False)
        assert window.events("help") == []


def test_a_broker_is_set_up_with_no_file_to_edit(display, tmp_path):
    broker = Broker(tmp_path, tls=False)
    broker.start()
    try:
        with broker.watch() as seen, Window(display, "--quiet") as window:
            open_page(window, "Phone")
            for text in (f"127.0.0.1:{broker.port}", "me", PASSWORD):
                window.xdo("type", "--delay", 40, text)
                window.keys("Down", "Down")
            window.keys("Up", "Return")
            wait_for(lambda: seen("/fault") and seen("/fault")[-1].payload == b"ON")
            window.keys("Down", "Down", "Return")
            wait_for(lambda: seen("/help")[-1].payload == b"ON")
    finally:
        broker.kill()
