"""The core, built with warnings as errors for each target, gives the right numbers."""

import platform

import numpy as np
import pytest
from scipy import signal

from bmci import dsp
from bmci.dsp._polyphase import plan
from tests.rigs import windows

pytestmark = pytest.mark.toolchain

SANITIZE = ["-Og", "-g", "-fsanitize=address,undefined,float-cast-overflow"]
TARGETS = {
    "asan-ubsan": (["gcc", *SANITIZE, "-fno-sanitize-recover=all"], [], dsp.kernels()),
    "clang": (["clang", "-O3"], [], dsp.kernels()),
    "aarch64": (
        ["aarch64-linux-gnu-gcc", "-O3", "-static"],
        ["qemu-aarch64"],
        ("neon", "portable"),
    ),
    "armhf": (
        ["arm-linux-gnueabihf-gcc", "-O3", "-static", "-mfpu=neon"],
        ["qemu-arm"],
        ("portable",),
    ),
}
if platform.machine() == "x86_64":
    TARGETS["x86-64-without-avx"] = (
        ["gcc", "-O3"],
        ["qemu-x86_64", "-cpu", "core2duo"],
        ("sse2", "portable"),
    )
RATES = ["48000", "44100", "1259.259"]
SOS = np.array([dsp.design.bandpass(4000, *band) for band in [(80, 100), (130, 150), (20, 450)]])


def write_inputs(folder):
    """The same signal in three formats; the floats have a hole where the integers hold still."""
    x = np.round(np.random.default_rng(0).normal(500, 50, 22010))
    x += np.round(900 * np.sin(2 * np.pi * 50.3 / 4000 * np.arange(len(x))))
    x[8950:9030] = x[8949]
    damaged = x.copy()
    damaged[9015:9017] = np.nan, np.inf
    x.astype("int16").tofile(folder / "x.int16")
    for name in ("float32", "float64"):
        damaged.astype(name).tofile(folder / f"x.{name}")
    SOS.tofile(folder / "sos")
    for rate in RATES:
        up, down, taps = plan(float(rate), 4000)
        np.uint32([up, down, len(taps) - 1, taps.shape[1]]).tofile(folder / f"{rate}.plan")
        taps.tofile(folder / f"{rate}.taps")
    return x


def expected_of_each_kernel(x):
    squares = np.array([signal.sosfilt(sos, x[: 19 * 1125]) ** 2 for sos in SOS])
    bank = [signal.sosfilt(sos, x.reshape(-1, 31), axis=0) for sos in SOS]
    yield "power", squares.reshape(3, 19, 1125).mean(axis=2).T
    yield "bank", abs(np.stack(bank, axis=1))
    yield "fan", abs(np.stack([signal.sosfilt(sos, x) for sos in SOS], axis=1))
    for rate in RATES:
        resampler = dsp.Resampler(float(rate), kernel="portable")
        yield rate, np.concatenate([resampler.process(x), resampler.flush()])


@pytest.mark.parametrize("target", TARGETS)
def test_every_kernel_is_right(workshop, target):
    check_kernels(workshop, *TARGETS[target])


@pytest.mark.skipif(platform.machine() != "x86_64", reason="Wine runs amd64 programs")
@pytest.mark.timeout(600)
def test_every_kernel_is_right_on_windows(workshop, needs, tmp_path):
    needs("wine", windows.COMPILER)
    compiler = [windows.COMPILER, windows.UNALIGNED, "-O3", "-static"]
    with windows.wine(tmp_path) as wine:
        check_kernels(workshop, compiler, wine, dsp.kernels(), ".exe")


def check_kernels(workshop, compiler, emulator, kernels, suffix=""):
    workshop.build(*compiler, "-c", *workshop.core)
    objects = [name.replace(".c", ".o") for name in workshop.core]
    for program in ("exercise", "ring_threads"):
        workshop.build(*compiler, f"{program}.c", *objects, "-lm", "-pthread", "-o", program)
    x = write_inputs(workshop.folder)
    workshop.run(*emulator, f"./ring_threads{suffix}")
    assert tuple(workshop.run(*emulator, f"./exercise{suffix}", *RATES).split()) == kernels

    expected = {f"{name}.{k}": y for name, y in expected_of_each_kernel(x) for k in kernels}
    expected["deviation.portable"] = dsp.Deviation(2048).process(x)
    expected["hum.portable"] = dsp.HumCanceller(4000).process(x)
    expected["spectrum.portable"] = abs(np.fft.rfft(x[:333] ** 2, 1000)) ** 2
    for name, y in expected.items():
        result = np.fromfile(workshop.folder / name)
        np.testing.assert_allclose(result, y.ravel(), rtol=1e-6, atol=1e-8, err_msg=name)


def run_under_tsan(workshop, check):
    sources = "ring_threads.c", "ring.c", "samples.c"
    workshop.build("gcc", "-O1", "-g", "-fsanitize=thread", *sources, "-pthread", "-o", "threads")
    # ThreadSanitizer cannot cope with the widest address randomisation of recent kernels.
    return workshop.run("setarch", "-R", "./threads", check=check)


def test_the_ring_has_no_data_race(workshop):
    assert run_under_tsan(workshop, check=True) == ""


@pytest.mark.parametrize("index", ["head", "tail"])
def test_a_missing_barrier_would_be_caught(workshop, index):
    store = f"({index} + count) % ring->slots, memory_order_"
    workshop.replace("ring.c", store + "release", store + "relaxed")
    assert "data race" in run_under_tsan(workshop, check=False)
