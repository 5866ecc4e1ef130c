"""The whole arm64 package under qemu, on Debian 12's Python and numpy: the oldest that it takes."""

import os
import shutil
from functools import partial

import pytest

from tests.rigs import arm64
from tests.rigs.debian import run
from tests.rigs.installed import (
    assert_same_events,
    check_the_word_list,
    compare_decisions,
    events_of,
    use_every_library,
)
from tests.rigs.screen import virtual_screen

pytestmark = [pytest.mark.packaging, pytest.mark.timeout(1800)]


@pytest.fixture(scope="module")
def folder(needs, tmp_path_factory):
    needs("mmdebstrap", "qemu-aarch64", "aarch64-linux-gnu-gcc", root=True)
    yield (installed := arm64.install(tmp_path_factory.mktemp("arm64")))
    shutil.rmtree(installed)


@pytest.fixture
def bmci(folder, tmp_path):
    return partial(run, folder / "bmci", cwd=tmp_path)


def test_it_runs_on_the_neon_kernel(folder, bmci, tmp_path):
    python = partial(run, folder / "python", cwd=tmp_path)
    assert python("-c", "import bmci.dsp, pyaudio; print(bmci.dsp.kernels()[0])") == "neon\n"
    check_the_word_list(python)
    use_every_library(bmci)


def test_it_decides_as_this_computer_does(bmci, data):
    compare_decisions(bmci, data)


def test_it_decodes_as_this_computer_does(bmci, data):
    (grip,) = (data / "neuro/ecog_gripforce").glob("*.vhdr")
    words = ("ecog", "decode", grip, "--inputs", "ECOG_RIGHT_[01]", "--target", "MOV_RIGHT")
    assert any(event["event"] == "score" for event in assert_same_events(bmci, *words))


def test_the_window_opens(folder, tmp_path):
    with virtual_screen() as display:
        window = (folder / "bmci-gui", "--source=demo", "--seconds=2", "--quiet", "--json")
        output = run(*window, cwd=tmp_path, env=os.environ | {"DISPLAY": display})
    assert events_of(output, "shown") and events_of(output, "summary")
