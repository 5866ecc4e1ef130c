"""Which settings the options show, and how each is read and changed."""

import threading
import time
import webbrowser
from dataclasses import replace

from bmci.control.pages import label
from bmci.control.settings import Preset
from bmci.errors import BmciError
from bmci.reports import write_report
from bmci.runtime import autostart
from bmci.store import profiles

from .call_options import CALL_ROWS, PHONE_ROWS
from .host import Host
from .rows import (
    ButtonRow,
    Row,
    Stepper,
    Words,
    choice_row,
    next_of,
    number_row,
    put,
    switch_row,
    value_of,
    words_row,
)
from .voice_options import VOICE_ROWS


def _goal(number: int) -> list[Row]:
    key = f"control.cursor.goals.{number}"

    def step(window: Host, way: int) -> None:
        commands = window.live.profile.control.goal_commands
        put(f"{key}.command", window, next_of(commands, value_of(f"{key}.command", window), way))

    return [
        Stepper("Sends", lambda window: label(value_of(f"{key}.command", window))[:13], step),
        number_row("Across", f"{key}.x", 0.05, "{:.0%}"),
        number_row("Up", f"{key}.y", 0.05, "{:.0%}"),
        number_row("Size", f"{key}.area", 0.005, "{:.1%}"),
    ]


def _become(window: Host, name: str) -> bool:
    """Change to another person. A new one starts with this computer's hardware."""
    now = window.live.profile
    if name not in profiles.profile_names():
        new = profiles.Profile(name, input=now.input, outputs=now.outputs, recording=now.recording)
        profiles.save_profile(new.scanning().before_consent())
    return window.change(profiles.load_profile(name))


def _other_person(window: Host, way: int) -> None:
    now = window.live.profile.name
    _become(window, next_of(sorted({now, *profiles.profile_names()}), now, way))


def _report(window: Host) -> None:
    def write() -> None:
        try:
            path = write_report(profile=window.live.profile.name)
            window.status.say(f"The report is in {path}")
            webbrowser.open(path.as_uri())
        except (BmciError, OSError, webbrowser.Error) as error:
            window.status.say(str(error))

    window.status.say("Writing the report\u2026")
    threading.Thread(target=write, daemon=True).start()


class _Reset:
    """It takes two presses, and asks on the button itself: a dialog could strand the person."""

    asked_at = -10.0

    def read(self, window: Host) -> str:
        return "Press again to reset" if time.monotonic() - self.asked_at < 5 else "Reset"

    def do(self, window: Host) -> None:
        if time.monotonic() - self.asked_at >= 5:
            self.asked_at = time.monotonic()
            return
        self.asked_at, profile = -10.0, window.live.profile
        if (path := profiles.profile_path(profile.name)).exists():
            profiles.set_aside(path)
        if window.change(profile.reset().scanning()):
            window.status.say("The settings are reset. The calibration and recordings are kept.")


def _favourite(n: int) -> Words:
    def read(window: Host) -> str:
        favourites = list(window.live.profile.control.favourites.items())
        return " = ".join(favourites[n]) if n < len(favourites) else ""

    def keep(window: Host, text: str) -> bool:
        favourites = list(window.live.profile.control.favourites.items())
        name, _, keys = (part.strip() for part in text.rpartition("="))
        favourites[n : n + 1] = [(name or f"Ch {keys}", keys)] if text else []
        return put("control.favourites", window, dict(favourites))

    return Words(f"Favourite {n + 1}" if n else "First, as in News = 101", read, keep)


class _Autostart:
    """Trying the entry starts Python, so it is done once, and on another thread."""

    def __init__(self) -> None:
        self._text = ""

    def read(self, window: Host) -> str:
        if not self._text:
            self._text = "\u2026"
            threading.Thread(target=self._try, daemon=True).start()
        return self._text

    def _try(self) -> None:
        working = "Broken: press to mend" if autostart.trouble() else "\u2713 On"
        self._text = working if autostart.is_installed() else "Off"

    def flip(self, window: Host) -> None:
        if self._text == "\u2713 On":
            autostart.remove()
        else:
            autostart.install(headless=False, profile=None)
        self._text = ""


def _step_preset(window: Host, way: int) -> None:
    profile = window.live.profile
    window.change(profile.with_preset(next_of(list(Preset), profile.preset, way)))


def _usage(window: Host) -> str:
    status = window.live.engine.recorder.status
    return f"{status.used_mb / 1000:.1f} of {window.live.profile.recording.limit_mb / 1000:g} GB"


