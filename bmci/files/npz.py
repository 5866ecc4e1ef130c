"""numpy's .npz archives and bare .npy arrays. Nothing is ever unpickled."""

import math
import os
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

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

NPY_MAGIC = b"\x93NUMPY"
# Smaller arrays are loaded, which also verifies their checksum.
STREAM_FROM_BYTES = 32 << 20
RATE_KEYS = ("fs", "sfreq", "srate", "sr", "rate", "ratehz", "samplerate", "samplingrate")
NAME_KEYS = ("channels", "chnames", "channelnames", "names", "labels", "columns", "clab")
DATA_KEYS = ("data", "x", "signal", "signals", "samples")

Array = NDArray[Any]


@dataclass(frozen=True)
class _OnDisk:
    """An uncompressed array, left where it is."""

    offset: int
    shape: tuple[int, ...]
    fortran: bool
    dtype: np.dtype[Any]

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize


def load_arrays(path: str | os.PathLike[str]) -> dict[str, Array]:
    """Every array of an .npz file, by name. The one array of an .npy file is named "data"."""
    path = Path(path)
    with reading(path), path.open("rb") as file:
        start = file.read(len(NPY_MAGIC))
        if start == NPY_MAGIC:
            file.seek(0)
            with _unpacking(".npy"):
                _check_memory(_read_header("data", file, 0, path.stat().st_size).nbytes)
                return {"data": np.load(path, allow_pickle=False)}
        if not start.startswith(b"PK"):
            raise BmciError("it is not an .npz or .npy file.")
        arrays = _members(path, stream=False)
    return {key: array for key, array in arrays.items() if isinstance(array, np.ndarray)}


def open_npz(path: Path) -> OpenFile:
    """An archive of samples, with their rate and names beside them."""
    return open_arrays(path, _members(path, stream=True))


def open_npy(path: Path) -> OpenFile:
    """One array of samples, which has neither rate nor names."""
    with path.open("rb") as file, _unpacking(".npy"):
        array = _read_header("data", file, 0, path.stat().st_size)
    return open_arrays(path, {"data": array})


def open_arrays(path: Path, arrays: Mapping[str, Array | _OnDisk]) -> OpenFile:
    """Tell the samples, their names, and their rate or times apart among named arrays."""
    small = {
        plain_key(key): array for key, array in arrays.items() if isinstance(array, np.ndarray)
    }
    lists = (small[key].ravel() for key in NAME_KEYS if key in small)
    names = next((_texts(array) for array in lists if array.dtype.kind in "US"), [])
    series = _series(arrays)
    main = max(series, key=lambda key: (plain_key(key) in DATA_KEYS, math.prod(series[key].shape)))
    shape = series[main].shape
    samples = max(shape)
    if len(shape) == 2 and len(names) in shape:
        samples = shape[0] if shape[1] == len(names) else shape[1]

    def columns(key: str, chosen: Sequence[int], step: int) -> Iterator[Block]:
        array = series[key]
        upright, count = array.shape[0] == samples, math.prod(array.shape) // samples
        if isinstance(array, _OnDisk):
            interleaved = upright != array.fortran
            matrix = Matrix(path, array.offset, array.dtype.str, samples, count, interleaved)
            return matrix.blocks(chosen, step)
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
            if time_unit_s(key) is not None:
                times = key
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
            key, column = places[channel]
            wanted.setdefault(key, []).append(column)
        order_asked = np.argsort(np.argsort(chosen))
        step = BLOCK_VALUES // len(channels)
        for parts in zip(*(columns(key, own, step) for key, own in wanted.items()), strict=True):
            yield np.hstack(parts)[:, order_asked]

    def rate_hz(_: int) -> float:
        for key in RATE_KEYS:
            if key in small and small[key].dtype.kind in "iuf" and np.unique(small[key]).size == 1:
                return float(small[key].flat[0])
        if times is None:
            raise UnknownRate("it has no 'fs' array to state its sampling rate")
        return Clock(times, start(times), time_unit_s(times)).rate_hz(None)

    return OpenFile(channels, rate_hz, blocks, notes)


def _series(arrays: Mapping[str, Array | _OnDisk]) -> dict[str, Array | _OnDisk]:
    """The arrays that could be samples."""
    series = {
        key: array
        for key, array in arrays.items()
        if array.dtype.kind in "iuf" and math.prod(array.shape) > 1
        if plain_key(key) not in (*RATE_KEYS, "channels")
    }
    if trials := [key for key, array in series.items() if len(array.shape) > 2]:
        raise BmciError(
            f"{trials[0]!r} holds separate trials, of shape {series[trials[0]].shape}. "
            "Give a continuous recording, or use `bmci eeg` for trials."
        )
    if not series:
        raise BmciError("it holds no array of samples. Save one as 'data', and its rate as 'fs'.")
    return series


def _members(path: Path, stream: bool) -> dict[str, Array | _OnDisk]:
    arrays: dict[str, Array | _OnDisk] = {}
    loaded_bytes = 0
    with path.open("rb") as file, _unpacking(".npz"), zipfile.ZipFile(file) as archive:
        entries = [entry for entry in archive.infolist() if entry.filename.endswith(".npy")]
        if not 0 < len(entries) <= 2 * MAX_CHANNELS:
            raise BmciError(f"it holds {len(entries)} arrays. Save 1 to {2 * MAX_CHANNELS}.")
        for entry in entries:
            key = entry.filename.removesuffix(".npy")
            with archive.open(entry) as member:
                # Opening a member leaves the file at the member's first byte.
                array = _read_header(key, member, file.tell(), entry.file_size)
                stored = entry.compress_type == zipfile.ZIP_STORED
                if stream and stored and array.nbytes >= STREAM_FROM_BYTES:
                    arrays[key] = array
                    continue
                loaded_bytes += array.nbytes
                _check_memory(loaded_bytes)
                member.seek(0)
                arrays[key] = np.lib.format.read_array(member, allow_pickle=False)
    return arrays


def _check_memory(size: int) -> None:
    if size > MAX_MEMORY_BYTES:
        raise BmciError(
            f"it unpacks to more than the limit of {MAX_MEMORY_BYTES >> 30} GB. "
            "Save a shorter part."
        )


def _read_header(key: str, npy: IO[bytes], offset: int, size: int) -> _OnDisk:
    """Check the header of an array that takes ``size`` bytes of the file, from ``offset``."""
    if np.lib.format.read_magic(npy) == (1, 0):
        shape, fortran, dtype = np.lib.format.read_array_header_1_0(npy)
    else:
        shape, fortran, dtype = np.lib.format.read_array_header_2_0(npy)
    if dtype.hasobject:
        raise BmciError(
            f"{key!r} holds pickled Python objects, which are not safe to load. "
            "Save it as an array of numbers, or of text with dtype=str."
        )
    array = _OnDisk(offset + npy.tell(), shape, fortran, dtype)
    if not dtype.itemsize or npy.tell() + array.nbytes != size:
        raise damaged(f"{key!r} does not have the size that its header claims")
    return array


@contextmanager
def _unpacking(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (BmciError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib and numpy raise a dozen kinds for a damaged archive
        raise BmciError(f"it is not a whole {kind} file ({error}). Save it again.") from None


def plain_key(key: str) -> str:
    """An array's name as the lists of known names spell it."""
    return key.lower().replace("_", "")


def _texts(array: Array) -> list[str]:
    check_channel_count(max(1, len(array)))
    return [(decode(x) if isinstance(x, bytes) else x).strip() for x in array.tolist()]
