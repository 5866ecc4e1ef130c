"""numpy's .npz archives. Nothing is ever unpickled."""

import math
import os
import struct
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bmci.errors import BmciError
from bmci.files.binary import Matrix
from bmci.files.clock import Clock, is_stamp, time_unit_s
from bmci.files.open_file import (
    BLOCK_VALUES,
    MAX_CHANNELS,
    MAX_MEMORY_BYTES,
    Block,
    Channel,
    OpenFile,
    UnknownRate,
    check_channel_count,
    damaged,
    reading,
)
from bmci.system.text import decode

# Smaller arrays are loaded, which also verifies their checksum.
STREAM_FROM_BYTES = 32 << 20
_RATE_KEYS = ("fs", "sfreq", "srate", "sr", "rate", "ratehz", "samplerate", "samplingrate")
_NAME_KEYS = ("channels", "chnames", "channelnames", "names", "labels", "columns")
_DATA_KEYS = ("data", "x", "signal", "signals", "samples")

Array = NDArray[Any]


@dataclass(frozen=True)
class _OnDisk:
    """A large uncompressed array, left where it is."""

    offset: int
    shape: tuple[int, ...]
    fortran: bool
    dtype: np.dtype[Any]


def load_arrays(path: str | os.PathLike[str]) -> dict[str, Array]:
    """Every array of an .npz file, by name."""
    with reading(Path(path)):
        arrays = _members(Path(path), stream=False)
    return {key: array for key, array in arrays.items() if isinstance(array, np.ndarray)}


def open_npz(path: Path) -> OpenFile:
    arrays = _members(path, stream=True)
    small = {_plain(key): array for key, array in arrays.items() if isinstance(array, np.ndarray)}
    lists = (small[key].ravel() for key in _NAME_KEYS if key in small)
    names = next((_texts(array) for array in lists if array.dtype.kind in "US"), [])
    series = {
        key: array
        for key, array in arrays.items()
        if array.dtype.kind in "iuf" and math.prod(array.shape) > 1
        if _plain(key) not in (*_RATE_KEYS, "channels")
    }
    if trials := [key for key, array in series.items() if len(array.shape) > 2]:
        raise BmciError(
            f"{trials[0]!r} holds separate trials, of shape {series[trials[0]].shape}. "
            "Give a continuous recording, or use `bmci eeg` for trials."
        )
    if not series:
        raise BmciError("it holds no array of samples. Save one as 'data', and its rate as 'fs'.")
    main = max(series, key=lambda key: (_plain(key) in _DATA_KEYS, math.prod(series[key].shape)))
    shape = series[main].shape
    samples = max(shape)
    if len(shape) == 2 and len(names) in shape:
        samples = shape[0] if shape[1] == len(names) else shape[1]

    def columns(key: str, chosen: Sequence[int], step: int) -> Iterator[Block]:
        array = series[key]
        upright, count = array.shape[0] == samples, math.prod(array.shape) // samples
        if isinstance(array, _OnDisk):
            kind, interleaved = array.dtype.str, upright != array.fortran
            return Matrix(path, array.offset, kind, samples, count, interleaved).blocks(
                chosen, step
            )
        table = (array if upright else array.T).reshape(samples, count)
        return (table[i : i + step, chosen].astype(np.float64) for i in range(0, samples, step))

    def start(key: str) -> Block:
        return next(columns(key, [0], BLOCK_VALUES))[:, 0]

    channels: list[Channel] = []
    notes, places, times = [], [], None
    for key, array in series.items():
        if samples not in array.shape:
            notes.append(f"{key!r} was left out: it does not have {samples} samples.")
        elif len(array.shape) == 1 and is_stamp(key, start(key)):
            times = key if time_unit_s(key) is not None else times
        else:
            count = math.prod(array.shape) // samples
            check_channel_count(len(channels) + count)
            own = [key] if count == 1 else [f"{key}_{index + 1}" for index in range(count)]
            if key == main and len(names) == count:
                own = names
            elif key == main and names and len(shape) == 2:
                raise BmciError(f"it has {len(names)} names for {count} channels. Save one each.")
            channels += [Channel(name) for name in own]
            places += [(key, index) for index in range(count)]

    def blocks(chosen: Sequence[int], *_: object) -> Iterator[Block]:
        wanted: dict[str, list[int]] = {}
        for channel in sorted(chosen):
            wanted.setdefault(places[channel][0], []).append(places[channel][1])
        order, step = np.argsort(np.argsort(chosen)), BLOCK_VALUES // len(channels)
        for parts in zip(*(columns(key, own, step) for key, own in wanted.items()), strict=True):
            yield np.hstack(parts)[:, order]

    def rate_hz(_: int) -> float:
        for key in _RATE_KEYS:
            if key in small and small[key].dtype.kind in "iuf" and np.unique(small[key]).size == 1:
                return float(small[key].flat[0])
        if times is None:
            raise UnknownRate("it has no 'fs' array to state its sampling rate")
        return Clock(times, start(times), time_unit_s(times)).rate_hz(None)

    return OpenFile(channels, rate_hz, blocks, notes)


def _members(path: Path, stream: bool) -> dict[str, Array | _OnDisk]:
    import zipfile

    arrays: dict[str, Array | _OnDisk] = {}
    loaded_bytes = 0
    with path.open("rb") as file, _unpacking(), zipfile.ZipFile(file) as archive:
        entries = [entry for entry in archive.infolist() if entry.filename.endswith(".npy")]
        if not 0 < len(entries) <= 2 * MAX_CHANNELS:
            raise BmciError(f"it holds {len(entries)} arrays. Save 1 to {2 * MAX_CHANNELS}.")
        for entry in entries:
            key = entry.filename.removesuffix(".npy")
            with archive.open(entry) as member:
                if np.lib.format.read_magic(member) == (1, 0):
                    shape, fortran, dtype = np.lib.format.read_array_header_1_0(member)
                else:
                    shape, fortran, dtype = np.lib.format.read_array_header_2_0(member)
                if dtype.hasobject:
                    raise BmciError(
                        f"{key!r} holds pickled Python objects, which are not safe to load. "
                        "Save it as an array of numbers, or of text with dtype=str."
                    )
                size = math.prod(shape) * dtype.itemsize
                if not dtype.itemsize or member.tell() + size != entry.file_size:
                    raise damaged(f"{key!r} does not have the size that its header claims")
                if stream and size >= STREAM_FROM_BYTES and entry.compress_size == entry.file_size:
                    # A member follows a 30-byte header that ends in the lengths of two fields.
                    start = member.tell() + entry.header_offset + 30
                    file.seek(entry.header_offset + 26)
                    start += sum(struct.unpack("<HH", file.read(4)))
                    arrays[key] = _OnDisk(start, shape, fortran, dtype)
                    continue
                loaded_bytes += size
                if loaded_bytes > MAX_MEMORY_BYTES:
                    raise BmciError(
                        f"it unpacks to more than the limit of {MAX_MEMORY_BYTES >> 30} GB. "
                        "Save a shorter part."
                    )
                member.seek(0)
                arrays[key] = np.lib.format.read_array(member, allow_pickle=False)
    return arrays


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (BmciError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib and numpy raise a dozen kinds for a damaged archive
        raise BmciError(f"it is not a whole .npz file ({error}). Save it again.") from None


def _plain(key: str) -> str:
    return key.lower().replace("_", "")


def _texts(array: Array) -> list[str]:
    check_channel_count(max(1, len(array)))
    return [(decode(x) if isinstance(x, bytes) else x).strip() for x in array.tolist()]
