"""The status line, and one quiet notice. Nothing here ever needs to be dismissed."""

import math
import time
import tkinter as tk
from tkinter import ttk

from bmci.control.remote import State
from bmci.runtime.engine import Engine, Snapshot
from bmci.sense.quality import Problem, advice
from bmci.session.request_kinds import Activity

from .theme import Look

_NOTICE_S = 8.0


class StatusLine(ttk.Frame):
    def __init__(self, parent: tk.Misc, look: Look, body: tk.Misc) -> None:
        super().__init__(parent, style="Bar.TFrame")
        self._look, self._body = look, body
        self._notice = ttk.Label(parent, style="Notice.TLabel")
        self._cells = [ttk.Label(self, style="Status.TLabel", anchor="center") for _ in range(4)]
        for n, cell in enumerate(self._cells):
            self.columnconfigure(n, weight=1)
            cell.grid(row=0, column=n, sticky="ew", pady=2)
        self._said, self._said_until = "", 0.0
        self._shown: object = None

    def say(self, message: str, lasting: bool = False) -> None:
        self._said = message
        self._said_until = math.inf if lasting else time.monotonic() + _NOTICE_S

    def show(self, engine: Engine, snapshot: Snapshot) -> None:
        outputs, recording = engine.outputs.statuses(), engine.recorder.status
        links = [status for status in outputs if status.name not in ("sound", "cues")]
        failing = [status for status in outputs if status.advice and not status.ok]
        in_use = snapshot.view.activity is Activity.CONTROL
        if not links:
            bridge = "No bridge", True
        elif down := [status for status in links if not status.ok]:
            bridge = f"\u2717 {down[0].text.partition(':')[0]} off", False
        else:
            bridge = f"\u2713 {links[0].text.partition(':')[0]}", True
        cells = (
            _signal(engine, snapshot),
            bridge,
            (_sleep(snapshot), True),
            ("\u25cf Recording" if recording.recording else "Not recording", recording.ok),
        )
        faults = [snapshot.fault, self._said if time.monotonic() < self._said_until else ""]
        if in_use and snapshot.quality and set(snapshot.quality.problems) - {Problem.HUM}:
            faults.append("{}. {}".format(*advice(snapshot.quality.problems)))
        faults += [f"{status.text}. {status.advice}" for status in failing if in_use]
        faults.append(f"{recording.text}. {recording.advice}" if not recording.ok else "")
        notice, width = next(filter(None, faults), ""), self.winfo_width()
        if (shown := (cells, notice, width)) == self._shown:
            return
        self._shown = shown
        for cell, (text, ok) in zip(self._cells, cells, strict=True):
            cell.configure(text=text, style="Status.TLabel" if ok else "Bad.Status.TLabel")
        self._notice.configure(text=notice[:400], wraplength=width - self._look.px(14))
        if notice:
            # Above the picture, so that no button moves from under a finger.
            self._notice.pack(fill="x", before=self._body)
        else:
            self._notice.pack_forget()


def _signal(engine: Engine, snapshot: Snapshot) -> tuple[str, bool]:
    if snapshot.fault:
        return "\u2717 No signal", False
    if engine.source.simulated:
        return "Simulated user", True
    if snapshot.quality is None:
        return "Starting\u2026", True
    problems = snapshot.quality.problems
    return ("\u26a0 " if problems else "\u2713 ") + advice(problems)[0], not problems


def _sleep(snapshot: Snapshot) -> str:
    view = snapshot.view
    if view.remote.prompting:
        return "Twitch now!"
    if view.activity is not Activity.CONTROL:
        return "Setting up"
    return "Asleep" if view.remote.state is State.ASLEEP else "Awake"
