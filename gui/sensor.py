"""Choosing the input. Each sound input has a live meter, so that a squeeze shows which it is."""

import json
import math
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from tkinter import ttk

from bmci.runtime.engine import Snapshot

from .screen import Button, Screen
from .sketch import Box, Sketch

_ROWS = 4
_QUIETEST_DB = -80.0


class SensorScreen(Screen):
    title = "Choose the sensor"

    def set_up(self) -> None:
        self._found: dict[str, tuple[str, float | None]] = {}  # source: name and level
        self._rows: dict[str, Sketch] = {}
        self._shown: object = None
        self._first = 0
        self._list = ttk.Frame(self)
        self._list.columnconfigure(0, weight=3, uniform="row")
        self._list.columnconfigure(1, weight=2, uniform="row")
        self._list.pack(side="bottom", fill="x", before=self.sketch)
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
                    found = json.loads(line)["inputs"]
                    self._found = {one["source"]: (one["label"], one["level"]) for one in found}

    def destroy(self) -> None:
        self._watcher.kill()
        super().destroy()

    def _choices(self) -> dict[str, tuple[str, float | None]]:
        chosen = self.window.live.profile.input.source or "demo"
        choices = self._found | {"demo": ("No sensor: simulated user", None)}
        return (
            choices
            if chosen in choices
            else {chosen: (chosen.removeprefix("mic:"), None)} | choices
        )

    def buttons(self, snapshot: Snapshot) -> list[Button]:
        return [Button("More inputs", self._more)] if len(self._choices()) > _ROWS else []

    def _more(self) -> None:
        self._first += _ROWS - 1

    def _choose(self, source: str) -> None:
        profile = self.window.live.profile
        if source != (profile.input.source or "demo"):
            self._watcher.kill()  # it may hold the device
            chosen = replace(profile.input, source=source, rate_hz=0.0, channel="")
            profile = replace(profile, input=chosen)
        if self.window.change(profile):
            self.window.turn(1)

    def draw(self, box: Box, snapshot: Snapshot) -> None:
        choices, chosen = self._choices(), self.window.live.profile.input.source or "demo"
        if self._first >= len(choices):
            self._first = 0
        sources = list(choices)[self._first :][: _ROWS - (len(choices) > _ROWS)]
        if (shown := (sources, chosen, self.look.scale)) != self._shown:
            self._shown = shown
            self._lay_rows({source: choices[source][0] for source in sources}, chosen)
        words = "Plug the sensor in and squeeze the muscle. Choose the input whose bar moves."
        self.sketch.text(box, words, 18)
        for source, sketch in self._rows.items():
            level = choices[source][1]
            if source == chosen and snapshot.scope and not source.startswith("serial:"):
                level = float(snapshot.scope.trace[-800:].std())
            with sketch.picture() as row:
                if level is not None:
                    loudness = 1 - 20 * math.log10(level + 1e-9) / _QUIETEST_DB
                    sketch.meter(
                        row.part(top=0.15, bottom=0.85), loudness, self.look.colours.accent
                    )
                elif source != "demo":
                    text = "choose it to test it" if source.startswith("serial:") else "no signal"
                    sketch.text(row, text, 12, self.look.colours.muted)

    def _lay_rows(self, names: dict[str, str], chosen: str) -> None:
        for widget in self._list.winfo_children():
            widget.destroy()
        self._rows = {}
        for n, (source, name) in enumerate(names.items()):
            text = "\u2713 " * (source == chosen) + (
                name if len(name) < 28 else f"{name[:26]}\u2026"
            )
            button = ttk.Button(self._list, text=text, width=1)
            button.configure(command=lambda source=source: self._choose(source))  # type: ignore[misc]
            button.grid(row=n, column=0, sticky="ew", padx=3, pady=self.look.px(2))
            self._rows[source] = Sketch(self._list, self.look)
            self._rows[source].grid(row=n, column=1, sticky="nsew")
