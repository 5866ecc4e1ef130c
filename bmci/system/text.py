"""Text as editors and spreadsheets save it: any byte-order mark, code page or line end."""

import codecs
import io
import locale
from collections.abc import Iterator
from pathlib import Path

from bmci.errors import BmciError

MAX_LINE_CHARS = 1 << 20
CHUNK_CHARS = 1 << 18

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def decode(data: bytes) -> str:
    """The text in ``data``, with no byte-order mark and with every line end as a line feed."""
    return io.TextIOWrapper(io.BytesIO(data), _encoding(data, whole=True), "replace").read()


def guessed_code_page(data: bytes) -> str | None:
    """The code page that ``decode`` assumes for a text that starts so; None for Unicode."""
    encoding = _encoding(data, whole=False)
    return None if encoding.startswith("utf") else encoding


def chunks(path: Path) -> Iterator[str]:
    """A file decoded in the same way, in runs of whole lines. The last may have no line end."""
    with path.open("rb") as file:
        start = file.read(CHUNK_CHARS)
    with path.open(encoding=_encoding(start, len(start) < CHUNK_CHARS), errors="replace") as text:
        rest = ""
        while chunk := text.read(CHUNK_CHARS):
            # A power cut leaves zeros at the end of a file, and DOS programs a Ctrl-Z.
            chunk = rest + chunk.rstrip("\0\x1a")
            if len(chunk) > MAX_LINE_CHARS and "\n" not in chunk[: MAX_LINE_CHARS + 1]:
                raise BmciError(
                    f"a line is longer than the limit of {MAX_LINE_CHARS} characters. "
                    "Export one sample a line."
                )
            lines, end, rest = chunk.rpartition("\n")
            if end:
                yield lines + end
        if rest:
            yield rest


def _encoding(data: bytes, whole: bool) -> str:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    # Without a mark, UTF-16 shows as a zero in every other byte.
    start = data[:512]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, whole)
    except UnicodeDecodeError:
        # A file does not name its code page. Windows knows its own; elsewhere, take the commonest.
        own = locale.getencoding()
        return own if own.startswith("cp") and own != "cp65001" else "cp1252"
    return "utf-8"
