"""How large words can be in a given space. It needs no font but the one that it measures with."""

import re

from .theme import FONTS_PX, Look, font_px

# A line may break between words, and anywhere in the scripts that are written without spaces.
_SPACELESS = "\u0e00-\u0eff\u2e80-\u9fff"
_PIECES = re.compile(f"[{_SPACELESS}]|[^\\s{_SPACELESS}]{{1,20}}")
_SLACK = 1.02  # small fonts are not exactly in proportion


def pieces(words: str) -> list[str]:
    """The parts that are never broken."""
    return _PIECES.findall(words)


def count_lines(look: Look, words: str, width_ems: float, bold: bool) -> float:
    """How many lines the words take, or infinity if one word is too wide."""
    lines, space = 0, look.ems(" ", bold)
    for paragraph in words.split("\n"):
        lines, used = lines + 1, -space
        for piece in pieces(paragraph):
            if (ems := look.ems(piece, bold) * _SLACK) > width_ems:
                return float("inf")
            used += space + ems
            if used > width_ems:
                lines, used = lines + 1, ems
    return lines


def largest_px(
    look: Look, words: str, width: float, height: float, most_px: float, bold: bool
) -> int:
    """The largest font in which the words fit when they are wrapped, or else the smallest."""
    for size_px in reversed(FONTS_PX[: FONTS_PX.index(font_px(most_px)) + 1]):
        lines = count_lines(look, words, width / size_px, bold)
        if lines * size_px * look.line_height <= height + 1:
            return size_px
    return FONTS_PX[0]


def narrowest_ems(look: Look, words: str, lines: int) -> float:
    """The least width in which bold words take no more than so many lines."""
    width = max((look.ems(piece, True) * _SLACK for piece in pieces(words)), default=0.0)
    while count_lines(look, words, width, True) > lines:
        width += 0.25
    return width
