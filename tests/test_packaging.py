"""The package as a stranger gets it: from a clean clone, in an empty environment."""

import os
import re
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

from tests.rigs.screen import virtual_screen

ROOT = Path(__file__).parents[1]
pytestmark = [pytest.mark.packaging, pytest.mark.timeout(1200)]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout


@pytest.fixture
def clone(tmp_path):
    run("git", "clone", "--quiet", ROOT, tmp_path / "clone")
    return tmp_path / "clone"


def wheel_from_sdist(clone):
    run(sys.executable, "-m", "build", clone)  # it builds the wheel from the sdist
    (wheel,) = clone.glob("dist/*.whl")
    names = set(zipfile.ZipFile(wheel).namelist())
    assert {"bmci/py.typed", "bmci_gui/py.typed", "bmci/dsp/_core.pyi"} <= names
    return wheel


@pytest.mark.parametrize("package", [wheel_from_sdist, lambda clone: f"git+file://{clone}"])
def test_it_installs_and_runs_outside_the_checkout(clone, tmp_path, package):
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / "bin"
    run(scripts / "pip", "install", package(clone))
    (empty := tmp_path / "empty").mkdir()

    def bmci(*words):
        return run(scripts / "bmci", *words, cwd=empty)

    assert "Command: Channel up" in bmci("run", "--source", "demo", "--fast", "--seconds", "30")
    assert "simulated user" in bmci("run", "--source", "demo", "--quiet", "--seconds", "1")
    assert "PyAudio" in bmci("devices")
    bmci("train", "--source", "demo", "--fast", "--seconds", "60")
    bmci("report")
    bmci("bridge", "flash", "--hex", "bridge.hex")
    assert (empty / "bridge.hex").read_text().startswith(":")
    with virtual_screen() as display:
        window = (scripts / "bmci-gui", "--seconds", "2", "--quiet", "--json")
        assert '"summary"' in run(*window, cwd=empty, env=os.environ | {"DISPLAY": display})


def test_the_readmes_commands_work_in_a_clean_clone(clone):
    blocks = re.findall(r"```sh\n(.*?)```", (clone / "README.md").read_text(), re.DOTALL)
    commands = [line.partition("#")[0].strip() for block in blocks for line in block.splitlines()]
    assert commands[:2] == ["./run", "./run test"]
    env = os.environ | {"DISPLAY": "", "WAYLAND_DISPLAY": ""}
    assert "Command: " in run("./run", "--quiet", cwd=clone, env=env)
    # The whole suite is what CI runs next.
    assert " passed" in run("./run", "test", "tests/cli/test_help.py", cwd=clone, env=env)
    for command in commands[2:]:
        run("bash", "-c", command, cwd=clone, env=env)
