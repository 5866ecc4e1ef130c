import stat

import pytest

from bmci.system.log import flush_log
from bmci.system.paths import make_private


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_a_data_folder_and_log_that_were_already_there_become_the_owners_alone(bmci, home):
    (home / "recordings").mkdir(parents=True)
    for name in ("bmci.log", "bmci.log.1"):
        (home / name).touch()
    for path in (home.parent, home, *home.iterdir()):
        path.chmod(0o755)
    bmci("run", "--source", "demo", "--fast", "--seconds", 1)
    flush_log()
    assert [path for path in (home, *home.rglob("*")) if mode(path) & 0o77] == []
    assert mode(home.parent) == 0o755


@pytest.mark.parametrize("shared", ["sticky", "home"])
def test_a_shared_folder_that_is_named_as_the_data_folder_is_left_open(home, monkeypatch, shared):
    home.mkdir()
    home.chmod(before := 0o1777 if shared == "sticky" else 0o755)
    if shared == "home":
        monkeypatch.setenv("HOME", str(home))
    assert (mode(make_private(home / "profiles")), mode(home)) == (0o700, before)
