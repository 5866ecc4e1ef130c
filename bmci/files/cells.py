"""How a text table parts its cells and writes its numbers."""

import csv
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from bmci.errors import BmciError
from bmci.files.open_file import Note

_MISSING = re.compile(r"|[-.?]+|n/?a|-?nan|null|none|missing|#[\w/]+[!?]?", re.IGNORECASE)
_TIME_OF_DAY = re.compile(
    r"(?:[\d/.-]{6,10}[ T_]|\d+ days? )?(?:(\d\d?):)?(\d\d?):(\d\d)(?:[.,:](\d+))?"
    r" ?([AP]M)? ?(?:Z|UTC|[+-]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_NUMBER_LIKE = re.compile(r"[-+\u2212\d.,'\u2019 eE()]{1,99}")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{point}]\d+)?")
    for mark, point in ((",", "."), (".", ","), (" '\u2019", ".,"))
}


@dataclass(frozen=True)
class Dialect:
    separator: str | None  # None: any run of blanks
    thousands: str = ""  # the one of "." and "," that is known not to be the decimal mark

    def split(self, line: str) -> list[str]:
        if '"' not in line:
            return [cell.strip() for cell in line.split(self.separator)]
        try:
            line = line if self.separator else line.strip().replace("\t", " ")
            cells = next(csv.reader([line], delimiter=self.separator or " ", skipinitialspace=True))
        except csv.Error:
            cells = line.split(self.separator)
        return [cell.strip() for cell in cells]

    def value(self, cell: str) -> float | None:
        """A number, or a time of day in seconds; NaN if marked as missing; None for other text."""
        if not (self.thousands and self.thousands in cell) and "_" not in cell:
            try:
                return float(cell.replace(",", ".")) if cell else math.nan
            except ValueError:
                pass
        if ":" in cell:
            return _time_of_day_s(cell)
        if _MISSING.fullmatch(cell):
            return math.nan
        if not _NUMBER_LIKE.fullmatch(cell := unicodedata.normalize("NFKC", cell[:100])):
            return None
        # Spreadsheets can show -1 as (1) or 1-, and with a typographer's minus.
        cell = re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", cell.replace("\u2212", "-"))
        for marks, grouped in _GROUPED.items():
            either_way = sum(map(cell.count, ".,")) == 1 and marks in (".", ",")
            if (marks == self.thousands or not either_way) and grouped.fullmatch(cell):
                cell = re.sub(f"[{marks}]", "", cell)
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            return None

    def is_number(self, cell: str) -> bool:
        return (value := self.value(cell)) is not None and not math.isnan(value)


def _time_of_day_s(cell: str) -> float | None:
    if not (match := _TIME_OF_DAY.fullmatch(cell)):
        return None
    hours, minutes, seconds, fraction, half = match.groups("0")
    hour = int(hours) if half == "0" else int(hours) % 12 + 12 * (half.upper() == "PM")
    return hour * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction}")


def find_dialect(lines: Sequence[str], note: Note) -> Dialect:
    """Each line votes for the separator that makes the most of it into numbers."""
    lines = [line for line in lines if line.strip()]
    votes: Counter[str | None] = Counter()
    sample = lines[:: 1 + len(lines) // 40]
    for line in sample:
        shares = {s: _numeric_share(line[:300], s) for s in (*"\t;,|", None) if not s or s in line}
        best = max(shares, key=shares.__getitem__)
        votes[best] += round(1000 * shares[best] ** 4) + (shares[best] > 0)
    separator = votes.most_common(1)[0][0] if votes else None
    if separator in (",", None) and (pairs := _number_pairs(lines)):
        separator = "," if _are_two_columns(pairs, lines) else None
    rows = [Dialect(separator).split(line)[:64] for line in lines[:: 1 + len(lines) // 500]]
    return Dialect(separator, _thousands_mark(rows, note))


def _numeric_share(line: str, separator: str | None) -> float:
    dialect = Dialect(separator)
    cells = [cell for cell in dialect.split(line) if cell]
    words = [cell for cell in cells if dialect.value(cell) is None]
    return 1 - sum(map(len, words)) / len(line) if len(words) < len(cells) else 0.0


def _number_pairs(lines: Sequence[str]) -> list[tuple[str, str]]:
    """The halves of each line, if the lines are all like "12,5": one number, or two?"""
    numeric = [line.strip() for line in lines if re.fullmatch(r"[-+\d.,eE\s]+", line)][:-1]
    matches = [re.fullmatch(r"([-+]?\d+)(?:,(\d+)(?:[eE][-+]?\d+)?)?", line) for line in numeric]
    pairs = [(match[1], match[2] or "") for match in matches if match]
    return pairs if len(pairs) == len(numeric) and any(right for _, right in pairs) else []


def _are_two_columns(pairs: Sequence[tuple[str, str]], lines: Sequence[str]) -> bool:
    if any(left == "-0" or re.match(r"0\d", right) for left, right in pairs):
        return False
    first = next(i for i, line in enumerate(lines) if line.strip().startswith(pairs[0][0]))
    heading = lines[first - 1] if first else ""
    if len(Dialect(",").split(heading)) == 2:
        return True
    # Of so many fractions, some would have started with a zero.
    if sum(len(right) > 1 for _, right in pairs) >= 50:
        return True
    if all(float(a) < float(b) for (a, _), (b, _) in pairwise(pairs)):
        return True
    if heading or sum(not right for _, right in pairs) > 1:
        return False
    raise BmciError(
        f"a line such as {','.join(pairs[0])!r} could be two columns or one number with a decimal "
        "comma. Add a first line that names the columns, such as 'emg' or 'emg,marker'."
    )


def _thousands_mark(rows: Sequence[Sequence[str]], note: Note) -> str:
    """Whether "1,234" and "1.234" are a thousand or about one, going by the other numbers."""
    decimal, doubtful, grouping = set[str](), set[str](), set[str]()
    for column in zip_longest(*rows, fillvalue=""):
        hundreds = sum(bool(re.fullmatch(r"-?\d{3}", cell)) for cell in column) > 1
        for cell in column:
            if match := re.fullmatch(r"[-+]?[\d.,]*([.,])\d+([eE][-+]?\d+)?", cell[:40]):
                mark = match[1]
                if not _GROUPED[mark].fullmatch(cell):
                    decimal.add(mark)
                else:  # 999 beside 1.001 is a count that passes a thousand
                    (grouping if hundreds else doubtful).add(mark)
    if decimal:
        return "" if len(decimal) == 2 else ({".", ","} - decimal).pop()
    if grouping:
        note(f"Took {min(grouping)!r} in the numbers to separate thousands.")
    elif "," in doubtful:
        note("Took ',' in the numbers to be a decimal comma, not to separate thousands.")
    return min(grouping, default="")
