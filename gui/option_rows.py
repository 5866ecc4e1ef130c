"""Which settings the options show, and how each is read and changed."""

import threading
import time
import webbrowser
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from bmci.control.scanning import label
from bmci.control.settings import Preset
from bmci.errors import BmciError
from bmci.reports import write_report
from bmci.runtime import autostart
from bmci.store import profiles

from .host import Host


@dataclass(frozen=True)
class Stepper:
    name: str
    read: Callable[[Host], str]
    step: Callable[[Host, int], object]
    marks: str = "\u25c0\u25b6"


@dataclass(frozen=True)
class ButtonRow:
    name: str
    read: Callable[[Host], str]
    do: Callable[[Host], object]


@dataclass(frozen=True)
class Words:
    name: str
    read: Callable[[Host], str]
    keep: Callable[[Host, str], bool]


Row = Stepper | ButtonRow | Words


def _get(key: str, window: Host) -> Any:
    return profiles.value_of(window.live.profile, key)


def _put(key: str, window: Host, value: object) -> bool:
    try:
        return window.change(profiles.with_value(window.live.profile, key, value))
    except BmciError as error:
        window.status.say(str(error))
        return False


def _number(name: str, key: str, size: float, form: str = "{:g}") -> Stepper:
    def step(window: Host, way: int) -> None:
        _put(key, window, round(_get(key, window) + way * size, 6))

    return Stepper(name, lambda window: form.format(_get(key, window)), step, "\u2212+")


def _next(values: Sequence[Any], now: Any, way: int) -> Any:
    return values[(values.index(now) + way) % len(values)] if now in values else values[0]


def _choice(name: str, key: str, labels: dict[Any, str]) -> Stepper:
    def step(window: Host, way: int) -> None:
        _put(key, window, _next(list(labels), _get(key, window), way))

    return Stepper(name, lambda window: labels[_get(key, window)], step)


def _switch(name: str, key: str) -> ButtonRow:
    def read(window: Host) -> str:
        return "\u2713 On" if _get(key, window) else "Off"

    return ButtonRow(name, read, lambda window: _put(key, window, not _get(key, window)))


def _words(name: str, key: str) -> Words:
    return Words(name, partial(_get, key), partial(_put, key))


def _goal(number: int) -> list[Row]:
    key = f"control.cursor.goals.{number}"

    def step(window: Host, way: int) -> None:
        commands = window.live.profile.control.goal_commands
        _put(f"{key}.command", window, _next(commands, _get(f"{key}.command", window), way))

    return [
        Stepper("Sends", lambda window: label(_get(f"{key}.command", window))[:13], step),
        _number("Across", f"{key}.x", 0.05, "{:.0%}"),
        _number("Up", f"{key}.y", 0.05, "{:.0%}"),
        _number("Size", f"{key}.area", 0.005, "{:.1%}"),
    ]


def _become(window: Host, name: str) -> bool:
    """Change to another person. A new one starts with this computer's hardware."""
    now = window.live.profile
    if name not in profiles.profile_names():
        kept = {"input": now.input, "outputs": now.outputs, "recording": now.recording}
        profiles.save_profile(replace(profiles.Profile(name), **kept))  # type: ignore[arg-type]
    if changed := window.change(profiles.load_profile(name)):
        profiles.make_current(name)
    return changed


def _other_person(window: Host, way: int) -> None:
    now = window.live.profile.name
    _become(window, _next(sorted({now, *profiles.profile_names()}), now, way))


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
        if window.change(profile.reset()):
            window.status.say("The settings are reset. The calibration and recordings are kept.")


def _favourite(n: int) -> Words:
    def read(window: Host) -> str:
        favourites = list(window.live.profile.control.favourites.items())
        return " = ".join(favourites[n]) if n < len(favourites) else ""

    def keep(window: Host, text: str) -> bool:
        favourites = list(window.live.profile.control.favourites.items())
        name, _, keys = (part.strip() for part in text.rpartition("="))
        favourites[n : n + 1] = [(name or f"Ch {keys}", keys)] if text else []
        return _put("control.favourites", window, dict(favourites))

    return Words(f"Favourite {n + 1}" if n else "First, as in News = 101", read, keep)


def _flip_autostart(window: Host) -> None:
    if autostart.is_installed():
        autostart.remove()
    else:
        autostart.install(headless=False, profile=None)


def _step_preset(window: Host, way: int) -> None:
    profile = window.live.profile
    window.change(profile.with_preset(_next(list(Preset), profile.preset, way)))


