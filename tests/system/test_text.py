import pytest

from bmci.system.text import decode

TEXT = 'name = "Zoë"\nunit = "µV €"\n'
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_is_the_same_however_it_was_saved(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_a_last_accented_letter_is_not_taken_for_half_a_character():
    assert decode("café".encode("cp1252")) == "café"


def test_any_bytes_give_some_text():
    assert (decode(b""), len(decode(bytes(range(128, 256))))) == ("", 128)
