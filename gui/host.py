"""What a screen may ask of the window that holds it."""

import tkinter as tk
from collections.abc import Callable, Sequence
from tkinter import ttk
from typing import Protocol

from bmci.runtime.live import Live
from bmci.store.profiles import Profile

from .buttons import Button
from .status import StatusLine
from .theme import Look
from .trail import Trail


class Host(Protocol):
    root: tk.Tk
    body: ttk.Frame
    look: Look
    status: StatusLine
    trail: Trail
    bare: bool  # is the screen the person's alone just now, with no buttons?

    @property
    def live(self) -> Live: ...
    def go(self, name: str) -> None: ...
    def turn(self, step: int) -> None: ...
    def start_at(self, name: str) -> None: ...
    def ask(self, question: str, detail: str, answers: Sequence[Button]) -> None: ...
    def change(self, profile: Profile) -> bool: ...
    def reopen(self, meanwhile: Callable[[], object] = ..., **flags: str | None) -> None: ...
