"""EDF, EDF+ and their 24-bit form BDF, read a few records at a time."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path

import numpy as np

from bmci.files.binary import Bytes, numbers, records
from bmci.files.gaps import Spreader
from bmci.files.open_file import (
    BLOCK_VALUES,
    Block,
    Channel,
    Note,
    OpenFile,
    check_channel_count,
    cut_short,
    damaged,
    header_number,
)
from bmci.system.text import decode

MAX_RECORD_BYTES = 256 << 20
# The header gives each field for all channels before the next field. Widths are in bytes.
_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "filters": 80,
    "samples a record": 8,
    "reserved": 32,
}


def open_edf(path: Path) -> OpenFile:
    with path.open("rb") as file:
        head = file.read(256)
        count = int(_number(head[252:256], "number of channels"))
        check_channel_count(count)
        fields = {name: [file.read(size) for _ in range(count)] for name, size in _FIELDS.items()}
    offset = 256 * (count + 1)
    if path.stat().st_size < offset:
        raise damaged("it ends inside its header")
    size = 3 if head[0] == 0xFF else 2
    record_s = _number(head[244:252], "record length")
    lengths = [int(_number(text, "samples a record")) for text in fields["samples a record"]]
    edges = [0, *accumulate(length * size for length in lengths)]
    if min(lengths) < 1 or edges[-1] > MAX_RECORD_BYTES:
        raise damaged(f"its records are not between 1 sample and {MAX_RECORD_BYTES >> 20} MB")
    labels = [_text(label) for label in fields["label"]]
    annotations = [i for i, label in enumerate(labels) if label[1:] == "DF Annotations"]
    signals = [i for i in range(count) if i not in annotations]
    if signals and record_s <= 0:
        raise damaged(f"its records last {record_s:g} s")

    notes = []
    claimed = int(_number(head[236:244], "number of records"))
    held = (path.stat().st_size - offset) // edges[-1]
    if held < claimed:
        notes.append(cut_short(held, claimed, "records"))
    elif held > claimed:
        notes.append(f"The header does not count all {held} records; all were read.")

    def part(raw: Bytes, index: int) -> Bytes:
        return raw[:, edges[index] : edges[index + 1]]

    def scaling(index: int) -> tuple[float, float]:
        low, high, bottom, top = (_number(fields[n][index], n) for n in list(_FIELDS)[3:7])
        if top == bottom or high == low:
            raise damaged(f"channel {labels[index]!r} has a range of zero")
        gain = (high - low) / (top - bottom)
        return gain, low - gain * bottom

    def blocks(chosen: Sequence[int], rate_hz: float, note: Note) -> Iterator[Block]:
        indices = [signals[channel] for channel in chosen]
        gains, zeros = np.array([scaling(index) for index in indices]).T
        length = lengths[indices[0]]
        spreader, last_s = Spreader(rate_hz, note), math.nan
        for raw in records(path, offset, held, edges[-1], 1 + BLOCK_VALUES // sum(lengths)):
            columns = [numbers(part(raw, index), f"<i{size}").ravel() for index in indices]
            block = np.stack(columns, axis=1) * gains + zeros
            missing = np.zeros(len(block))
            if annotations and head[193:197] == b"DF+D":  # records with pauses between them
                stamps = (row.tobytes().split(b"\x14")[0] for row in part(raw, annotations[0]))
                starts_s = [last_s, *(_number(stamp, "record's start") for stamp in stamps)]
                missing[::length] = np.rint((np.diff(starts_s) / record_s - 1) * length)
                last_s = starts_s[-1]
            yield from spreader.spread(block, missing)

    channels = [Channel(labels[i], _text(fields["unit"][i])) for i in signals]
    return OpenFile(channels, lambda channel: lengths[signals[channel]] / record_s, blocks, notes)


def _text(field: bytes) -> str:
    return decode(field.replace(b"\0", b" ")).strip()


def _number(field: bytes, name: str) -> float:
    return header_number(_text(field), name)
