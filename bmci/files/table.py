"""Text tables from any program: finding the numbers, and what each column is."""

from collections import Counter as Tally
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from bmci.errors import BmciError
from bmci.files import clock
from bmci.files.cells import Dialect, find_dialect
from bmci.files.clock import Clock, Counter
from bmci.files.gaps import Spreader
from bmci.files.heading import Column, read_heading
from bmci.files.recording import (
    Block,
    Channel,
    Note,
    Recording,
    UnknownRate,
    check_channel_count,
)
from bmci.files.rows import Body
from bmci.files.text import chunks

MAX_HEADING_LINES = 2000
_SAMPLE_CHARS, _SAMPLE_CELLS = 1 << 21, 30_000
_RATE_ROWS = 100_000


def open_table(path: Path) -> Recording:
    notes: list[str] = []
    lines = _first_lines(path)
    dialect = find_dialect(lines, notes.append)
    start, rows = _find_numbers(lines, dialect)
    widths = Tally(len(row) for row in rows)
    width = max(w for w, count in widths.items() if 4 * count >= max(widths.values()))
    check_channel_count(width)
    filled = max(i + 1 for row in rows for i, cell in enumerate(row[:width]) if cell)
    columns = read_heading(lines[:start], dialect, filled)
    check_channel_count(len(columns))

    cells = [[row[i] if i < len(row) else "" for row in rows] for i in range(len(columns))]
    values = [[dialect.value(cell) for cell in column] for column in cells]
    numeric = [i for i, v in enumerate(values) if v.count(None) <= sum(x == x for x in v) / 2]
    of_day = {i for i in numeric if 2 * sum(":" in cell for cell in cells[i]) > len(rows)}
    if not numeric:
        raise _no_table()
    body = Body(path, dialect, lines[:start], max(width, len(columns)), numeric[0], of_day)
    sample = {index: np.array(values[index], np.float64) for index in numeric}
    times, counters, signals = _roles(columns, sample, of_day, notes.append)

    def time_of(channel: int) -> int | None:
        """Each channel may have its own times: on its left, unless the table starts with it."""
        if not times:
            return None
        way = 1 if times[0] < signals[0] else -1
        near = min(times, key=lambda i: (way * (signals[channel] - i)) % len(columns))
        run = [i for i in times if not any(min(i, near) < s < max(i, near) for s in signals)]
        return max(run, key=lambda i: (len(np.unique(sample[i])), i not in of_day))

    @cache
    def clock_of(index: int) -> Clock:
        column = columns[index]
        unit_s = 1.0 if index in of_day else clock.time_unit_s(f"{column.name} {column.unit}")
        return Clock(column.name or f"column {index + 1}", body.start(index, _RATE_ROWS), unit_s)

    def rate_hz(channel: int) -> float:
        stated, index = columns[signals[channel]].stated_hz, time_of(channel)
        if index is not None:
            return clock_of(index).rate_hz(stated[0] if len(stated) == 1 else None)
        if len(stated) > 1:
            raise UnknownRate(f"it states several rates: {', '.join(f'{r:g}' for r in stated)} Hz")
        if not stated:
            raise UnknownRate("it has no time column and does not state its sampling rate")
        return stated[0]

    def blocks(chosen: Sequence[int], note: Note) -> Iterator[Block]:
        stamps: dict[int, Clock | Counter] = {i: Counter(sample[i]) for i in counters[:1]}
        if (index := time_of(chosen[0])) is not None:
            stamps[index] = clock_of(index)
        try:
            spreader = Spreader(rate_hz(chosen[0]), note)
        except UnknownRate:
            spreader = Spreader(1000, note)  # the rate only sets how long a jump is a pause
        before = np.empty((0, len(stamps)))
        for block in body.blocks([*stamps, *(signals[c] for c in chosen)], len(stamps), note):
            missing = np.zeros(len(block))
            for place, stamp in enumerate(stamps.values()):
                lost = stamp.missing(before[:, place], block[:, place])
                missing = np.where(missing == 0, lost, np.fmax(missing, lost))
            before = np.r_[before, block[:, : len(stamps)]][-clock.CONTEXT_ROWS :]
            yield from spreader.spread(block[:, len(stamps) :], missing)

    channels = [
        Channel(columns[i].name, columns[i].unit, bool(np.isnan(sample[i]).all())) for i in signals
    ]
    return Recording(channels, rate_hz, blocks, notes)


def _first_lines(path: Path) -> list[str]:
    text = ""
    for chunk in chunks(path):
        text += chunk
        if len(text) > _SAMPLE_CHARS or text.count("\n") > 2 * MAX_HEADING_LINES:
            break
    return text.split("\n")[: 2 * MAX_HEADING_LINES]


