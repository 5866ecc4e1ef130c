"""The first step: find the board, see that it answers, flash it if need be, and show its keys."""

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from tkinter import filedialog

from bmci.infrared.codebook import Device
from bmci.infrared.importing import read_remote
from bmci.outputs.bridge import Bridge
from bmci.system.ports import Port, address_of, list_ports

from .host import Host
from .remote_codes import Imported, WhichMake
from .remote_step import TEACHING_ORDER, Panel, RemoteStep, Tile
from .remote_teaching import OneKey, Teaching
from .screen import Button

_MOST_PORTS = 3
_LIST_EVERY_S = 1.0
_WITHOUT = "Without one, press Next: the screen will show what it would have sent."
_BLANK = (
    "This board does not answer. A new Arduino is blank, and needs bmci's program. "
    "Installing it replaces whatever is on the board."
)


class Overview(RemoteStep):
    def __init__(self, window: Host) -> None:
        super().__init__(window)
        self._ports: list[Port] = []
        self._listed_at = 0.0

    def panel(self) -> Panel:
        if not self.window.live.engine.outputs.television.transmitters:
            return self._choose_a_port()
        bridge, status = self.bridge, self.transmitter.status()
        if bridge and bridge.flashing:
            return Panel("Installing bmci's program. Leave the board plugged in\u2026")
        if not status.ok:
            return Panel(f"{status.text}. {status.advice}", [self._other_port] if bridge else [])
        if bridge and (bridge.flash_fault or not bridge.identity):
            return self._unanswered(bridge)
        return self._keys()

    def _choose_a_port(self) -> Panel:
        if time.monotonic() - self._listed_at > _LIST_EVERY_S:
            self._listed_at = time.monotonic()
            sensor = self.window.live.profile.input.source.removeprefix("serial:")
            with suppress(OSError):
                # Ports with no description are the computer's own, with nothing on them.
                ports = [p for p in list_ports() if p.description or "rfcomm" in p.device]
                self._ports = [p for p in ports if p.address != address_of(sensor)][:_MOST_PORTS]
        if not self._ports:
            return Panel(
                f"Plug in the IR bridge, with a USB cable that carries data.\n\n{_WITHOUT}"
            )
        found = "\n".join(f"{port.device}: {port.description}" for port in self._ports)
        buttons = [
            Button(f"Use {port.device.removeprefix('/dev/')}", partial(self._use, port.address))
            for port in self._ports
        ]
        return Panel(f"Which of these is the IR bridge?\n{found}\n\n{_WITHOUT}", buttons)

    @property
    def _other_port(self) -> Button:
        return Button("Port", partial(self._use, ""))

    def _use(self, address: str) -> None:
        profile = self.window.live.profile
        outputs = replace(profile.outputs, bridge=replace(profile.outputs.bridge, port=address))
        self.window.change(replace(profile, outputs=outputs))
        self._check()

    def _check(self) -> None:
        """Passing through this screen must put no byte on the line, so it asks only when told."""
        if bridge := self.bridge:
            bridge.flash_fault = ""
            bridge.identify()

    def _unanswered(self, bridge: Bridge) -> Panel:
        check = Button("Check the bridge", self._check, main=not bridge.silent)
        if not (bridge.silent or bridge.flash_fault):
            return Panel("The bridge has not answered yet.", [self._other_port, check])
        # Vernon and Joshi's bridge never answers, and can be taught all the same.
        blind = Button("Teach anyway", self._teach)
        install = Button("Install", bridge.flash, main=True)
        return Panel(bridge.flash_fault or _BLANK, [self._other_port, check, blind, install])

    def _keys(self) -> Panel:
        bridge, count = self.bridge, len(self.keys_with_codes())
        tiles = self.key_tiles(lambda key: self.go(OneKey(self.window, self.device, key)))
        words = f"The {self.device.label} has {count} keys. Press one to try it."
        if not self.transmitter.sends_codes:
            if not bridge:
                return Panel(f"{words} They come from lircd's configuration.", (), tiles)
            words += " Update the bridge for arrows, and to set up by make."
            buttons = [Button("Update", bridge.flash), Button("Teach", self._teach, main=True)]
            return Panel(words, [self._other_port, *buttons], tiles)
        buttons = [Button("Device", self._next_device), Button("From a file", self._import)]
        if self.device is Device.TV:
            by_make = partial(self.go, WhichMake(self.window))
            buttons.append(Button("By make", by_make, main=not count))
        if not count:
            ways = "its make, a file" if self.device is Device.TV else "a file"
            words = f"The {self.device.label} has no keys yet. Take them from {ways}"
            words += " or its own remote." if bridge else "."
        if bridge:
            buttons = [self._other_port, *buttons, Button("Teach", self._teach)]
            tiles.append(Tile("+ New key", self._name_a_key))
        return Panel(words, buttons, tiles)

    def _next_device(self) -> None:
        devices = list(Device)
        self.device = devices[(devices.index(self.device) + 1) % len(devices)]

    def _teach(self) -> None:
        done = self.keys_with_codes()
        keys = [key for key in TEACHING_ORDER if self.bridge and self.bridge.can_learn(key)]
        self.go(Teaching(self.window, self.device, [k for k in keys if k not in done] or keys))

    def _name_a_key(self) -> None:
        if key := self.ask_name():
            self.go(Teaching(self.window, self.device, [key]))

    def _import(self) -> None:
        name = filedialog.askopenfilename(
            parent=self.window.root, title="A remote's codes", initialdir=Path.home()
        )
        if name:
            self.go(Imported(self.window, self.device, read_remote(Path(name))))
