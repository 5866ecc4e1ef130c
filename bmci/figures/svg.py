"""The markup that pages and figures share. Text reaches a page only through ``escape``."""

import html
import math
import re

LETTER_PX = 7  # about the width of a letter at the figures' font size
_HALF_LETTER_PX = 4  # from the middle of a line to its baseline
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")


def escape(words: object) -> str:
    """Safe inside an element or an attribute."""
    return html.escape(_UNPRINTABLE.sub("\ufffd", str(words)))


def tag(name: str, markup: str = "", /, **attributes: object) -> str:
    """An element round finished ``markup``. ``stroke_width`` is written ``stroke-width``."""
    pairs = "".join(
        f' {key.replace("_", "-")}="{escape(round(v, 1) if isinstance(v, float) else v)}"'
        for key, v in attributes.items()
    )
    return f"<{name}{pairs}>{markup}</{name}>"


def text(x: float, y: float, words: object, anchor: str = "middle", **attributes: object) -> str:
    """A label whose middle is at the height ``y``."""
    return tag("text", escape(words), x=x, y=y + _HALF_LETTER_PX, text_anchor=anchor, **attributes)


def shorten(words: str, letters: int) -> str:
    """Cut to a length, with an ellipsis."""
    return words if len(words) <= letters else words[: letters - 1] + "…"


def label_step(labels: list[str], room_px: float) -> int:
    """Draw every n-th label, so that none overlap when each has ``room_px``."""
    return math.ceil((max(map(len, labels), default=0) + 1) * LETTER_PX / room_px)


def figure(title: str, width: float, height: float, parts: list[str]) -> str:
    """A drawing with its caption."""
    box = f"0 0 {width:.0f} {height:.0f}"
    drawing = tag("svg", "".join(parts), viewBox=box, width=width, role="img", aria_label=title)
    return tag("figure", tag("figcaption", escape(title)) + drawing)
