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
# Protocols that the bridge's own memory cannot hold, or sends wrongly.
PROTOCOLS_OF_THE_HOST = {
    "mce": (
        "flags RC6|CONST_LENGTH; bits 37; header 2667 889; one 444 444; zero 444 444;"
        "rc6_mask 0x100000000; gap 105000",
        lambda n: 0x037FF07BFF - n,
    ),
    "rca": (
        "flags SPACE_ENC; bits 24; header 4000 4000; one 500 2000; zero 500 1000; ptrail 500;"
        "gap 8000",
        lambda n: (0xF00 | n) << 12 | 0x0FF - n,
    ),
    "jvc": (
        "flags SPACE_ENC|NO_HEAD_REP; bits 16; header 8400 4200; one 525 1575; zero 525 525;"
        "ptrail 525; gap 22000",
        lambda n: 0xC000 | n,
    ),
    "sharp": (
        "flags SPACE_ENC; bits 15; one 320 1800; zero 320 730; ptrail 320; gap 43000;"
        "toggle_mask 0x3FF; min_repeat 1",
        lambda n: 0x4002 | n << 2,
    ),
    "sony20": (
        "flags SPACE_ENC|CONST_LENGTH; bits 20; header 2400 600; one 1200 600; zero 600 600;"
        "gap 45000",
        lambda n: n << 13 | 0xB92,
    ),
}
_ALL_TOGGLES = TOGGLES | {"mce": 0x8000}
_MARKER = (3000, 3000, 6000, 3000, 3000)
_QUIET_US = 200_000


def configuration(protocol, names=tuple(KEYS)):
    """An lircd.conf for the remote "tv". A key with its toggle bit flipped is called KEY'."""
    timings, code = (PROTOCOLS | PROTOCOLS_OF_THE_HOST)[protocol]
    codes = [f"{name} {code(n):#x}" for n, name in enumerate(names)]
    if toggle := _ALL_TOGGLES.get(protocol):
        codes += [f"{name}' {code(n) ^ toggle:#x}" for n, name in enumerate(names)]
    lines = ["begin remote", "name tv", "eps 20", "aeps 100", *timings.split(";")]
    return "\n".join([*lines, "begin codes", *codes, "end codes", "end remote", ""])


def _lirc(conf, *command, pulses=""):
    """These tools write to the current folder."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "tv.conf").write_text(conf)
        (folder / "simsend.out").write_text(pulses)
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        return done.stdout, (folder / "simsend.out").read_text()


@cache
def encode(protocol, key, frames=3):
    """Marks and spaces of one press, held for ``frames``."""
    return encode_with(configuration(protocol), "-k", key, "-c", str(frames))


def encode_with(conf, *options):
    """What LIRC sends for a configuration: with no options, each of its keys in turn."""
    _, pulses = _lirc(conf, "irsimsend", *options, "tv.conf")
    durations = []
    for kind, duration in (line.split() for line in pulses.splitlines()):
        if (kind == "pulse") == (len(durations) % 2 == 0):
            durations.append(int(duration))
        elif durations:
            durations[-1] += int(duration)
    return tuple(durations[: len(durations) - 1 + len(durations) % 2])


def decode(protocol, durations):
    """The key of each frame that a television would see."""
    return decode_each(configuration(protocol), [durations])[0]


def decode_each(conf, presses):
    """For each press, the keys that LIRC decodes from it. A marker's code parts the presses."""
    lines = [f"space {_QUIET_US}"]
    for press in presses:
        for durations in filter(len, (press, _MARKER)):
            lines += [f"{('pulse', 'space')[n % 2]} {us}" for n, us in enumerate(durations)]
            lines.append(f"space {_QUIET_US}")
    conf += raw_configuration("marker", {"marker": _MARKER}, _QUIET_US // 2)
    out, _ = _lirc(conf, "irsimreceive", "tv.conf", "simsend.out", pulses="\n".join([*lines, ""]))
    decoded = " ".join(line.split()[2] for line in out.splitlines()).split("marker")
    assert len(decoded) == len(presses) + 1, "LIRC lost its place"
    return [names.split() for names in decoded[:-1]]


def raw_configuration(name, frames, gap_us):
    """A remote whose keys are known by their timings, with LIRC's usual tolerances."""
    lines = ["begin remote", f"name {name}", "flags RAW_CODES", "eps 30", "aeps 100"]
    lines += [f"gap {gap_us}", "begin raw_codes"]
    for key, frame in frames.items():
        lines += [f"name {key}", *map(str, frame)]
    return "\n".join([*lines, "end raw_codes", "end remote", ""])


def stretched(durations, by_us):
    """As a receiver gives them: marks longer, and spaces shorter."""
    return [us - by_us if n % 2 else us + by_us for n, us in enumerate(durations)]
