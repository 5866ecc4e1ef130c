"""Building the IR bridge's firmware, and writing it to an Arduino."""

import re
import shutil
import subprocess
from pathlib import Path

from bmci.errors import BmciError

# Each bootloader's speed. Most Nano clones still come with the old one.
BOARDS = {"uno": 115200, "nano": 115200, "nano-old": 57600}

_FLAGS = "-mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -Os -Wall -Wextra -Wshadow -Werror"
_INSTALL = "On Debian, Ubuntu or Raspberry Pi OS: sudo apt install gcc-avr avr-libc avrdude"
_TIMEOUT_S = 120


def build(folder: Path) -> Path:
    """Compile into ``folder`` and return the ELF file."""
    package = Path(__file__).resolve().parents[1]
    places = package / "firmware", package.parent / "csrc" / "bridge"
    sources = next(filter(None, (sorted(place.glob("*.c")) for place in places)), None)
    if not sources:
        raise BmciError("The firmware's source is missing. Install bmci again.")
    elf = folder / "bridge.elf"
    if complaint := _run("avr-gcc", *_FLAGS.split(), "-o", elf, *sources):
        raise BmciError(f"The firmware did not build ({complaint}). {_INSTALL}")
    return elf


def build_hex(folder: Path) -> Path:
    """Like ``build``, in the format that every programmer reads."""
    image = folder / "bridge.hex"
    if complaint := _run("avr-objcopy", "-O", "ihex", "-R", ".eeprom", build(folder), image):
        raise BmciError(f"The firmware could not be converted ({complaint}). {_INSTALL}")
    return image


def flash(image: Path, device: str, board: str | None) -> None:
    """Write and verify ``image``; with no ``board``, try each bootloader. Learned keys stay."""
    for baud in dict.fromkeys([BOARDS[board]] if board else BOARDS.values()):
        options = f"-q -p atmega328p -c arduino -b {baud} -D -x attempts=3".split()
        if not (complaint := _run("avrdude", *options, "-P", device, "-U", f"flash:w:{image}:i")):
            return
    raise BmciError(
        f"The board on {device} could not be flashed ({complaint}). Check that it is an Uno or a "
        "Nano on a USB data cable, and take any Bluetooth module off pins 0 and 1 meanwhile."
    )


def _run(tool: str, *words: str | Path) -> str:
    """Return the tool's first complaint, or nothing if it succeeded."""
    if not shutil.which(tool):
        raise BmciError(f"{tool} is not installed. {_INSTALL}")
    try:
        done = subprocess.run(
            [tool, *words], capture_output=True, text=True, errors="replace", timeout=_TIMEOUT_S
        )
    except subprocess.TimeoutExpired:
        return f"{tool} did not finish"
    if done.returncode == 0:
        return ""
    complaints = re.findall(r"^.*(?:error|not in sync|can't).*$", done.stderr, re.MULTILINE)
    # avrdude also complains of a port with no modem lines, and carries on.
    return next((line.strip() for line in complaints if "ioctl" not in line), f"{tool} failed")
