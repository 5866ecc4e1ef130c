"""WAV files: whole numbers of 8 to 32 bits or floats, scaled to +-1."""

import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from bmci.errors import BmciError
from bmci.files.binary import Matrix
from bmci.files.open_file import (
    Block,
    Channel,
    OpenFile,
    check_channel_count,
    cut_short,
    damaged,
)

MAX_CHUNKS = 1000
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_KINDS = {(_PCM, 1): "u1", (_PCM, 2): "i2", (_PCM, 3): "i3", (_PCM, 4): "i4"}
_KINDS |= {(_FLOAT, 4): "f4", (_FLOAT, 8): "f8"}
# What recorders put in the place of a length that they do not know yet (the last two: sox, ALSA).
_UNFINISHED = (0, 0xFFFFFFFF, 0x7FFFFFFF, 0x7FFFF000, 0x80000000)


def open_wav(path: Path) -> OpenFile:
    with path.open("rb") as file:
        order = ">" if file.read(12).startswith(b"RIFX") else "<"
        form, claimed = _find_samples(file, order)
        offset = file.tell()
    tag, count, rate_hz, _, frame_bytes, bits = struct.unpack_from(order + "HHIIHH", form)
    if tag == _EXTENSIBLE and len(form) >= 28:
        (tag,) = struct.unpack_from(order + "I", form, 24)
    if tag not in (_PCM, _FLOAT):
        raise BmciError(f"its sound is compressed (format {tag}). Save it as 16-bit PCM WAV.")
    check_channel_count(count)
    size = frame_bytes // count
    if (tag, size) not in _KINDS or frame_bytes % count or not 0 < bits <= 8 * size:
        raise damaged(f"its header gives {count} channels of {bits} bits in {frame_bytes} bytes")

    notes = []
    samples = (path.stat().st_size - offset) // frame_bytes
    if claimed in _UNFINISHED:
        notes.append("The header gives no length, so the file was read to its end.")
    elif samples < claimed // frame_bytes:
        notes.append(cut_short(samples, claimed // frame_bytes, "samples"))
    else:
        samples = claimed // frame_bytes
    matrix = Matrix(path, offset, order + _KINDS[tag, size], samples, count)
    zero, scale = 128 if size == 1 else 0, 1.0 if tag == _FLOAT else 2.0 ** (1 - 8 * size)

    def blocks(chosen: Sequence[int], *_: object) -> Iterator[Block]:
        return ((block - zero) * scale for block in matrix.blocks(chosen))

    names = {1: ["mono"], 2: ["left", "right"]}.get(count, [""] * count)
    return OpenFile([Channel(n) for n in names], lambda _: rate_hz, blocks, notes, full_scale=1.0)


def _find_samples(file: BinaryIO, order: str) -> tuple[bytes, int]:
    """Move to the first sample. Returns the format chunk and the bytes of samples claimed."""
    form, long_size = b"", None
    for _ in range(MAX_CHUNKS):
        if len(head := file.read(8)) < 8:
            break
        name, size = struct.unpack(order + "4sI", head)
        if name == b"data":
            if len(form) < 16:
                break
            return form, long_size or size
        body = file.read(min(size, 40))
        if name == b"fmt ":
            form = body
        elif name == b"ds64":  # RF64 keeps lengths above 4 GB here
            long_size = int.from_bytes(body[8:16], "little")
        file.seek(size - len(body) + size % 2, 1)
    raise damaged("its WAV header is incomplete")
