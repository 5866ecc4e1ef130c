"""Windows programs under Wine, and bmci on conda-forge's Python for Windows.

    python -m tests.rigs.windows FOLDER

builds bmci from the working tree with MinGW, and leaves FOLDER/python, which takes Python's
arguments. Wine is not Windows: this finds what is missing or misnamed there, and no more.
"""

import os
import shlex
import shutil
import subprocess
import sys
import tomllib
from contextlib import contextmanager
from pathlib import Path

from packaging.requirements import Requirement

from tests.rigs.debian import PROJECT, run

COMPILER = "x86_64-w64-mingw32-gcc"
_WINDOWS = {"sys_platform": "win32", "platform_machine": "AMD64", "python_version": "3.11"}
_PIP = (sys.executable, "-m", "pip", "install", "--no-compile", "--upgrade")


def _variables(folder):
    # Without these libraries Wine neither offers downloads nor adds to the desktop's menu.
    left_out = "mscoree=;mshtml=;winemenubuilder.exe="
    return {"WINEPREFIX": f"{folder}/wine", "WINEDEBUG": "-all", "WINEDLLOVERRIDES": left_out}


@contextmanager
def wine(folder):
    """Keep a Windows of its own running in ``folder``. Yield the words that run a program in it."""
    env = ("env", *(f"{name}={value}" for name, value in _variables(folder).items()))
    quiet = {
        "stdin": subprocess.DEVNULL,
        "stdout": subprocess.DEVNULL,
        "stderr": subprocess.DEVNULL,
    }
    Path(folder, "wine").mkdir(exist_ok=True)
    try:
        # Its services start here, or they would hold the first program's pipes open.
        subprocess.run([*env, "wineserver", "--persistent"], check=True, **quiet)
        subprocess.run([*env, "DISPLAY=", "wine", "wineboot", "--init"], check=True, **quiet)
        yield [*env, "wine"]
    finally:
        subprocess.run([*env, "wineserver", "--kill"], **quiet)
        subprocess.run([*env, "wineserver", "--wait"], **quiet)
        shutil.rmtree(Path(folder, "wine"))  # 700 MB


def install(folder):
    """Return the path of python.exe."""
    home = Path(folder).resolve() / "conda"
    libraries = f"--target={home}/Lib/site-packages"
    if not home.exists():
        conda = ("--yes", "--platform=win-64", "--channel=conda-forge", "python=3.11")
        run("micromamba", "create", "--prefix", home, *conda)
        project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
        wanted = [
            f"{one.name}{one.specifier}"
            for one in map(Requirement, project["dependencies"])
            if not one.marker or one.marker.evaluate(_WINDOWS)
        ]
        wheels = ("--platform=win_amd64", "--python-version=3.11", "--only-binary=:all:")
        # numpy 2 calls functions that Wine 8 lacks.
        run(*_PIP, libraries, *wheels, *wanted, "numpy<2", "colorama")
    source = home.parent / "source"
    shutil.rmtree(source, ignore_errors=True)
    shutil.copytree(PROJECT, source, ignore=shutil.ignore_patterns(".*", "build", "*.so"))
    compiler = {
        "CC": COMPILER,
        "CFLAGS": f"-DMS_WIN64 -DNDEBUG -I{home}/include",
        "LDSHARED": f"{COMPILER} -shared -static {home}/python311.dll",
        "SETUPTOOLS_EXT_SUFFIX": ".pyd",
    }
    run(*_PIP, libraries, "--no-deps", source, env=os.environ | compiler)
    return home / "python.exe"


if __name__ == "__main__":
    python, script = install(sys.argv[1]), Path(sys.argv[1], "python").resolve()
    words = [f"{name}={value}" for name, value in _variables(script.parent).items()]
    script.write_text(f'#!/bin/sh\nexec env {shlex.join([*words, "wine", str(python)])} "$@"\n')
    script.chmod(0o755)
    print(script)
