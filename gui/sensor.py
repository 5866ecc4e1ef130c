"""Choosing the input. Each sound input has a live meter, so that a squeeze shows which it is."""

import json
import math
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from tkinter import ttk
from typing import NamedTuple

from bmci.runtime.engine import Snapshot

from .screen import Button, Screen
from .sketch import Box, Sketch

_ROWS = 4
_QUIETEST_DB = -80.0
_METER_SAMPLES = 800  # 0.2 s
_NAME_CHARS = 27


class _Choice(NamedTuple):
    label: str
    level: float | None = None  # None for an input that gives none


def _shortened(name: str) -> str:
    return name if len(name) <= _NAME_CHARS else f"{name[: _NAME_CHARS - 1]}\u2026"


class SensorScreen(Screen):
    """A button and a meter for each input, and a button for the chosen one's channel."""

    title = "Choose the sensor"

    def set_up(self) -> None:
        self._found: dict[str, _Choice] = {}  # by source
        self._channels: Sequence[str] = ()
        self._rows: dict[str, Sketch] = {}
        self._shown: object = None
        self._first = 0
        self._list = ttk.Frame(self)
        self._list.columnconfigure(0, weight=3, uniform="row")
        self._list.columnconfigure(1, weight=2, uniform="row")
        # A process of its own sees devices that are plugged in later, and cannot hang the window.
        self._watcher = subprocess.Popen(
            [sys.executable, "-P", "-m", "bmci", "devices", "--watch", "--json"],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with self._watcher as watcher:
            for line in watcher.stdout or ():
                with suppress(ValueError, KeyError):
                    inputs = json.loads(line)["inputs"]
                    self._found = {i["source"]: _Choice(i["label"], i["level"]) for i in inputs}

    def destroy(self) -> None:
        self._watcher.kill()
        super().destroy()

    @property
    def _chosen(self) -> str:
        return self.window.live.profile.input.source or "demo"

    def _choices(self) -> dict[str, _Choice]:
        """What was found and the demo, after the chosen input if that is not among them."""
        bridge = f"serial:{self.window.live.profile.outputs.bridge.port}"
        choices = {source: found for source, found in self._found.items() if source != bridge}
        choices["demo"] = _Choice("No sensor: simulated user")
        if self._chosen in choices:
            return choices
        return {self._chosen: _Choice(self._chosen.removeprefix("mic:"))} | choices

    def buttons(self, snapshot: Snapshot) -> list[Button]:
        buttons = []
        # A board that restarts for a new channel does not know its channels for a while.
        self._channels = self.window.live.engine.source.channels or self._channels
        if len(self._channels) > 1:
            unset = "both" if "" in self._channels else "choose"
            channel = self.window.live.profile.input.channel or unset
            buttons.append(Button(f"Channel: {_shortened(channel)}", self._next_channel))
        if len(self._choices()) + len(buttons) > _ROWS:
            buttons.append(Button("More inputs", self._more))
        return buttons

    def _next_channel(self) -> None:
        profile, channels = self.window.live.profile, self._channels
        now = channels.index(profile.input.channel) if profile.input.channel in channels else -1
        channel = channels[(now + 1) % len(channels)]
        self.window.change(replace(profile, input=replace(profile.input, channel=channel)))

    def _more(self) -> None:
        self._first += _ROWS - 1

    def _choose(self, source: str) -> None:
        profile = self.window.live.profile
        if source != self._chosen:
            self._watcher.kill()  # it may hold the device
            chosen = replace(profile.input, source=source, rate_hz=0.0, channel="")
            profile = replace(profile, input=chosen)
        if self.window.change(profile):
            self.window.turn(1)

    def draw(self, box: Box, snapshot: Snapshot) -> None:
        choices, chosen = self._choices(), self._chosen
        if self._first >= len(choices):
            self._first = 0
        # The row of buttons takes the room of one input.
        buttons = [button.text for button in self.buttons(snapshot)]
        room = _ROWS - 1 if buttons else _ROWS
        sources = list(choices)[self._first : self._first + room]
        if (shown := (sources, chosen, buttons, self.look.scale)) != self._shown:
            self._shown = shown
            self._lay_rows({source: choices[source].label for source in sources}, chosen)
        words = "Plug the sensor in and squeeze the muscle. Choose the input whose bar moves."
        self.sketch.text(box, words, 18)
        for source, sketch in self._rows.items():
            level = choices[source].level
            is_board = source.startswith(("serial:", "brainflow:"))
            if source == chosen and snapshot.scope and not is_board:
                level = float(snapshot.scope.trace[-_METER_SAMPLES:].std())
            with sketch.picture() as row:
                if level is not None:
                    loudness = 1 - 20 * math.log10(level + 1e-9) / _QUIETEST_DB
                    sketch.meter(
                        row.part(top=0.15, bottom=0.85), loudness, self.look.colours.accent
                    )
                elif source != "demo":
                    text = "choose it to test it" if is_board else "no signal"
                    sketch.text(row, text, 12, self.look.colours.muted)

    def _lay_rows(self, names: dict[str, str], chosen: str) -> None:
        for widget in self._list.winfo_children():
            widget.destroy()
        self._list.pack(side="bottom", fill="x", before=self.sketch)  # above the buttons
        self._rows = {}
        for n, (source, name) in enumerate(names.items()):
            text = f"\u2713 {_shortened(name)}" if source == chosen else _shortened(name)
            button = ttk.Button(self._list, text=text, width=1)
            button.configure(command=lambda source=source: self._choose(source))  # type: ignore[misc]
            button.grid(row=n, column=0, sticky="ew", padx=3, pady=self.look.px(2))
            self._rows[source] = Sketch(self._list, self.look)
            self._rows[source].grid(row=n, column=1, sticky="nsew")