def _usage(window: Host) -> str:
    status = window.live.engine.recorder.status
    return f"{status.used_mb / 1000:.1f} of {window.live.profile.recording.limit_mb / 1000:g} GB"


_reset = _Reset()
_limit = _number("Size limit", "recording.limit_mb", 500)

PAGES: dict[str, list[Row]] = {
    "People": [
        Stepper("Person", lambda window: window.live.profile.name[:14], _other_person),
        Words("Add a person", lambda window: "", _become),
        ButtonRow("Progress report", lambda window: "Open the report", _report),
        ButtonRow("All settings", _reset.read, _reset.do),
    ],
    "Screen": [
        _choice("Colours", "window.theme", {"light": "Light", "dark": "Dark"}),
        _switch("Full screen", "window.fullscreen"),
        ButtonRow(
            "Start with the computer",
            lambda _: "\u2713 On" if autostart.is_installed() else "Off",
            _flip_autostart,
        ),
        ButtonRow("bmci", lambda window: "Close", lambda window: window.root.quit()),
    ],
    "Sound": [
        _switch("Tones", "outputs.sound.tones"),
        _switch("Speak the choices", "outputs.sound.speech"),
        _switch("Sound each move", "control.scan.sound"),
        _number("Volume", "outputs.sound.volume", 0.1, "{:.0%}"),
    ],
    "Recording": [
        _switch("Keep recordings", "recording.enabled"),
        replace(_limit, read=_usage),
        _switch("When full, delete oldest", "recording.delete_oldest"),
    ],
    "Scanning": [
        _choice(
            "Style",
            "control.scan.style",
            {"rows": "Row, then key", "keys": "Key by key", "step": "Twitch to step"},
        ),
        _number("Time on each", "control.scan.pace_s", 0.1, "{:.1f} s"),
        _number("Pause after a press", "control.scan.pause_s", 0.1, "{:.1f} s"),
        _switch("Offer the last key again", "control.scan.repeat"),
    ],
    "Favourites": [_favourite(n) for n in range(5)],
    "Twitch, sleep": [
        _number("Sensitivity", "control.gestures.sensitivity", 0.1, "{:.1f}"),
        _number("Long from", "control.gestures.long_s", 0.05, "{:.2f} s"),
        _number("Sleep when idle for", "control.sleep.idle_s", 15, "{:g} s"),
        _choice(
            "A twitch works",
            "control.mode",
            {"cursor": "The cursor", "scan": "Scanning", "switch": "Other apps"},
        ),
    ],
    "Other software": [
        _switch("Press keys and click", "outputs.keyboard.enabled"),
        _words("A short twitch presses", "outputs.keyboard.short"),
        _words("A long twitch presses", "outputs.keyboard.long"),
        _switch("Offer it in the menu", "control.offer_switch"),
    ],
    "Goal 1": _goal(1),
    "Goal 2": _goal(2),
    "Goal 3": _goal(3),
    "Cursor": [
        _number("Effort across", "control.cursor.effort_x", 0.01, "{:.0%}"),
        _number("Effort up", "control.cursor.effort_y", 0.01, "{:.0%}"),
        _number("Rest size", "control.cursor.rest_radius", 0.01, "{:.0%}"),
        _number("Time to hit a goal", "control.cursor.dwell_s", 0.1, "{:.1f} s"),
    ],
    "Bands": [
        _number("Band 1 from", "control.signal.bands.1.1", 5, "{:g} Hz"),
        _number("Band 1 to", "control.signal.bands.1.2", 5, "{:g} Hz"),
        _number("Band 2 from", "control.signal.bands.2.1", 5, "{:g} Hz"),
        _number("Band 2 to", "control.signal.bands.2.2", 5, "{:g} Hz"),
    ],
    "Research": [
        Stepper("Preset", lambda window: window.live.profile.preset.capitalize(), _step_preset),
        _switch("Adapt the efforts", "training.adapt"),
        _switch("Unannounced tests", "training.unannounced"),
        _words("Protocol", "training.protocol"),
    ],
    "Input and port": [
        ButtonRow(
            "Sensor", lambda window: "Choose from a list", lambda window: window.go("sensor")
        ),
        _words("or type it", "input.source"),
        ButtonRow(
            "IR bridge", lambda window: "Choose and teach", lambda window: window.go("remote")
        ),
        _words("or type its port", "outputs.bridge.port"),
    ],
}
