"""The square in which the cursor moves, for training and for control."""

from bmci.control.pages import label
from bmci.sense.settings import Goal, Point

from .sketch import Box, Sketch, around

_SHORT = {
    "channel-up": "Ch+",
    "channel-down": "Ch\u2212",
    "volume-up": "Vol+",
    "volume-down": "Vol\u2212",
    "previous": "Last",
    "menu": "Help",
}


def short_label(command: str, full: str = "") -> str:
    return _SHORT.get(command) or full or label(command)


class Field:
    """Draws the square and its rest corner at the left of ``box``; ``beside`` is what is left."""

    def __init__(self, sketch: Sketch, box: Box, rest_radius: float) -> None:
        self._sketch, colours = sketch, sketch.look.colours
        side = max(min(box.height, box.width * 0.62), 1)
        top = box.top + (box.height - side) / 2
        square = Box(box.left, top, box.left + side, top + side)
        self._square = square.inset(sketch.look.px(6))  # room for the cursor at the edges
        self.beside = box._replace(left=square.right + sketch.look.px(4))
        sketch.rectangle(self._square, edge=colours.muted)
        rest = self._circle((0, 0), rest_radius)
        sketch.corner(rest, colours.panel, colours.muted)
        sketch.text(rest.part(0.52, 0.14, 0.92, 0.42), "Rest", 12, colours.muted)

    def goal(self, goal: Goal, words: str, colour: str, hit: bool) -> None:
        """A hit goal is yellow, and also ringed and ticked."""
        colours, box = self._sketch.look.colours, self._circle((goal.x, goal.y), goal.radius)
        self._sketch.circle(box, colours.lit if hit else colour, colours.ink if hit else "", 3)
        ink = colours.on_lit if hit else colours.paper
        self._sketch.text(box.inset(box.width * 0.08), "\u2713\n" * hit + words, 21, ink, bold=True)

    def cursor(self, position: Point) -> None:
        colours = self._sketch.look.colours
        self._sketch.circle(self._circle(position, 0.03), colours.ink, colours.paper, 2)

    def _circle(self, centre: Point, radius: float) -> Box:
        return around(*self._square.at(centre[0], 1 - centre[1]), radius * self._square.width)
