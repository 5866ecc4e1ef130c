"""What the person watches to choose: the scanning grid, and the steps of the wake pattern."""

from bmci.control.navigator import ControlView
from bmci.control.scanning import ScanView
from bmci.control.wake import TWITCHES

from .field import short_label
from .sketch import Box, Sketch, around

_MENU_COLUMNS = 3


def draw_grid(
    sketch: Sketch, box: Box, scan: ScanView, names: dict[str, str] | None = None
) -> None:
    """What is lit is yellow and also framed. Keys outside a chosen row go blank."""
    colours, rows = sketch.look.colours, scan.page.rows
    if len(rows) == 1:
        rows = tuple(rows[0][n : n + _MENU_COLUMNS] for n in range(0, len(rows[0]), _MENU_COLUMNS))
    columns = max(map(len, rows))
    for r, row in enumerate(rows):
        for c, key in enumerate(row):
            cell = box.part(c / columns, r / len(rows), (c + 1) / columns, (r + 1) / len(rows))
            cell = cell.inset(sketch.look.px(3))
            lit, out = key in scan.lit, bool(scan.row) and key not in scan.row
            fill = colours.lit if lit else colours.paper if out else colours.panel
            sketch.rectangle(cell, fill, colours.ink if lit else colours.panel, 4 if lit else 1)
            ink = colours.on_lit if lit else colours.muted if out else colours.ink
            words = short_label(key.name, key.label) if len(rows) > 4 else key.label
            size = 30 if len(words) == 1 else 24 if len(rows) < 3 else 17
            sketch.text(cell.inset(sketch.look.px(3)), words, size, ink, bold=not out)


def draw_pattern(sketch: Sketch, box: Box, remote: ControlView, first: str, ink: str = "") -> None:
    """One dot for each twitch, and what to do next. ``first`` says what the pattern is for."""
    colours = sketch.look.colours
    ink = ink or colours.ink
    words = first if remote.pattern == 0 else "Again" if remote.pattern == 1 else "Wait\u2026"
    sketch.rectangle(box, colours.lit if remote.prompting else "")
    if remote.prompting:
        words, ink = "Twitch now!", colours.on_lit
    sketch.text(
        box.part(bottom=0.62), words, 40 if remote.pattern else 22, ink, bool(remote.pattern)
    )
    for n in range(TWITCHES):
        x, y = box.at(0.5, 0.8)
        radius = min(box.height * 0.12, box.width / 14)
        dot = around(x + (n - (TWITCHES - 1) / 2) * radius * 3, y, radius)
        sketch.circle(dot, ink if n < remote.pattern else "", ink, 2)
