"""The Cython modules index C arrays unchecked, so they too run under ASan and UBSan."""

import shutil
import sys
import sysconfig
from pathlib import Path

import pytest

import bmci

pytestmark = pytest.mark.toolchain

FLAGS = "-std=c11 -O0 -shared -fPIC -fsanitize=address,undefined -fno-sanitize-recover=all -I."


def build(workshop, *sources):
    workshop.run(sys.executable, "-m", "cython", "-3", "-X", "auto_pickle=False", *sources)
    for source in map(Path, sources):
        code = [source.with_suffix(".c"), *(workshop.core if source.stem == "_core" else ())]
        python = f"-I{sysconfig.get_path('include')}"
        workshop.run("gcc", *FLAGS.split(), python, *code, "-o", source.with_suffix(".so"))


def run(workshop, check):
    runtime = workshop.run("gcc", "-print-file-name=libasan.so").strip()
    variables = f"LD_PRELOAD={runtime}", "ASAN_OPTIONS=detect_leaks=0", "PYTHONMALLOC=malloc"
    # AddressSanitizer cannot cope with the widest address randomisation of recent kernels.
    return workshop.run("setarch", "-R", "env", *variables, sys.executable, "run.py", check=check)


@pytest.mark.timeout(600)
def test_awkward_signals_stay_within_every_array_and_an_overrun_would_be_caught(workshop):
    folder, built = workshop.folder, shutil.ignore_patterns("*.so", "*.c", "__pycache__")
    shutil.copytree(Path(bmci.__file__).parent, folder / "bmci", ignore=built)
    shutil.copy(Path(__file__).with_name("hostile.py"), folder / "run.py")
    build(workshop, *(str(path.relative_to(folder)) for path in folder.rglob("*.pyx")))
    assert run(workshop, check=True) == f"{folder}/bmci/__init__.py frame gesture quality\n"

    binding = "bmci/dsp/_core.pyx"
    workshop.replace(binding, "empty(count, float32)", "empty(count // 2, float32)")
    build(workshop, binding)
    assert "heap-buffer-overflow" in run(workshop, check=False)
