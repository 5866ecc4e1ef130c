"""The sensor's sketch, built with the real Arduino core and run on a simulated Uno."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tests.rigs.scripts import contractions

pytestmark = pytest.mark.toolchain

ROOT = Path(__file__).parents[2]
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
CORE_FILES = ("main.cpp", "wiring.c", "wiring_analog.c", "hooks.c", "Print.cpp")
CORE_FILES += ("HardwareSerial.cpp", "HardwareSerial0.cpp")
CYCLES_PER_US = 16
OVERFLOW_US = 1024  # of the timer behind micros()


@pytest.fixture(scope="module")
def uno(tmp_path_factory):
    """Gives the sketch voltages. Returns the log that it printed, and when it took each, in us."""
    folder, core = tmp_path_factory.mktemp("uno"), ARDUINO / "cores/arduino"
    build = [
        *("avr-gcc", "-mmcu=atmega328p", "-DF_CPU=16000000L", "-DARDUINO=10807", "-Os", "-flto"),
        *("-Wl,--gc-sections", f"-I{core}", f"-I{ARDUINO}/variants/standard", "-o", "sensor.elf"),
        *(core / name for name in CORE_FILES),
        *("-include", "Arduino.h", "-x", "c++", ROOT / "csrc/sensor/sensor.ino"),
    ]
    subprocess.run(build, cwd=folder, check=True)
    symbols = subprocess.check_output(["avr-nm", "sensor.elf"], cwd=folder, text=True)
    clock = int(re.search(r"(\w{4}) . timer0_overflow_count", symbols)[1], 16)
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "simavr"], text=True)
    source = ROOT / "tests/rigs/sensor_board.c"
    subprocess.run(["cc", "-o", folder / "uno", source, *flags.split(), "-lelf"], check=True)

    def run(millivolts, start_us=0):
        words = ["./uno", "sensor.elf", len(millivolts), clock, start_us // OVERFLOW_US, "log.txt"]
        given = " ".join(map(str, millivolts))
        done = subprocess.run(
            list(map(str, words)), cwd=folder, input=given, text=True, capture_output=True
        )
        assert done.returncode == 0
        return folder / "log.txt", np.array(done.stderr.split(), float) / CYCLES_PER_US

    return run


@pytest.mark.parametrize("start_us", [0, 2**32 - 400_000], ids=["at the start", "as micros wraps"])
def test_it_samples_every_millisecond_whatever_the_length_of_its_lines(uno, start_us):
    millivolts = np.r_[np.zeros(300, int), np.full(300, 5000), np.arange(0, 5000, 13)]
    log, times_us = uno(millivolts, start_us)
    assert np.loadtxt(log) == pytest.approx(millivolts * 1023 / 5000, abs=1)
    lateness_us = (times_us - 1000 * np.arange(len(times_us)))[1:]
    assert np.ptp(lateness_us) < 25


def test_twitches_on_its_pin_are_found_in_what_it_prints(uno, bmci):
    volts = 2.5 + 10 * contractions([(2.5, 0), (0.25, 0.3), (1, 0)], rate_hz=1000)
    log, _ = uno(np.clip(1000 * volts, 0, 5000).astype(int))
    found = bmci("gestures", log, "--rate", 1000, "--json").events("gesture")
    assert [(event["kind"], round(event["t"], 1)) for event in found] == [("short", 2.5)]
