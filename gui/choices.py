"""What the person watches to choose: a page of keys, and what they have spelled or said."""

import itertools

from bmci.control.pages.page import HOME, Key, Page, Row, in_rows
from bmci.control.scanning import ScanView

from .field import short_label
from .sketch import Box, Sketch

_MENU_COLUMNS = 3
_SHORT_LABEL = 6  # characters; a key with a longer label is wider than its neighbours
_TEXT_LINES = 1.4  # the height of the text, in rows of keys
_LINE_HEIGHT = 1.17  # of a font, over its size
# Every font that is used stays loaded, so text takes these sizes, by which Sketch shrinks too.
_SIZES = (96, 86, 77, 69, 62, 55, 49, 44, 39, 35, 31, 27, 24, 21, 18, 16, 14, 12, 10)
_MEASURING_SIZE = 21
_CAPITAL_OVERHANG = 0.15  # a capital leaves so much of its line empty above it, and below


def draw_grid(sketch: Sketch, box: Box, scan: ScanView) -> None:
    """The page's text, if it has one, and its keys. What is lit is yellow and also framed."""
    lines = _lines(scan.page)
    if scan.page.text is not None:
        share = _TEXT_LINES / (_TEXT_LINES + len(lines))
        draw_text(sketch, box.part(bottom=share), scan.page.text)
        box = box.part(top=share)
    for n, keys in enumerate(lines):
        line = box.part(top=n / len(lines), bottom=(n + 1) / len(lines))
        labels = [short_label(k.name, k.label) if scan.page.name == HOME else k.label for k in keys]
        widths = [max(_SHORT_LABEL, len(label)) for label in labels]
        edges = [edge / sum(widths) for edge in itertools.accumulate(widths, initial=0)]
        for key, label, sides in zip(keys, labels, itertools.pairwise(edges), strict=True):
            _draw_key(sketch, line.part(left=sides[0], right=sides[1]), scan, key, label)


def draw_text(sketch: Sketch, box: Box, text: str) -> None:
    """What the person has spelled or said, as large as it fits."""
    _draw_large(sketch, box, text, sketch.look.colours.accent)


def _lines(page: Page) -> list[Row]:
    """A menu's one row is folded. Short keys with a row each, as Yes and No, share a line."""
    if len(page.rows) == 1:
        return list(in_rows(page.rows[0], _MENU_COLUMNS))
    lines: list[Row] = []
    for shared, group in itertools.groupby(page.rows, _is_one_short_key):
        rows = list(group)
        lines += in_rows([row[0] for row in rows], _MENU_COLUMNS) if shared else rows
    return lines


def _is_one_short_key(row: Row) -> bool:
    return len(row) == 1 and len(row[0].label) <= 2 * _SHORT_LABEL


def _draw_key(sketch: Sketch, cell: Box, scan: ScanView, key: Key, label: str) -> None:
    """A key outside the chosen row goes pale."""
    colours, cell = sketch.look.colours, cell.inset(sketch.look.px(1.5))
    if key in scan.lit:
        fill, edge, ink = colours.lit, colours.ink, colours.on_lit
    elif scan.row and key not in scan.row:
        fill, edge, ink = colours.paper, colours.panel, colours.muted
    else:
        fill, edge, ink = colours.panel, colours.panel, colours.ink
    sketch.rectangle(cell, fill, edge, 3 if key in scan.lit else 1)
    margin = sketch.look.px(3)
    cell = cell._replace(left=cell.left + margin, right=cell.right - margin)
    if key.name.startswith("letter:") and len(label.upper()) == 1:
        label = label.upper()
        cell = cell.part(top=-_CAPITAL_OVERHANG, bottom=1 + _CAPITAL_OVERHANG)
    _draw_large(sketch, cell, label, ink)


def _draw_large(sketch: Sketch, box: Box, words: str, ink: str) -> None:
    """Begin at the size where one line fits the height, and the widest word the width."""
    font = sketch.look.font(_MEASURING_SIZE, bold=True)
    widths = (int(sketch.tk.call("font", "measure", font, word)) for word in words.split())
    by_width = _MEASURING_SIZE * box.width / max([1, *widths])
    by_height = box.height / sketch.look.scale / _LINE_HEIGHT
    size = next((size for size in _SIZES if size <= min(by_width, by_height)), _SIZES[-1])
    sketch.text(box, words, size, ink, bold=True)
