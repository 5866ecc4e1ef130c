"""The top of the window: Back, the screen's title, Options, and the way on."""

import tkinter as tk
from collections.abc import Sequence
from tkinter import ttk

from .buttons import HEIGHT, Button, PushButton, natural_px
from .sketch import Sketch
from .theme import Look


class TopBar(ttk.Frame):
    def __init__(self, parent: tk.Misc, look: Look) -> None:
        super().__init__(parent)
        self._look = look
        self._title = Sketch(self, look)
        self._title.grid(row=0, column=1, sticky="nsew")
        self.columnconfigure(1, weight=1)
        self._buttons = [PushButton(self, look) for _ in range(3)]
        self.forward = self._buttons[-1]
        self._laid: object = None

    def show(self, title: str, buttons: Sequence[Button | None]) -> None:
        """``buttons`` are the one at the left and the two at the right. None leaves one out."""
        look = self._look
        laid = title, [one and one.text for one in buttons], look.key, self._title.size_px
        if laid != self._laid:
            self._laid = laid
            self._title.configure(height=look.px(HEIGHT * (1 + look.text) / 2))
            with self._title.picture() as box:
                self._title.text(box, title, 18, bold=True)
            for widget, button, column in zip(self._buttons, buttons, (0, 2, 3), strict=True):
                if button:
                    widget.configure(width=natural_px(look, button.text))
                    widget.grid(row=0, column=column, sticky="nsew")
                else:
                    widget.grid_forget()
        for widget, button in zip(self._buttons, buttons, strict=True):
            widget.show(button or Button("", lambda: None))
