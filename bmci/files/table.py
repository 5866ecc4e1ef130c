"""Text tables from any program: finding the numbers, and what each column is."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import mode

import numpy as np

from bmci.errors import BmciError
from bmci.files import clock
from bmci.files.cells import Dialect, find_dialect
from bmci.files.clock import Clock, Counter
from bmci.files.gaps import Spreader
from bmci.files.heading import read_heading
from bmci.files.open_file import (
    Block,
    Channel,
    Note,
    OpenFile,
    UnknownRate,
    check_channel_count,
)
from bmci.files.rows import REMARKS, Body
from bmci.system.text import chunks

MAX_HEADING_LINES = 2000
_SAMPLE_CHARS, _SAMPLE_CELLS = 1 << 21, 10_000
_RATE_ROWS = 100_000


def open_table(path: Path) -> OpenFile:
    table = _Table(path)
    return OpenFile(table.channels, table.rate_hz, table.blocks, table.notes)


class _Table:
    def __init__(self, path: Path) -> None:
        self.notes: list[str] = []
        lines = _first_lines(path)
        dialect = find_dialect(lines, self.notes.append)
        start, rows = _find_samples(lines, dialect, self.notes.append)
        # Rows may end in spare separators or a remark, and short channels may leave them early.
        ends = sorted(max(i + 1 for i, cell in enumerate(row) if cell) for row in rows)
        filled = ends[len(ends) * 9 // 10]
        self.columns = read_heading(lines[:start], dialect, filled, self.notes.append)
        check_channel_count(len(self.columns))

        self.sample: dict[int, Block] = {}
        self.of_day: set[int] = set()
        for index in range(len(self.columns)):
            cells = [row[index] if index < len(row) else "" for row in rows]
            values = [dialect.value(cell) for cell in cells]
            numbers = np.array(values, np.float64)
            if values.count(None) <= np.isfinite(numbers).sum() or np.isfinite(numbers[:20]).all():
                self.sample[index] = numbers
                if sum(":" in cell for cell in cells) > len(cells) / 2:
                    self.of_day.add(index)
        if not self.sample:
            raise _no_table()
        width = max(len(self.columns), mode(map(len, rows)))
        self.body = Body(path, dialect, lines[:start], width, min(self.sample), self.of_day)

        roles = {index: self._role(index) for index in self.sample}
        self.times, self.counters, self.signals = (
            [index for index in roles if roles[index] == role]
            for role in ("time", "counter", "signal")
        )
        self.channels = [
            Channel(
                self.columns[i].name, self.columns[i].unit, np.isnan(self.sample[i]).all().item()
            )
            for i in self.signals
        ]
        self._clocks: dict[int, Clock] = {}

    def rate_hz(self, channel: int) -> float:
        stated = self.columns[self.signals[channel]].stated_hz
        if (index := self._time_column(channel)) is not None:
            return self._clock(index).rate_hz(stated[0] if len(stated) == 1 else None)
        if len(stated) > 1:
            raise UnknownRate(f"it states several rates: {', '.join(f'{r:g}' for r in stated)} Hz")
        if not stated:
            raise UnknownRate("it has no time column and does not state its sampling rate")
        return stated[0]

    def blocks(self, chosen: Sequence[int], rate_hz: float, note: Note) -> Iterator[Block]:
        stamps: dict[int, Clock | Counter] = {i: Counter(self.sample[i]) for i in self.counters[:1]}
        if (index := self._time_column(chosen[0])) is not None:
            stamps[index] = self._clock(index)
        spreader, before = Spreader(rate_hz, note), np.empty((0, len(stamps)))
        columns = [*stamps, *(self.signals[channel] for channel in chosen)]
        for block in self.body.blocks(columns, bool(stamps), note):
            missing = np.zeros(len(block))
            for place, stamp in enumerate(stamps.values()):
                lost = stamp.missing(before[:, place], block[:, place])
                missing = np.where(missing == 0, lost, np.fmax(missing, lost))
            if not len(before):  # a log's first line is often the tail of one, so its time is wrong
                missing[:2] = 0
            before = np.r_[before, block[:, : len(stamps)]][-clock.CONTEXT_ROWS :]
            yield from spreader.spread(block[:, len(stamps) :], missing)

    def _role(self, index: int) -> str:
        name, values = self.columns[index].name, self.sample[index]
        unit_s = self._unit_s(index)
        if index in self.of_day or clock.is_stamp(f"{name} {self.columns[index].unit}", values):
            if unit_s is not None:
                return "time"
            return "counter" if clock.counts(values) else "neither"
        # A name in a language that we do not know may still head the times.
        suspect = not name or (index == 0 and all(self._unit_s(i) is None for i in self.sample))
        if suspect and len(self.sample) > 1 and clock.rises_evenly(values):
            self.notes.append(f"Column {index + 1} rises evenly, so it is no channel.")
            dated = np.nanmin(values) > clock.EPOCH_FROM
            return "counter" if clock.counts(values) and not dated else "time"
        return "signal" if name or np.isfinite(values).any() else "neither"

    def _unit_s(self, index: int) -> float | None:
        column = self.columns[index]
        return 1.0 if index in self.of_day else clock.time_unit_s(f"{column.name} {column.unit}")

    def _time_column(self, channel: int) -> int | None:
        """Each channel may have its own times: on its left, unless a channel starts the table."""
        if not self.times:
            return None
        way = 1 if self.times[0] < self.signals[0] else -1
        near = min(self.times, key=lambda i: way * (self.signals[channel] - i) % len(self.columns))
        beside = [
            i for i in self.times if not any(min(i, near) < s < max(i, near) for s in self.signals)
        ]
        return max(beside, key=lambda i: (len(np.unique(self.sample[i])), bool(self._unit_s(i))))

    def _clock(self, index: int) -> Clock:
        if index not in self._clocks:
            name = self.columns[index].name or f"column {index + 1}"
            start = self.body.start(index, _RATE_ROWS)
            self._clocks[index] = Clock(name, start, self._unit_s(index))
        return self._clocks[index]


def _first_lines(path: Path) -> list[str]:
    text = ""
    for chunk in chunks(path):
        text += chunk
        if len(text) > _SAMPLE_CHARS or text.count("\n") > 2 * MAX_HEADING_LINES:
            break
    return text.split("\n")[: 2 * MAX_HEADING_LINES]


@dataclass(frozen=True)
class _Row:
    line: int
    cells: list[str]
    words: frozenset[int] | None  # where its text is; None if there is nothing else


def _find_samples(
    lines: Sequence[str], dialect: Dialect, note: Note
) -> tuple[int, list[list[str]]]:
    """The line where the samples start, and the cells of their first rows."""
    rows, budget = [], _SAMPLE_CELLS
    for number, line in enumerate(lines):
        if budget > 0 and any(cells := dialect.split(line)):
            check_channel_count(len(cells) if dialect.is_number(cells[len(cells) // 2]) else 1)
            values = [dialect.value(cell) for cell in cells]
            words = frozenset(i for i, value in enumerate(values) if value is None)
            numeric = any(value is not None and not math.isnan(value) for value in values)
            prose = 0 in words and line.startswith(REMARKS)
            prose |= not numeric and (bool(words) or "-" in cells)
            rows.append(_Row(number, cells, None if prose else words))
            budget -= 0 if prose else min(len(cells), _SAMPLE_CELLS // 100)

    # The first long run of rows of one shape is surely samples.
    shapes = [row.words for row in rows]
    runs = (
        (i, shape)
        for length in (20, 5, 2, 1)
        for i, shape in enumerate(shapes)
        if shape is not None and shapes[i : i + length] == [shape] * length
        if length == 20 or 2 * len(shape) < len(rows[i].cells)  # prose has numbers in it too
    )
    run, shape = next(runs, (0, None))
    if shape is None:
        raise _no_table()
    width = mode(len(row.cells) for row in rows[run : run + 20])
    key = min(set(range(len(shape) + 1)) - shape)
    fits = [r.words is not None and key not in r.words and 2 * len(r.cells) > width for r in rows]
    # Rows with flaws may precede the run. Go back over them, as far as the heading.
    first = fits.index(True, run) if any(fits[run:]) else run
    for index in reversed(range(run)):
        if fits[index]:
            first = index
        elif shapes[index] is None and sum(fits[max(0, index - 4) : index]) < 3:
            break
    if first + 1 < len(rows) and _is_numbered_heading(rows[first].cells, rows[first + 1].cells):
        first += 1
    if rows[first].line > MAX_HEADING_LINES:
        raise _no_table()
    above = rows[first - 1]
    if first and above.words and len(above.cells) == width > len(above.words) * 2 - 1:
        note(f"Line {above.line + 1} was taken as part of the heading, not as a sample.")

    end = next((i for i in range(run, len(rows)) if shapes[i : i + 2] == [None, None]), len(rows))
    found = [rows[index].cells for index in range(first, end) if fits[index]]
    return rows[first].line, found or [rows[first].cells]


def _is_numbered_heading(row: Sequence[str], below: Sequence[str]) -> bool:
    """Columns named 0, 1, 2, or a row that gives each channel's number of samples."""
    filled = [cell for cell in row if cell]
    numbered = filled == [str(number) for number in range(len(filled))]
    if not all(map(str.isdigit, filled)):
        return False
    if not row[0] and below[0]:
        return numbered or len(set(filled)) == 1
    same = len(set(filled)) == 1 and len(filled[0]) > 2
    return (numbered or same) and len(row) > 1 and not any(c.lstrip("-").isdigit() for c in below)


def _no_table() -> BmciError:
    return BmciError(
        f"it has no samples: its first {MAX_HEADING_LINES} lines hold no table of numbers. "
        "Export one sample a line, with a column for each channel."
    )
