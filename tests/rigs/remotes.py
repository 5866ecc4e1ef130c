"""Remote controls and televisions, played by LIRC's own encoder and decoder."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

from bmci.keys import KEYS

# Timings in microseconds, and the code of key number n.
PROTOCOLS = {
    "nec": (
        "flags SPACE_ENC|CONST_LENGTH; bits 32; header 9000 4500; one 560 1690; zero 560 560;"
        "ptrail 560; repeat 9000 2250; gap 108000",
        lambda n: 0x20DF0000 | n << 8 | 255 - n,
    ),
    "samsung": (
        "flags SPACE_ENC|CONST_LENGTH; bits 32; header 4500 4500; one 560 1690; zero 560 560;"
        "ptrail 560; gap 108000",
        lambda n: 0xE0E00000 | n << 8 | 255 - n,
    ),
    "sony": (
        "flags SPACE_ENC|CONST_LENGTH; bits 12; header 2400 600; one 1200 600; zero 600 600;"
        "gap 45000",
        lambda n: n << 5 | 0x10,
    ),
    "rc5": (
        "flags RC5|CONST_LENGTH; bits 13; plead 889; one 889 889; zero 889 889; gap 113792",
        lambda n: 0x1000 | n,
    ),
    "rc6": (
        "flags RC6|CONST_LENGTH; bits 21; header 2667 889; one 444 444; zero 444 444;"
        "rc6_mask 0x10000; gap 107000",
        lambda n: 0x0FFFFF - n,
    ),
    "panasonic": (
        "flags SPACE_ENC; bits 48; header 3456 1728; one 432 1296; zero 432 432; ptrail 432;"
        "gap 74000",
        lambda n: 0x400401000000 | n << 8 | n ^ 1,
    ),
}
TOGGLES = {"rc5": 0x800, "rc6": 0x10000}


def configuration(protocol, names=tuple(KEYS)):
    """An lircd.conf for the remote "tv". A key with its toggle bit flipped is called KEY'."""
    timings, code = PROTOCOLS[protocol]
    codes = [f"{name} {code(n):#x}" for n, name in enumerate(names)]
    if toggle := TOGGLES.get(protocol):
        codes += [f"{name}' {code(n) ^ toggle:#x}" for n, name in enumerate(names)]
    lines = ["begin remote", "name tv", "eps 20", "aeps 100", *timings.split(";")]
    return "\n".join([*lines, "begin codes", *codes, "end codes", "end remote", ""])


def _lirc(protocol, *command, pulses=""):
    """These tools write to the current folder."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "tv.conf").write_text(configuration(protocol))
        (folder / "simsend.out").write_text(pulses)
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        return done.stdout, (folder / "simsend.out").read_text()


@cache
def encode(protocol, key, frames=3):
    """Marks and spaces of one press, held for ``frames``."""
    _, pulses = _lirc(protocol, "irsimsend", "-k", key, "-c", str(frames), "tv.conf")
    durations = []
    for kind, duration in (line.split() for line in pulses.splitlines()):
        if (kind == "pulse") == (len(durations) % 2 == 0):
            durations.append(int(duration))
        elif durations:
            durations[-1] += int(duration)
    return tuple(durations[: len(durations) - 1 + len(durations) % 2])


def decode(protocol, durations):
    """The key of each frame that a television would see."""
    quiet = "space 200000\n"
    body = "".join(f"{('pulse', 'space')[n % 2]} {us}\n" for n, us in enumerate(durations))
    out, _ = _lirc(protocol, "irsimreceive", "tv.conf", "simsend.out", pulses=quiet + body + quiet)
    return [line.split()[2] for line in out.splitlines()]
