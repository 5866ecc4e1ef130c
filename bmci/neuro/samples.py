"""A continuous recording, whether it is an array in memory or a file read as a stream."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bmci.errors import BmciError
from bmci.files import Signal
from bmci.neuro.arrays import Array, checked
from bmci.neuro.envelopes import Amplitudes, envelopes, frame_means

Recording = ArrayLike | Signal
HARMLESS_GAP_S = 0.1
_MUSCLE_BAND_HZ = (20.0, 450.0)
_LARGEST_GRID = 1024  # more columns than this, and than rows, is surely a transposed array


@dataclass(frozen=True)
class Samples:
    """Each call of ``blocks`` makes one pass. ``gaps`` are (start_s, end_s)."""

    names: tuple[str, ...]
    units: tuple[str, ...]
    rate_hz: float
    blocks: Callable[[], Iterator[Array]]
    gaps: Sequence[tuple[float, float]] = ()

    @classmethod
    def of(cls, source: Recording, name: str, rate_hz: float) -> "Samples":
        """An array is (samples, channels) at ``rate_hz``; its channels are named by number."""
        if isinstance(source, Signal):
            return cls(source.names, source.units, source.rate_hz, source.blocks, source.gaps)
        table = as_table(source, name)
        names = tuple(str(k + 1) for k in range(table.shape[1]))
        return cls(names, ("",) * len(names), rate_hz, lambda: iter([table]))

    def seconds(self) -> Iterator[Array]:
        """The samples a second at a time, and then what is left, even if that is nothing."""
        size, rest = round(self.rate_hz), np.empty((0, len(self.names)))
        for block in self.blocks():
            start = 0
            for end in range(size - len(rest), len(block) + 1, size):
                yield np.concatenate([rest, block[start:end]]) if len(rest) else block[start:end]
                start, rest = end, rest[:0]
            rest = np.concatenate([rest, block[start:]])
        yield rest

    def varying(self) -> Array:
        """Which channels are not flat. Most recordings settle this in their first second."""
        varies, first = np.zeros(len(self.names), bool), None
        for block in self.seconds():
            first = block[:1] if first is None else first
            varies |= (block != first).any(axis=0)
            if varies.all():
                break
        return varies

    def frames(self, emg: bool) -> Array:
        """A target at 100 Hz. Raw EMG is rectified and smoothed as the inputs are."""
        if not emg:
            return frame_means(np.concatenate(list(self.seconds())), self.rate_hz)
        band = (_MUSCLE_BAND_HZ[0], min(_MUSCLE_BAND_HZ[1], 0.45 * self.rate_hz))
        amplitudes = Amplitudes(self.rate_hz, len(self.names), [band], common_average=False)
        return np.concatenate(list(envelopes(amplitudes, self.seconds())))[:, 0]


def plain_unit(unit: str) -> str:
    """In lower case, and with either sign for micro as u."""
    return unit.casefold().replace("\u03bc", "u")


def as_table(values: ArrayLike, name: str, width: int | None = None) -> Array:
    """A single channel may come as a plain list of samples."""
    table = checked(values, name, "sample", "channel", last_optional=True, width=width)
    if width is None and table.shape[1] > max(len(table), _LARGEST_GRID):
        raise BmciError(
            f"{name} has the shape {table.shape}, so its axes look swapped. Give {name}.T, with "
            "time running down the rows."
        )
    return table
