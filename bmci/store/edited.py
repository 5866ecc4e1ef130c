"""TOML files that people edit by hand."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path

from bmci.errors import BmciError
from bmci.system.text import decode

_LARGEST_BYTES = 1_000_000


def toml_text(path: Path) -> str:
    """The file's text, however an editor saved it."""
    with path.open("rb") as file:
        data = file.read(_LARGEST_BYTES + 1)
    if len(data) > _LARGEST_BYTES:
        raise BmciError("it is larger than 1 MB")
    text = decode(data)
    with suppress(tomllib.TOMLDecodeError):
        tomllib.loads(text)
        return text
    # Word processors and phones curl the quotes that are typed.
    return re.sub(r"[\u201c\u201d\u201e]", '"', text).replace("\u00a0", " ")
