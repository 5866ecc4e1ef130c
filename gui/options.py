"""The options: an index of pages, each a few rows that work by touch and take effect at once."""

from collections.abc import Callable
from functools import partial
from tkinter import ttk

from bmci.runtime.engine import Snapshot

from .field import Field, short_label
from .host import Host
from .option_rows import PAGES
from .rows import ButtonRow, Row, Stepper, Words
from .screen import Button, Screen
from .sketch import Box

_button = partial(ttk.Button, style="Cell.TButton")


class OptionsScreen(Screen):
    title = "Options"

    def set_up(self) -> None:
        self._form = ttk.Frame(self)
        self._open("")

    def forward(self, snapshot: Snapshot) -> Button:
        return Button("Done", self._leave, main=True)

    def _leave(self) -> None:
        self._keep_words()
        self.window.go(self.window.came_from)

    def back(self) -> None:
        if self._page:
            self._keep_words()
            left = list(PAGES).index(self._page)
            self._open("")
            self._form.winfo_children()[left].focus_set()
        else:
            self._leave()

    def _open(self, page: str) -> None:
        self._page = page
        self._values: list[tuple[Callable[[Host], str], ttk.Label | ttk.Button]] = []
        self._entries: list[tuple[Words, ttk.Entry]] = []
        self._form.destroy()
        self._form = form = ttk.Frame(self)
        form.place(relwidth=0.66 if page.startswith("Goal") else 1, relheight=1)
        if page:
            form.columnconfigure(0, weight=1)
            form.columnconfigure(2, minsize=self.look.px(125 if page.startswith("Goal") else 160))
            for n, row in enumerate(PAGES[page]):
                self._add(n, row)
            form.rowconfigure(list(range(5)), weight=1, uniform="row")
        else:
            for n, name in enumerate(PAGES):
                button = _button(form, text=name, width=1, command=partial(self._open, name))
                button.grid(row=n // 3, column=n % 3, sticky="nsew", padx=3, pady=3)
                form.rowconfigure(n // 3, weight=1, uniform="row")
                form.columnconfigure(n % 3, weight=1, uniform="page")
        self.window.retitle(page or self.title)
        self.update_idletasks()  # the next key must find them on the screen
        next(w for w in form.winfo_children() if not isinstance(w, ttk.Label)).focus_set()

    def _add(self, n: int, row: Row) -> None:
        form, window = self._form, self.window
        cell = {"row": n, "sticky": "nsew", "padx": 2, "pady": 2}
        name = ttk.Label(form, width=1)
        name.grid(cell, padx=self.look.px(6))
        if isinstance(row.name, str):
            name.configure(text=row.name)
        else:
            self._values.append((row.name, name))
        if isinstance(row, Stepper):
            value = ttk.Label(form, style="Value.TLabel", width=1, anchor="center")
            value.configure(wraplength=self.look.px(150), justify="center")
            value.grid(cell, column=2)
            self._values.append((row.read, value))
            for column, step, text in (1, -1, row.marks[0]), (3, 1, row.marks[1]):
                press = partial(row.step, window, step)
                _button(form, text=text, width=2, command=press).grid(cell, column=column)
        elif isinstance(row, ButtonRow):
            button = _button(form, width=1, command=partial(row.do, window))
            button.grid(cell, column=1, columnspan=3)
            form.columnconfigure([1, 3], minsize=self.look.px(44))
            self._values.append((row.read, button))
        else:
            entry = ttk.Entry(form, width=1, font=self.look.font(15), show="\u2022" * row.secret)
            entry.insert(0, row.read(window))
            entry.grid(cell, column=1, columnspan=2)
            entry.bind("<Return>", lambda _: self._keep_words())
            _button(form, text="OK", command=self._keep_words).grid(cell, column=3)
            form.columnconfigure(1, minsize=self.look.px(44))
            self._entries.append((row, entry))

    def _keep_words(self) -> None:
        typed = [(row, entry.get().strip(), row.read(self.window)) for row, entry in self._entries]
        if all([row.keep(self.window, text) for row, text, old in typed if text != old]):  # noqa: C419
            for row, entry in self._entries:
                entry.delete(0, "end")
                entry.insert(0, row.read(self.window))

    def draw(self, box: Box, snapshot: Snapshot) -> None:
        for read, widget in self._values:
            if (text := read(self.window)) != widget.cget("text"):
                widget.configure(text=text)
        if self._page.startswith("Goal"):
            cursor = self.window.live.profile.control.cursor
            field = Field(self.sketch, box.part(left=0.67, right=1.2), cursor.rest_radius)
            for n, (goal, colour) in enumerate(
                zip(cursor.goals, self.look.colours.goals, strict=True)
            ):
                field.goal(goal, short_label(goal.command), colour, self._page.endswith(str(n + 1)))
