import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest

from bmci.cli import main

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Keep every test away from the real data folder."""
    monkeypatch.setenv("BMCI_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which is not ours to ship."""
    if not DATA.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no real recordings at {DATA}")
    return DATA


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def events(self, name=None):
        lines = [json.loads(line) for line in self.out.splitlines()]
        return [line for line in lines if name in (None, line["event"])]


@pytest.fixture
def bmci(capsys):
    """Run the command line in this process: ``bmci("check", path, "--json").events()``."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run
