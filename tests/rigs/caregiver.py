"""A caregiver who reads the real window, and clicks on things by their words.

Run as a program, this is the window itself, which also keeps a file of what it shows and where.
"""

import json
import os
import tkinter as tk
from pathlib import Path
from tkinter import ttk

from bmci.system.paths import data_folder
from tests.rigs.waiting import wait_for
from tests.rigs.window import Window


def _file():
    return data_folder() / "shown.json"


class Caregiver(Window):
    def __init__(self, display, *words):
        _file().unlink(missing_ok=True)
        env = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
        super().__init__(display, *words, "--quiet", env=env, module=__name__)
        wait_for(_file().exists)

    def shown(self):
        """Each text, with its place on the screen."""
        return json.loads(_file().read_text())

    def reads(self, words):
        """Wait until the window says this."""
        try:
            wait_for(lambda: any(words in text for text in self.shown()), 40)
        except AssertionError:
            raise AssertionError(f"{words!r} is not in {list(self.shown())}") from None

    def presses(self, name, then):
        """Click on a button or a tile, and wait for the words that should follow."""
        self.reads(name)
        self.xdo("mousemove", *wait_for(lambda: self.shown().get(name)), "click", 1)
        self.reads(then)


def _texts(widget):
    if not widget.winfo_viewable():
        return
    x, y = widget.winfo_rootx(), widget.winfo_rooty()
    if isinstance(widget, tk.Canvas):
        for item in widget.find_all():
            if widget.type(item) == "text":
                across, down = map(round, widget.coords(item))
                yield widget.itemcget(item, "text"), (x + across, y + down)
    elif isinstance(widget, ttk.Button | ttk.Label | tk.Button | tk.Label):
        yield str(widget["text"]), (x + widget.winfo_width() // 2, y + widget.winfo_height() // 2)
    for child in widget.winfo_children():
        yield from _texts(child)


def _keep_telling(root):
    root.after(100, _keep_telling, root)
    root.update_idletasks()
    draft = _file().with_suffix(".draft")
    draft.write_text(json.dumps(dict(_texts(root))))
    draft.replace(_file())


if __name__ == "__main__":
    from bmci_gui.app import main

    tk.Tk.mainloop = lambda root: (_keep_telling(root), tk.Misc.mainloop(root))
    raise SystemExit(main())