_reset, _autostart = _Reset(), _Autostart()
_limit = number_row("Size limit", "recording.limit_mb", 500)

PAGES: dict[str, list[Row]] = {
    "People": [
        Stepper("Person", lambda window: window.live.profile.name[:14], _other_person),
        Words("Add a person", lambda window: "", _become),
        ButtonRow("Progress report", lambda window: "Open the report", _report),
        ButtonRow("All settings", _reset.read, _reset.do),
    ],
    "Screen": [
        choice_row("Colours", "window.theme", {"light": "Light", "dark": "Dark"}),
        switch_row("Full screen", "window.fullscreen"),
        ButtonRow(
            "Start with the computer",
            _autostart.read,
            _autostart.flip,
        ),
        ButtonRow("bmci", lambda window: "Close", lambda window: window.root.quit()),
    ],
    "Sound": [
        switch_row("Tones", "outputs.sound.tones"),
        switch_row("Speak the choices", "outputs.sound.speech"),
        switch_row("A tone at each move", "control.scan.sound"),
        number_row("Volume", "outputs.sound.volume", 0.1, "{:.0%}"),
    ],
    "Talking": VOICE_ROWS,
    "Call for help": CALL_ROWS,
    "Phone": PHONE_ROWS,
    "Recording": [
        switch_row("Keep recordings", "recording.enabled"),
        replace(_limit, read=_usage),
        switch_row("When full, delete oldest", "recording.delete_oldest"),
        switch_row("Keep what is said", "recording.keep_speech"),
    ],
    "Scanning": [
        choice_row(
            "Style",
            "control.scan.style",
            {"rows": "Row, then key", "keys": "Key by key", "step": "Twitch to step"},
        ),
        number_row("Time on each", "control.scan.pace_s", 0.1, "{:.1f} s"),
        number_row("Pause after a press", "control.scan.pause_s", 0.1, "{:.1f} s"),
        switch_row("Offer the last key again", "control.scan.repeat"),
    ],
    "Favourites": [_favourite(n) for n in range(5)],
    "Twitch, sleep": [
        number_row("Sensitivity", "control.gestures.sensitivity", 0.1, "{:.1f}"),
        number_row("Long from", "control.gestures.long_s", 0.05, "{:.2f} s"),
        number_row("Sleep when idle for", "control.sleep.idle_s", 15, "{:g} s"),
        choice_row(
            "A twitch works",
            "control.mode",
            {"cursor": "The cursor", "scan": "Scanning", "switch": "Other apps"},
        ),
    ],
    "Other software": [
        switch_row("Press keys and click", "outputs.keyboard.enabled"),
        words_row("A short twitch presses", "outputs.keyboard.short"),
        words_row("A long twitch presses", "outputs.keyboard.long"),
        switch_row("Offer it in the menu", "control.offer_switch"),
    ],
    "Goal 1": _goal(1),
    "Goal 2": _goal(2),
    "Goal 3": _goal(3),
    "Cursor": [
        number_row("Effort across", "control.cursor.effort_x", 0.01, "{:.0%}"),
        number_row("Effort up", "control.cursor.effort_y", 0.01, "{:.0%}"),
        number_row("Rest size", "control.cursor.rest_radius", 0.01, "{:.0%}"),
        number_row("Time to hit a goal", "control.cursor.dwell_s", 0.1, "{:.1f} s"),
    ],
    "Bands": [
        number_row("Band 1 from", "control.signal.bands.1.1", 5, "{:g} Hz"),
        number_row("Band 1 to", "control.signal.bands.1.2", 5, "{:g} Hz"),
        number_row("Band 2 from", "control.signal.bands.2.1", 5, "{:g} Hz"),
        number_row("Band 2 to", "control.signal.bands.2.2", 5, "{:g} Hz"),
    ],
    "Research": [
        Stepper("Preset", lambda window: window.live.profile.preset.capitalize(), _step_preset),
        switch_row("Adapt the efforts", "training.adapt"),
        switch_row("Unannounced tests", "training.unannounced"),
        words_row("Protocol", "training.protocol"),
    ],
    "Input and port": [
        ButtonRow(
            "Sensor", lambda window: "Choose from a list", lambda window: window.go("sensor")
        ),
        words_row("or type it", "input.source"),
        ButtonRow(
            "IR bridge", lambda window: "Choose and teach", lambda window: window.go("remote")
        ),
        words_row("or type its port", "outputs.bridge.port"),
    ],
}
