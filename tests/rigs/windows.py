"""Windows programs under Wine, and bmci on conda-forge's Python for Windows.

Wine is not Windows: this finds what is missing, misnamed or locked there, and no more.
"""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from contextlib import contextmanager
from pathlib import Path

from packaging.requirements import Requirement

from tests.rigs.debian import PROJECT, run

COMPILER = "x86_64-w64-mingw32-gcc"
UNALIGNED = "-Wa,-muse-unaligned-vector-move"  # gcc cannot align Windows' stack for AVX
_WINDOWS = {"sys_platform": "win32", "platform_machine": "AMD64", "python_version": "3.11"}
_PIP = (sys.executable, "-m", "pip", "install", "--no-compile", "--upgrade")


@contextmanager
def wine(folder, **variables):
    """Keep a Windows of its own running in ``folder``. Yield the words that run a program in it."""
    # Without these libraries Wine neither offers downloads nor adds to the desktop's menu.
    left_out = "mscoree=;mshtml=;winemenubuilder.exe="
    own = {"WINEPREFIX": f"{folder}/wine", "WINEDEBUG": "-all", "WINEDLLOVERRIDES": left_out}
    env = (
        "env",
        *(f"{name}={value}" for name, value in ({"DISPLAY": ""} | own | variables).items()),
    )
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    Path(folder, "wine").mkdir(exist_ok=True)
    try:
        # Its services start here, or they would hold the first program's pipes open.
        subprocess.run([*env, "wineserver", "--persistent"], check=True, **quiet)
        subprocess.run([*env, "wine", "wineboot", "--init"], check=True, **quiet)
        yield [*env, "wine"]
    finally:
        subprocess.run([*env, "wineserver", "--kill"], **quiet)
        subprocess.run([*env, "wineserver", "--wait"], **quiet)
        shutil.rmtree(Path(folder, "wine"))  # 700 MB


def fetch_python(folder):
    """Raise OSError or SubprocessError if it cannot be had."""
    wanted = ("--platform=win-64", "--channel=conda-forge", "python=3.11")
    command = ["micromamba", "create", "--yes", "--prefix", folder / "python", *wanted]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    # It writes the new path into files that name the old one, which spoils a Windows library.
    (record,) = (folder / "python/conda-meta").glob("python-3*.json")
    unpacked = Path(json.loads(record.read_text())["extracted_package_dir"])
    for library in unpacked.glob("DLLs/*.pyd"):
        (folder / "python/DLLs" / library.name).unlink()
        shutil.copy(library, folder / "python/DLLs")


def install(folder):
    """Add bmci, from the working tree, to the fetched Python. Return the path of python.exe."""
    home, source = folder / "python", folder / "source"
    libraries = f"--target={home}/Lib/site-packages"
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
    wanted = [
        f"{one.name}{one.specifier}"
        for one in map(Requirement, project["dependencies"])
        if not one.marker or one.marker.evaluate(_WINDOWS)
    ]
    wheels = ("--platform=win_amd64", "--python-version=3.11", "--only-binary=:all:")
    # Wine 8 lacks functions that numpy 2 calls, and one that pyserial wants for its errors.
    run(*_PIP, libraries, *wheels, *wanted, "numpy<2", "colorama")
    ports = home / "Lib/site-packages/serial/tools/list_ports_windows.py"
    ports.write_text(ports.read_text().replace("cfgmgr32.CM_MapCrToWin32Err", "lambda *_: 0"))

    shutil.copytree(PROJECT, source, ignore=shutil.ignore_patterns(".*", "build", "*.so"))
    compiler = {
        "CC": COMPILER,
        "CFLAGS": f"-DMS_WIN64 -DNDEBUG {UNALIGNED} -I{home}/include",
        "LDSHARED": f"{COMPILER} -shared -static {home}/python311.dll",
        "SETUPTOOLS_EXT_SUFFIX": ".pyd",
    }
    run(*_PIP, libraries, "--no-deps", source, env=os.environ | compiler)
    return home / "python.exe"
