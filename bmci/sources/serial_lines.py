"""From a serial port's bytes to the samples of one channel."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bmci.errors import BmciError
from bmci.files.choice import Pick, pick_one
from bmci.files.clock import is_stamp, rises_evenly
from bmci.files.lines import LONGEST_LINE, LineLayout, LineParser, PrintedLine, RowReader
from bmci.files.open_file import Block

SHOWN_CHARS = 60
_LARGEST_VALUE = 1e30  # fits a float32


class LineSplitter:
    """Bytes to lines. Numbers in the first may have lost their start, so they are dropped."""

    def __init__(self) -> None:
        self._rest, self._begun = b"", False
        self._parser = LineParser()

    def split(self, data: bytes) -> list[PrintedLine]:
        """The lines that ``data`` completes."""
        *ended, self._rest = re.split(rb"[\r\n]+", self._rest + data)
        if len(self._rest) > LONGEST_LINE:  # binary frames need have no line ends
            ended.append(self._rest)
            self._rest = b""
        lines = self._parser.parse(line.decode(errors="replace") for line in ended)
        if ended and not self._begun:
            self._begun = True
            if lines and lines[0].form and not lines[0].may_be_names:
                del lines[0]
        return lines


def column_names(layout: LineLayout, heading: Sequence[str]) -> list[str]:
    """Each column's label, or else its name in the heading, or else its number from 1."""
    names = replace(layout, heading=tuple(heading)).names
    return [name or str(number) for number, name in enumerate(names, 1)]


class LineChannel:
    """The column that was ``asked`` for or, if none was, the only one that is no time or count."""

    def __init__(
        self, layout: LineLayout, names: Sequence[str], lines: Sequence[PrintedLine], asked: str
    ) -> None:
        self.reader = RowReader(layout)
        columns = np.array(RowReader(layout).read(lines)).T
        signals = [
            index
            for index, (name, values) in enumerate(zip(names, columns, strict=True))
            if not (rises_evenly(values) if name == "1" else is_stamp(name, values))
        ]
        unclear = BmciError(
            f"sends these columns: {', '.join(names)}. Choose one with --channel, or on the"
            ' screen "Choose the sensor".'
        )
        if asked:
            try:
                self._pick = pick_one(names, asked, lambda _: None)
            except BmciError:
                raise unclear from None
        elif len(signals) == 1 or len(names) == 1:
            index = signals[0] if signals else 0
            self._pick = Pick(names[index], index)
        else:
            raise unclear
        self.name = self._pick.name
        self.was_guessed = not asked and len(names) > 1

    def read(self, lines: Sequence[PrintedLine]) -> Block:
        """Its samples in these lines, in one column, with NaN for those that were damaged."""
        if not (rows := self.reader.read(lines)):
            return np.empty((0, 1))
        samples = self._pick.take(np.array(rows))[:, np.newaxis]
        return np.where(abs(samples) < _LARGEST_VALUE, samples, np.nan)


def why_unreadable(lines: Sequence[PrintedLine], baud: int) -> str:
    """Why these lines are no samples, in words that follow "The sensor on PORT"."""
    if not lines:
        return "sends nothing. Check that its program prints one sample a line."
    binary_chars = sum(len(line.text) for line in lines if line.is_binary)
    if binary_chars > sum(len(line.text) for line in lines) / 2:
        return (
            f"sends binary data, not lines of text. Either its speed is not {baud} baud (change"
            " input.baud in the profile), or its program sends binary frames and must print"
            " numbers instead."
        )
    shown = next((line for line in reversed(lines) if not line.form), lines[-1])
    return (
        f"sends no samples that bmci can read, but lines such as {shown.text[:SHOWN_CHARS]!r}."
        " Make it print a decimal number a line."
    )
