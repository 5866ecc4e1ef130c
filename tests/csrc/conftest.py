import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
STRICT = "-std=c11 -ffp-contract=off -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror"


class Workshop:
    """A private copy of the core and the C tests, to build, to run and to sabotage."""

    def __init__(self, folder):
        self.folder = folder
        shutil.copytree(HERE.parents[1] / "csrc" / "dsp", folder)
        self.core = sorted(path.name for path in folder.glob("*.c"))
        for path in HERE.glob("*.c"):
            shutil.copy(path, folder)

    def run(self, *command, stdin=b"", check=True):
        if not command[0].startswith("./") and not shutil.which(command[0]):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{command[0]} is not installed")
        result = subprocess.run(command, cwd=self.folder, input=stdin, capture_output=True)
        assert not (check and result.returncode), result.stderr.decode()
        return (result.stdout + result.stderr).decode()

    def build(self, compiler, *arguments):
        self.run(compiler, *STRICT.split(), *arguments)

    def replace(self, name, old, new):
        source = (self.folder / name).read_text()
        assert old in source
        (self.folder / name).write_text(source.replace(old, new))


@pytest.fixture
def workshop(tmp_path):
    if sys.platform != "linux":
        pytest.skip("the C tests use Linux's toolchains")
    return Workshop(tmp_path / "core")
