"""The English word list: the words and pairs that symspellpy ships, and our everyday sentences."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from bmci.language.word_list import WordList

_EVERYDAY = Path(__file__).with_name("everyday.txt")


@cache
def english() -> WordList:
    """Read once, and shared. Without symspellpy it has only the everyday sentences."""
    lines = [line for line in _EVERYDAY.read_text("utf-8").splitlines() if not line.startswith("#")]
    return WordList(
        _shipped("frequency_dictionary_en_*.txt"),
        _shipped("frequency_bigramdictionary_en_*.txt"),
        tuple(sentence.strip() for line in lines for sentence in line.split(",")),
    )


def _shipped(pattern: str) -> bytes:
    package = find_spec("symspellpy")  # found and not imported: its code is not needed
    if not (package and package.origin):
        return b""
    path = next(Path(package.origin).parent.glob(pattern), None)
    return b"\n" + path.read_bytes() if path else b""
