"""The status line, and one passing notice. Faults that last are the banner's."""

import math
import time
import tkinter as tk
from tkinter import ttk

from bmci.control.states import State
from bmci.outputs.alerts import Gravity
from bmci.runtime.engine import Engine, Snapshot
from bmci.sense.quality import advice
from bmci.session.request_kinds import Activity

from .theme import Look

_NOTICE_S = 8.0
_MOST_LETTERS = 400


class StatusLine(ttk.Frame):
    """Four cells: the signal, the television, sleep and recording."""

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
        """Show a notice for a few seconds, or until the next. Any thread may call."""
        self._said = message
        self._said_until = math.inf if lasting else time.monotonic() + _NOTICE_S

    def show(self, engine: Engine, snapshot: Snapshot) -> None:
        """Bring the cells and the notice up to date."""
        recording = engine.recorder.status
        cells = (
            _signal(engine, snapshot),
            _links(engine),
            (_sleep(snapshot), True),
            ("\u25cf Recording" if recording.recording else "Not recording", recording.ok),
        )
        notice = self._said if time.monotonic() < self._said_until else ""
        width = self.winfo_width()
        if (shown := (cells, notice, width)) == self._shown:
            return
        self._shown = shown
        for cell, (text, ok) in zip(self._cells, cells, strict=True):
            cell.configure(text=text, style="Status.TLabel" if ok else "Bad.Status.TLabel")
        self._notice.configure(text=notice[:_MOST_LETTERS], wraplength=width - self._look.px(14))
        if notice:
            # Above the picture, so that no button moves from under a finger.
            self._notice.pack(fill="x", before=self._body)
        else:
            self._notice.pack_forget()


def _signal(engine: Engine, snapshot: Snapshot) -> tuple[str, bool]:
    for concern in engine.health.report.concerns:
        if concern.gravity is Gravity.CANNOT_CALL:
            return f"\u2717 {concern.headline}", False
    if engine.source.simulated:
        return "Simulated user", True
    if snapshot.quality is None:
        return "Starting\u2026", True
    problems, contracted = snapshot.quality.problems, snapshot.quality.contracted_t is not None
    mark = "\u26a0 " if problems else "\u2713 " if contracted else ""
    return mark + advice(problems, contracted)[0], not problems


def _links(engine: Engine) -> tuple[str, bool]:
    links = [status for status in engine.outputs.statuses() if status.name not in ("sound", "cues")]
    if not links:
        return "No bridge", True
    if down := [status for status in links if not status.ok]:
        return f"\u2717 {down[0].text.partition(':')[0]} off", False
    if unproven := [status for status in links if not status.proven]:
        return f"? {unproven[0].text}", True
    return f"\u2713 {links[0].text.partition(':')[0]}", True


def _sleep(snapshot: Snapshot) -> str:
    view = snapshot.view
    if view.control.prompting:
        return "Twitch now!"
    if view.activity is not Activity.CONTROL:
        return "Setting up"
    return "Asleep" if view.control.state is State.ASLEEP else "Awake"
