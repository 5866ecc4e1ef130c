"""Choosing the bridge's port, and teaching it the television's remote key by key."""

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

from bmci.keys import KEYS
from bmci.outputs import Port, list_ports
from bmci.outputs.bridge import Bridge
from bmci.outputs.protocol import Answer
from bmci.runtime.engine import Snapshot

from .field import short_label
from .screen import Button, Screen
from .sketch import Box

_KEYS = sorted(KEYS, key=str.isdigit)
_COLUMNS = 9


class RemoteScreen(Screen):
    title = "Teach the remote"

    def set_up(self) -> None:
        self._ports: tuple[Port, ...] = ()
        self._listed_at = 0.0
        self._at: int | None = None  # the key being taught

    @property
    def _bridge(self) -> Bridge | None:
        return self.window.live.engine.outputs.bridge

    def destroy(self) -> None:
        if self._bridge and self._at is not None:
            self._bridge.cancel()
        super().destroy()

    def _use(self, address: str) -> None:
        profile = self.window.live.profile
        outputs = replace(profile.outputs, bridge=replace(profile.outputs.bridge, port=address))
        self.window.change(replace(profile, outputs=outputs))

    def _teach(self, bridge: Bridge, at: int) -> None:
        self._at = at if at < len(_KEYS) else None
        if self._at is None:
            bridge.cancel()
        else:
            bridge.learn(_KEYS[at])

    def buttons(self, snapshot: Snapshot) -> list[Button]:
        if not (bridge := self._bridge):
            if time.monotonic() - self._listed_at > 1:
                self._listed_at = time.monotonic()
                sensor = self.window.live.profile.input.source
                with suppress(OSError):
                    # Ports with no description are the computer's own, with nothing on them.
                    ports = [p for p in list_ports() if p.description or "rfcomm" in p.device]
                    self._ports = tuple(p for p in ports if sensor != f"serial:{p.device}")
            return [
                Button(f"Use {port.device.removeprefix('/dev/')}", partial(self._use, port.address))
                for port in self._ports[:3]
            ]
        teaching, at = bridge.snapshot(), self._at
        if at is None:
            # Passing through this screen must put no byte on the line, so it asks only when told.
            ask = [Button("Check its keys", bridge.identify)] * (teaching.learned is None)
            left = [n for n, key in enumerate(_KEYS) if key not in (teaching.learned or ())]
            start = partial(self._teach, bridge, left[0] if left else 0)
            text = "Start teaching" if left else "Teach again"
            return [
                Button("Another port", partial(self._use, "")),
                *ask,
                Button(text, start, bool(left)),
            ]
        done = bool(teaching.reply and teaching.reply.ok)
        return [
            Button("Stop", partial(self._teach, bridge, len(_KEYS))),
            Button("Redo", partial(self._teach, bridge, at)),
            Button("Try", partial(bridge.play, _KEYS[at])),
            Button("Next key" if done else "Skip", partial(self._teach, bridge, at + 1), main=True),
        ]

    def draw(self, box: Box, snapshot: Snapshot) -> None:
        sketch, colours = self.sketch, self.look.colours
        if not (bridge := self._bridge):
            found = "\n".join(f"{port.device}: {port.description}" for port in self._ports[:3])
            words = "Which of these is the IR bridge?" if found else "Plug in the IR bridge."
            sketch.text(box.part(top=0.05, bottom=0.35), words, 22, bold=True)
            without = "Without one, press Next: the screen will show what it would have sent."
            sketch.text(box.part(top=0.38), f"{found}\n{without}".strip(), 15)
            return
        teaching, status = bridge.snapshot(), bridge.status()
        learned, reply = teaching.learned or frozenset(), teaching.reply
        if not status.ok:
            words = f"{status.text}. {status.advice}"
        elif self._at is not None and reply:
            words = reply.describe()
        elif teaching.learned is None:
            words = "Fetch the television's remote."
        else:
            words = f"The bridge knows {len(learned)} of {len(KEYS)} keys. Fetch the TV's remote."
        waiting = self._at is not None and reply is not None and reply.answer is Answer.WAITING
        sketch.text(box.part(bottom=0.48), words, 22, bold=waiting)
        for n, key in enumerate(_KEYS):
            row, column = divmod(n, _COLUMNS)
            left, top = column / _COLUMNS, 0.5 + row / 4
            cell = box.part(left, top, left + 1 / _COLUMNS, top + 0.25).inset(self.look.px(2))
            now = n == self._at
            sketch.rectangle(cell, colours.lit if now else colours.panel, colours.ink * now, 2)
            ink = colours.on_lit if now else colours.good if key in learned else colours.ink
            mark = "\u2713" if key in learned else "\u2013"
            sketch.text(cell, f"{short_label(key)}\n{mark}", 12, ink, bold=key in learned)
