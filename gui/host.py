"""What a screen may ask of the window that holds it."""

import tkinter as tk
from tkinter import ttk
from typing import Protocol

from bmci.runtime.live import Live
from bmci.store.profiles import Profile

from .status import StatusLine
from .theme import Look


class Host(Protocol):
    root: tk.Tk
    body: ttk.Frame
    live: Live
    look: Look
    status: StatusLine
    came_from: str
    checking: bool

    def go(self, name: str) -> None: ...
    def turn(self, step: int) -> None: ...
    def retitle(self, title: str) -> None: ...
    def change(self, profile: Profile) -> bool: ...
    def mark_set_up(self) -> None: ...
