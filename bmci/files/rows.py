"""The rows of a text table as numbers: numpy's parser for clean stretches, ours for the rest."""

import math
import re
from collections.abc import Callable, Iterator, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from bmci.errors import BmciError
from bmci.files.cells import SPACED_COMMA, Dialect
from bmci.files.heading import stated_rates_hz
from bmci.files.open_file import Block, Note

REMARKS = ("#", "%", "//", "```")
_DAY_S = 86_400
_PLAIN = Dialect(None)
_RULE = re.compile(r"[-=_*]{4,}")
_WORD = re.compile(r"[^\W\d]{2}")


@dataclass
class _Flaws:
    """What one pass could not read."""

    count: int = 0
    garbled: int = 0  # those with digits, which may be numbers in a form that we do not know
    first: str = ""
    stop: str = ""  # why the rest was not read

    def add(self, line: int, text: str) -> None:
        self.count += 1
        self.garbled += any(map(str.isdigit, text))
        self.first = self.first or f"{text[:40]!r} on line {line}"


@dataclass(frozen=True)
class Body:
    """A table's text, and how its rows are laid out."""

    text: Callable[[Note], Iterator[str]]  # one pass over it, in runs of whole lines
    dialect: Dialect
    heading: Sequence[str]
    width: int
    key: int  # the first column of numbers; a line with text there is a remark or a footer
    of_day: Set[int]  # columns that hold a time of day

    def start(self, column: int, rows: int) -> Block:
        """About the first ``rows`` values of a column."""
        values = np.empty(0)
        for block in self.blocks([column], True, lambda _: None):
            if len(values := np.r_[values, block[:, 0]]) >= rows:
                break
        known = np.flatnonzero(~np.isnan(values))
        return values[: known[-1] + 1 if len(known) else 0]

    def blocks(self, columns: Sequence[int], stamped: bool, note: Note) -> Iterator[Block]:
        """``stamped`` says that a time or a counter among the columns will show lost rows."""
        flaws, line, rows, last_s = _Flaws(), 1, 0, math.nan
        for chunk in self.text(note):
            skip = max(0, len(self.heading) + 1 - line)
            text = chunk.split("\n", skip)[-1] if skip <= chunk.count("\n") else ""
            block = self._quickly(text, columns)
            if block is None:
                block = self._carefully(text, columns, line + skip, stamped, flaws)
            line, rows = line + chunk.count("\n"), rows + len(block)
            if flaws.garbled > 20 + rows / 10:
                raise BmciError(
                    f"many of its rows cannot be read, the first being {flaws.first}. "
                    "Export plain numbers, the same count in each row."
                )
            for place in (i for i, column in enumerate(columns) if column in self.of_day):
                if (known := np.isfinite(block[:, place])).any():  # count on past midnight
                    times = block[known, place]
                    times = np.r_[times[0] if math.isnan(last_s) else last_s, times]
                    block[known, place] = times = np.unwrap(times, period=_DAY_S)[1:]
                    last_s = times[-1]
            if len(block):
                yield block
            if flaws.stop:
                note(flaws.stop)
                break
        if flaws.count:
            note(f"Lines or cells that are not samples: {flaws.count}, the first {flaws.first}.")

    def _quickly(self, text: str, columns: Sequence[int]) -> Block | None:
        separator, thousands = self.dialect.separator, self.dialect.thousands
        if not text.strip() or (thousands and thousands != separator and thousands in text):
            return None
        if separator == SPACED_COMMA:
            text, separator = text.replace(separator, ";"), ";"
        lines = (text if separator == "," else text.replace(",", ".")).rstrip("\n").split("\n")
        # With chosen columns, numpy would not notice a row of the wrong length.
        cells = text.count(separator) + len(lines) if separator else len(text.split())
        if cells != self.width * len(lines):
            return None
        wanted = list(dict.fromkeys([*columns, self.key]))
        places = [wanted.index(column) for column in columns]
        # First with no Python for each cell, then allowing for blanks and marks such as NA.
        clocks = {column: self._number for column in wanted if column in self.of_day}
        attempts: tuple[Any, ...] = (clocks, self._number)
        for converters in attempts:
            with suppress(ValueError):
                block = np.loadtxt(
                    lines,
                    delimiter=separator,
                    usecols=wanted,
                    converters=converters,
                    comments=None,
                    quotechar='"',
                    ndmin=2,
                )
                if len(block) == len(lines) and not np.isnan(block).all(axis=1).any():
                    return block[:, places]
        return None

    def _number(self, cell: str) -> float:
        # Here any comma has become a decimal point, so no mark parts thousands.
        if (value := _PLAIN.value(cell.strip())) is None:
            raise ValueError(cell)
        return value

    def _carefully(
        self, text: str, columns: Sequence[int], first_line: int, stamped: bool, flaws: _Flaws
    ) -> Block:
        value = self.dialect.value
        heading = {line for line in self.heading if any(map(str.isalpha, line))}  # may be repeated
        rows = []
        for number, line in enumerate(text.split("\n"), first_line):
            cells = self.dialect.split(line)
            # Empty rows and rules are layout, but '""' marks a missing value in a lone column.
            if not (any(cells) or line == '""') or line in heading or _RULE.fullmatch(line):
                continue
            short = len(cells) < self.width
            cells += [""] * (self.width - len(cells))
            row = [value(cells[column]) for column in columns]
            misaligned = short and (self.dialect.separator is None or "\n" not in text)
            misaligned = misaligned or any(map(self.dialect.is_number, cells[self.width :][:1]))
            if None in row or misaligned or value(cells[self.key]) is None:
                if stop := self._reason_to_stop(line, cells, number):
                    flaws.stop = stop
                    break
                if line.startswith(REMARKS):
                    continue
                key_is_text = value(cells[self.key]) is None
                if misaligned or key_is_text:
                    flaws.add(number, line)
                    words = any(value(cell) is None for cell in cells)
                    worded = _WORD.match(cells[self.key]) and not self._is_row(cells)
                    if stamped or (short and words) or worded:
                        continue  # a remark takes no time, and stamps tell if a sample was lost
                    row = [None] * len(row)
                else:
                    flaws.add(number, cells[columns[row.index(None)]])
            rows.append(row)
        return np.array(rows, np.float64).reshape(-1, len(columns))

    def _is_row(self, cells: Sequence[str]) -> bool:
        """Whether a line with a word in its first place still has a sample's other numbers."""
        return len(cells) == self.width and any(map(self.dialect.is_number, cells))

    def _reason_to_stop(self, line: str, cells: Sequence[str], number: int) -> str:
        """A line among the samples may start something else: new names, or another rate."""
        if rates := stated_rates_hz(line):
            own = {rate for heading in self.heading for rate in stated_rates_hz(heading)}
            if own and not own.issuperset(rates):
                return f"A block at a rate of {rates[0]:g} Hz starts on line {number}; not read."
        filled = [cell for cell in cells if cell]
        # Between blanks, a remark has as many cells as it has words.
        as_wide = len(self.dialect.split(line)) >= self.width
        as_wide = as_wide and (self.dialect.separator is not None or len(cells) == self.width)
        words = sum(self.dialect.value(cell) is None for cell in filled)
        is_remark = line.startswith(REMARKS) or line.rstrip().endswith(("!", "..."))
        if as_wide and words > 1 and not is_remark and all(cell[0].isalpha() for cell in filled):
            return f"Other text or another table starts on line {number}; not read."
        return ""
