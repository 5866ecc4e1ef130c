"""The markup that pages and figures share. Text reaches a page only through ``escape``."""

import html
import math
import re

LETTER_PX = 7  # about the width of a letter at the figures' font size
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")


def escape(words: object) -> str:
    return html.escape(_UNPRINTABLE.sub("\ufffd", str(words)))


def tag(name: str, markup: str = "", /, **attributes: object) -> str:
    """An element round finished ``markup``. ``stroke_width`` is written ``stroke-width``."""
    pairs = "".join(
        f' {key.replace("_", "-")}="{escape(round(v, 1) if isinstance(v, float) else v)}"'
        for key, v in attributes.items()
    )
    return f"<{name}{pairs}>{markup}</{name}>"


def text(x: float, y: float, words: object, anchor: str = "middle", **attributes: object) -> str:
    return tag("text", escape(words), x=x, y=y + 4, text_anchor=anchor, **attributes)


def shorten(words: str, letters: int) -> str:
    return words if len(words) <= letters else words[: letters - 1] + "…"


def label_step(labels: list[str], room_px: float) -> int:
    """Draw every n-th label, so that none overlap when each has ``room_px``."""
    return math.ceil((max(map(len, labels), default=0) + 1) * LETTER_PX / room_px)


def figure(title: str, width: float, height: float, parts: list[str]) -> str:
    box = f"0 0 {width:.0f} {height:.0f}"
    drawing = tag("svg", "".join(parts), viewBox=box, width=width, role="img", aria_label=title)
    return tag("figure", tag("figcaption", escape(title)) + drawing)
