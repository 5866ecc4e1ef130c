"""What every screen has: a picture, a row of buttons under it, and an activity to ask for."""

from collections.abc import Callable, Sequence
from tkinter import ttk
from typing import ClassVar, NamedTuple

from bmci.events import Event
from bmci.runtime.engine import Snapshot
from bmci.session.request_kinds import Activity, Begin

from .host import Host
from .sketch import Box, Sketch


class Button(NamedTuple):
    text: str
    press: Callable[[], object]
    main: bool = False


class Screen(ttk.Frame):
    title: ClassVar[str]
    covers_all: ClassVar[bool] = False

    def __init__(self, window: Host) -> None:
        super().__init__(window.root if self.covers_all else window.body)
        self.window, self.look = window, window.look
        self.sketch = Sketch(self, self.look)
        self.sketch.pack(fill="both", expand=True)
        self._row = ttk.Frame(self)
        self._buttons: Sequence[Button] = ()
        self._scene: object = None
        self.set_up()

    def set_up(self) -> None:
        """Make whatever the screen keeps."""

    def begin(self) -> Begin:
        return Begin(Activity.WATCH)

    def draw(self, box: Box, snapshot: Snapshot) -> None:
        """Describe the picture."""

    def buttons(self, snapshot: Snapshot) -> Sequence[Button]:
        return ()

    def forward(self, snapshot: Snapshot) -> Button:
        """The button in the top right corner."""
        return Button("Next \u25b6", lambda: self.window.turn(1), main=True)

    def back(self) -> None:
        self.window.turn(-1)

    def hear(self, event: Event) -> None:
        """Each event of the engine's."""

    def scene(self, snapshot: Snapshot) -> object:
        """All that the picture depends on, or None to have it drawn for every frame."""
        return None

    def paper(self) -> str:
        return self.look.colours.paper

    def show(self, snapshot: Snapshot) -> None:
        old, self._buttons = self._buttons, self.buttons(snapshot)
        if [(b.text, b.main) for b in old] != [(b.text, b.main) for b in self._buttons]:
            self._lay_buttons()
        scene = self.scene(snapshot), self.sketch.size_px, self.look.colours, self.look.scale
        if scene[0] is not None and scene == self._scene:
            return
        self._scene = scene
        with self.sketch.picture(self.paper()) as box:
            self.draw(box, snapshot)

    def _lay_buttons(self) -> None:
        for widget in self._row.winfo_children():
            widget.destroy()
        self._row.pack_forget()
        gap = self.look.px(3)
        for n, button in enumerate(self._buttons):
            style = "Main.TButton" if button.main else "TButton"
            widget = ttk.Button(self._row, text=button.text, style=style)
            widget.configure(command=lambda n=n: self._buttons[n].press())  # type: ignore[misc]
            widget.pack(side="left", fill="x", expand=True, padx=gap, pady=gap)
            self._row.pack(side="bottom", fill="x", before=self.sketch)
            if button.main:
                widget.focus_set()


class CheckScreen(Screen):
    """A step of setting up that is also part of the quick check, which leads back to control."""

    def forward(self, snapshot: Snapshot) -> Button:
        if self.window.checking:
            return Button("Done", lambda: self.window.go("control"), main=True)
        return super().forward(snapshot)
