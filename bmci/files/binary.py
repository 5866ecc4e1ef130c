"""Samples stored as raw numbers, read a piece at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from bmci.files.open_file import BLOCK_VALUES, Block, damaged

Bytes = NDArray[np.uint8]


def records(path: Path, offset: int, count: int, size: int, step: int) -> Iterator[Bytes]:
    """``count`` records of ``size`` bytes, in arrays of shape (``step`` or fewer, size)."""
    with path.open("rb") as file:
        file.seek(offset)
        for first in range(0, count, step):
            yield read_exactly(file, min(step, count - first) * size).reshape(-1, size)


def numbers(raw: Bytes, kind: str) -> Block:
    """Decode the last axis. ``kind`` is a numpy type such as "<i2", or the 24-bit "<i3"."""
    if kind[1:] != "i3":
        return np.ascontiguousarray(raw).view(kind).astype(np.float64)
    padded = np.zeros((*raw.shape[:-1], raw.shape[-1] // 3, 4), np.uint8)
    triples = raw.reshape(*padded.shape[:-1], 3)
    padded[..., 1:] = triples if kind[0] == "<" else triples[..., ::-1]
    return np.asarray(padded.view("<i4")[..., 0] >> 8, np.float64)


@dataclass(frozen=True)
class Matrix:
    """Samples of several channels in a file: interleaved, or one whole channel after another."""

    path: Path
    offset: int
    kind: str
    samples: int
    channels: int
    interleaved: bool = True

    def blocks(self, chosen: Sequence[int], step: int = 0) -> Iterator[Block]:
        """The ``chosen`` channels, ``step`` samples at a time."""
        size, step = int(self.kind[2:]), step or BLOCK_VALUES // self.channels
        if self.interleaved:
            for raw in records(self.path, self.offset, self.samples, self.channels * size, step):
                block = numbers(raw, self.kind)
                yield block if list(chosen) == list(range(self.channels)) else block[:, chosen]
            return
        with self.path.open("rb") as file:
            for first in range(0, self.samples, step):
                rows = []
                for channel in chosen:
                    file.seek(self.offset + (channel * self.samples + first) * size)
                    rows.append(read_exactly(file, min(step, self.samples - first) * size))
                yield numbers(np.stack(rows), self.kind).T


def read_exactly(file: BinaryIO, size: int) -> Bytes:
    """The next ``size`` bytes, which the file was known to hold."""
    data = file.read(size)
    if len(data) < size:
        raise damaged("it became shorter while it was being read")
    return np.frombuffer(data, np.uint8)
