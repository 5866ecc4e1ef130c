"""A canvas that is described afresh for each frame, and changes only the items that differ."""

import tkinter as tk
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from .theme import Look

_SMALLEST_TEXT = 8


class Box(NamedTuple):
    """Pixels."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def at(self, x: float, y: float) -> tuple[float, float]:
        return self.left + x * self.width, self.top + y * self.height

    def part(self, left: float = 0, top: float = 0, right: float = 1, bottom: float = 1) -> "Box":
        return Box(*self.at(left, top), *self.at(right, bottom))

    def inset(self, margin: float) -> "Box":
        return Box(self.left + margin, self.top + margin, self.right - margin, self.bottom - margin)


def around(x: float, y: float, radius: float) -> Box:
    return Box(x - radius, y - radius, x + radius, y + radius)


class Sketch(tk.Canvas):
    def __init__(self, parent: tk.Misc, look: Look) -> None:
        super().__init__(parent, highlightthickness=0, width=1, height=1, takefocus=False)
        self.look = look
        self._items: list[tuple[int, tuple[Any, ...]]] = []
        self._drawn = 0
        self.size_px = (1, 1)
        self._paper = ""
        self.bind(
            "<Configure>", lambda event: setattr(self, "size_px", (event.width, event.height))
        )

    @contextmanager
    def picture(self, paper: str | None = None) -> Iterator[Box]:
        """Draw one frame in the box given. Whatever is not drawn again disappears."""
        if (paper := paper or self.look.colours.paper) != self._paper:
            self._paper = paper
            self.configure(background=paper)
        self._drawn = 0
        yield Box(0, 0, *self.size_px).inset(self.look.px(4))
        self._erase_rest()

    def rectangle(self, box: Box, fill: str = "", edge: str = "", width: float = 1) -> None:
        self._put("rectangle", box, fill=fill, outline=edge, width=self.look.px(width))

    def circle(self, box: Box, fill: str = "", edge: str = "", width: float = 1) -> None:
        self._put("oval", box, fill=fill, outline=edge, width=self.look.px(width))

    def corner(self, box: Box, fill: str, edge: str) -> None:
        """The upper right quarter of the circle in ``box``."""
        self._put("arc", box, fill=fill, outline=edge, start=0, extent=90)

    def line(self, points: Sequence[float], colour: str, width: float = 1) -> None:
        self._put("line", points, fill=colour, width=self.look.px(width))

    def meter(self, box: Box, part: float, colour: str) -> None:
        self.rectangle(box, self.look.colours.panel, self.look.colours.muted)
        self.rectangle(box.part(right=min(max(part, 0.0), 1.0)), colour)

    def text(self, box: Box, words: str, size: float, colour: str = "", bold: bool = False) -> None:
        """Centred, wrapped, and shrunk until it fits."""
        if self.size_px == (1, 1):
            return  # not laid out yet: it would shrink through every font, and each stays loaded
        look, width = self.look, max(round(box.width), 1)
        ink = colour or look.colours.ink
        options = {"text": words, "fill": ink, "width": width, "justify": "center"}
        item = self._put(
            "text", box.at(0.5, 0.5), round(box.height), font=look.font(size, bold), **options
        )
        while item and words and size > _SMALLEST_TEXT:
            _, top, _, bottom = self.bbox(item)
            font = look.font(size, bold)
            widest = max(
                int(self.tk.call("font", "measure", font, w)) for w in words.split() or " "
            )
            if bottom - top <= box.height + 2 and widest <= width:
                break
            size = int(size * 0.9)
            self.itemconfigure(item, font=look.font(size, bold))

    def _put(self, kind: str, points: Sequence[float], *also: object, **options: Any) -> int | None:
        """Return the item if it had to be changed."""
        coords = [round(value) for value in points]
        wanted, n = (kind, coords, options, also), self._drawn
        if n < len(self._items) and self._items[n][1][0] != kind:
            self._erase_rest()  # to keep the stacking order
        self._drawn += 1
        if n == len(self._items):
            self._items.append((getattr(self, f"create_{kind}")(coords, **options), wanted))
            return self._items[n][0]
        item, old = self._items[n]
        if old == wanted:
            return None
        self._items[n] = item, wanted
        self.coords(item, coords)
        if kind == "text" or old[2] != options:
            self.itemconfigure(item, options)
        return item

    def _erase_rest(self) -> None:
        while len(self._items) > self._drawn:
            self.delete(self._items.pop()[0])
