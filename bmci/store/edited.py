"""TOML files that people edit by hand."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path

from bmci.errors import BmciError
from bmci.system.text import decode, guessed_code_page

_LARGEST_BYTES = 1_000_000


def toml_text(path: Path) -> str:
    """The file's text, however an editor saved it."""
    text = decode(_read(path))
    with suppress(tomllib.TOMLDecodeError):
        tomllib.loads(text)
        return text
    # Word processors and phones curl the quotes that are typed.
    return re.sub(r"[\u201c\u201d\u201e]", '"', text).replace("\u00a0", " ")


def code_page_warning(path: Path) -> str | None:
    """What to tell the user if the file is not Unicode, so that its letters had to be guessed."""
    try:
        data = _read(path)
    except (BmciError, OSError):
        return None  # reading it for its settings gives the error
    if not (code_page := guessed_code_page(data + b"\n")):
        return None
    lines = enumerate(decode(data).split("\n"), 1)
    number, line = next((pair for pair in lines if not pair[1].isascii()), (1, ""))
    # Only the words in doubt are shown, and none of a password.
    words = [word for word in re.split(r"[ \t\"'=]", line) if not word.isascii()]
    example = "" if "password" in line.lower() else f" has {' '.join(words)[:40]!r} and"
    return (
        f"{path} is not saved as UTF-8, so its letters were read as code page {code_page[2:]}."
        f" Line {number}{example} may be wrong. Save the file as UTF-8 in a text editor."
    )


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        data = file.read(_LARGEST_BYTES + 1)
    if len(data) > _LARGEST_BYTES:
        raise BmciError("it is larger than 1 MB")
    return data
