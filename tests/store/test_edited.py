import pytest

from bmci.store.edited import code_page_warning


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode_needs_no_warning(tmp_path, encoding):
    (tmp_path / "p.toml").write_text('name = "Воды"\n', encoding)
    assert code_page_warning(tmp_path / "p.toml") is None
    assert code_page_warning(tmp_path / "missing.toml") is None


@pytest.mark.parametrize(
    ("text", "encoding", "said"),
    [
        ('a = 1\nname = "Воды"\n', "cp1251", "Line 2 has 'Âîäû' and may be wrong"),
        ("a = 1\n# café", "cp1252", "Line 2 has 'café'"),
        ('password = "sécret"\n', "cp1252", "Line 1 may be wrong"),
    ],
)
def test_a_code_page_is_named_with_the_line_that_it_may_have_spoilt(tmp_path, text, encoding, said):
    (tmp_path / "p.toml").write_text(text, encoding)
    warning = code_page_warning(tmp_path / "p.toml")
    assert "code page 1252" in warning
    assert said in warning
