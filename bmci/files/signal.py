"""The one result type: some channels of a recording, at one rate, with no holes."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bmci.errors import BmciError
from bmci.files.gaps import bridged
from bmci.files.open_file import MAX_MEMORY_BYTES, Block, Note, reading

MAX_GAPS = 10_000


@dataclass(frozen=True, eq=False)
class Signal:
    """Channels chosen from a file.

    ``notes`` are sentences for the user, complete once the blocks have been read. ``gaps`` are the
    first ``MAX_GAPS`` bridged stretches as (start_s, end_s); each is listed before the block that
    holds it is handed out. ``full_scale`` is the level at which the recorder clips, where known.
    """

    path: Path
    names: tuple[str, ...]
    units: tuple[str, ...]
    rate_hz: float
    full_scale: float | None
    notes: list[str]
    _source: Callable[[Note], Iterator[Block]] = field(repr=False)
    gaps: list[tuple[float, float]] = field(default_factory=list)
    _counts: Counter[str] = field(default_factory=Counter, repr=False)

    @property
    def bridged_share(self) -> float:
        """The share of the samples that were made up to bridge gaps, once a pass has ended."""
        return self._counts["bridged"] / max(self._counts["samples"], 1)

    def blocks(self) -> Iterator[Block]:
        """One pass in bounded memory: finite float64 arrays of shape (samples, channels)."""
        tally = _Tally(self)
        blocks = bridged(self._source(self._note), tally.add)
        while True:
            with reading(self.path):
                if (block := next(blocks, None)) is None:
                    tally.finish(self._note)
                    self._counts["bridged"], self._counts["samples"] = tally.missing, tally.samples
                    return
            yield np.ascontiguousarray(block)

    def read(self) -> Block:
        """All the samples at once, in shape (samples, channels)."""
        data = bytearray()  # grows in place, where joining blocks would need twice the memory
        for block in self.blocks():
            with reading(self.path):
                if len(data) + block.nbytes > MAX_MEMORY_BYTES:
                    raise BmciError(
                        f"its samples need more than the limit of {MAX_MEMORY_BYTES >> 30} GB. "
                        "Choose fewer channels or a shorter recording."
                    )
                data += block.data
        return np.frombuffer(data, np.float64).reshape(-1, len(self.names))

    def _note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)


class _Tally:
    """Counts the holes of one pass. A later pass writes the same gaps over the same places."""

    def __init__(self, signal: Signal) -> None:
        self.signal = signal
        self.seen = np.zeros(len(signal.names), bool)
        self.samples = self.missing = self.count = self.longest = 0
        self.start = self.end = -1

    def add(self, holes: NDArray[np.bool_]) -> None:
        if not holes.any():
            self.seen[:] = True
            self.samples += len(holes)
            return
        self.seen |= ~holes.all(axis=0)
        edges = np.flatnonzero(np.diff(holes.any(axis=1), prepend=False, append=False))
        for start, end in (edges + self.samples).reshape(-1, 2).tolist():
            if start != self.end:
                self.start, self.count = start, self.count + 1
            self.end = end
            self.missing += end - start
            self.longest = max(self.longest, end - self.start)
            if self.count <= MAX_GAPS:
                gap = (self.start / self.signal.rate_hz, end / self.signal.rate_hz)
                self.signal.gaps[self.count - 1 : self.count] = [gap]
        self.samples += len(holes)

    def finish(self, note: Note) -> None:
        if not self.seen.all():
            name = self.signal.names[self.seen.argmin()]
            raise BmciError(f"it has no samples in {name!r}. Choose another channel or file.")
        if self.count:
            note(
                f"Bridged {self.count} gap{'s' * (self.count > 1)} of missing samples, "
                f"{self.missing} of {self.samples} in all; "
                f"the longest lasts {self.longest / self.signal.rate_hz:.4g} s."
            )