def _find_numbers(lines: Sequence[str], dialect: Dialect) -> tuple[int, list[list[str]]]:
    """The line where the samples start, and the cells of the first rows."""
    # A row's shape is where it has text. The samples are the first long run of one shape.
    rows: list[tuple[int, list[str], frozenset[int] | None]] = []
    budget = _SAMPLE_CELLS
    for number, line in enumerate(lines):
        cells = dialect.split(line)
        if any(cells):
            check_channel_count(len(cells) if dialect.is_number(cells[-1]) else 1)
            values = [dialect.value(cell) for cell in cells]
            text = frozenset(i for i, value in enumerate(values) if value is None)
            remark = line.startswith(("#", "%", "//")) and 0 in text
            prose = remark or (text and not any(v is not None and v == v for v in values))
            rows.append((number, cells, None if prose else text))
            budget -= 0 if prose else min(len(cells), _SAMPLE_CELLS // 100)
            if budget < 0:
                break
    shapes = [text for _, _, text in rows]
    run = next(
        (
            i
            for length in (20, 5, 2, 1)
            for i, text in enumerate(shapes)
            if text is not None and shapes[i : i + length] == [text] * length
        ),
        None,
    )
    if run is None:
        raise _no_table()
    shape, width = (
        shapes[run] or frozenset(),
        Tally(len(r[1]) for r in rows[run:][:20]).most_common(1)[0][0],
    )
    first_numeric = min(set(range(width + 1)) - shape)

    def fits(index: int) -> bool:
        _, cells, text = rows[index]
        return text is not None and first_numeric not in text and 2 * len(cells) > width

    while run + 1 < len(rows) and not fits(run):
        run += 1
    # Go back over rows with a flaw in them, as far as the heading.
    while True:
        earlier = [i for i in range(max(0, run - 2), run) if fits(i)]
        if not earlier or (earlier[-1] < run - 1 and not (earlier[-1] and fits(earlier[-1] - 1))):
            break
        run = earlier[-1]
    if run + 1 < len(rows) and _is_numbered_heading(rows[run][1], rows[run + 1][1]):
        run += 1
    end = next((i for i in range(run, len(rows)) if shapes[i : i + 2] == [None, None]), len(rows))
    found = [cells for _, cells, text in rows[run:end] if text is not None]
    if rows[run][0] > MAX_HEADING_LINES or not found:
        raise _no_table()
    return rows[run][0], found


def _is_numbered_heading(row: Sequence[str], below: Sequence[str]) -> bool:
    """Columns named 0, 1, 2, or a row that gives each channel's number of samples."""
    filled = [cell for cell in row if cell]
    if not all(map(str.isdigit, filled)):
        return False
    if not row[0] and below[0]:
        return True
    counted = len(row) > 1 and filled == [str(number) for number in range(len(row))]
    return counted and not any(cell.lstrip("-").isdigit() for cell in below)


def _roles(
    columns: Sequence[Column], sample: dict[int, Block], of_day: set[int], note: Note
) -> tuple[list[int], list[int], list[int]]:
    """Sort the columns of numbers into usable times, usable counters, and signals."""
    times, counters, signals = [], [], []
    timed = bool(of_day) or any(clock.is_stamp_name(column.name) for column in columns)
    for index, values in sample.items():
        name, unit = columns[index].name, columns[index].unit
        time_hint = clock.time_unit_s(f"{name} {unit}") is not None
        counter_hint = clock.hints_at_counter(name) and not clock.time_unit_s(f"{name} {unit}")
        if index in of_day or (time_hint and clock.is_stamp_name(name)):
            times.append(index)
        elif clock.is_stamp_name(name) or (counter_hint and clock.rises(values)):
            if time_hint and not clock.counts(values):
                times.append(index)
            elif clock.counts(values):
                counters.append(index)
        elif (
            time_hint
            and clock.rises(values)
            and (
                len(values) < 8 or clock.rises_evenly(values) or (np.diff(values) < 0).mean() < 0.02
            )
        ):
            times.append(index)
        elif (
            len(sample) > 1
            and (not name or (index == 0 and not timed))
            and clock.rises_evenly(values)
        ):
            (counters if clock.counts(values) else times).append(index)
            note(f"Column {index + 1} rises evenly, so it was taken as a time or a count.")
        elif name or not np.isnan(values).all():
            signals.append(index)
    return times, counters, signals


def _no_table() -> BmciError:
    return BmciError(
        f"it has no samples: its first {MAX_HEADING_LINES} lines hold no table of numbers. "
        "Export one sample a line, with a column for each channel."
    )
