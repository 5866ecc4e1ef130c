"""What the lines above a table's numbers say: the columns' names, units and rates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from bmci.files.cells import Dialect
from bmci.files.clock import is_stamp_name, time_unit_s

_UNIT = re.compile(
    r"(?i)[(\[]?([numµμk]?(v|volts?|a|n|nm|s|secs?|g|m|pa|ohms?)|(milli|micro)?(volts?|sec(ond)?s?)"
    r"|min|deg(rees?)?|°c?|rad|%( ?mvc)?|hz|a\.?u\.?|counts?|adc|bits?|raw|cal|(no.)?units?|-"
    r"|\w{1,3}/\S{1,6})[)\]]?"
)
_NUMBER = r"(\d{1,3}(?:[, ]000)+(?![\d.,])|\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_BETWEEN = r"""[\s"':=,;|]*"""
_RATE = re.compile(
    r"(?i)(?:sampl\w*[ _.-]*(?:rate|freq\w*)|abtast\w+|fr[eé]quence d.[eé]chantillonnage"
    r"|frecuencia de muestreo|\b(?:fs|sfreq|srate)|^\W*(?:data |frame |analog )?(?:rate|frequency))"
    rf"(?:[ _]*(?:in |[(\[])?(k?)hz[)\]]?)?{_BETWEEN}(?:is |of )?{_NUMBER} ?(k(?=hz))?"
)
_PER_SECOND = re.compile(rf"(?i)(?:(?<=sampled at )|(?<![\d.,])(?=[\d.,]+ ?samples/s)){_NUMBER}")
_INTERVAL = re.compile(
    rf"(?i)(?:^\W*(?:sampl\w*[ _]*)?(?:interval|period)|\bdelta[ _]?[xt]){_BETWEEN}{_NUMBER} ?(\w+)"
    rf"|(?<![\d.,]){_NUMBER} ?(\w+)/sample"
)
_LIST = re.compile(
    r"""(?i)(?:^\W*|")(labels?|columns?|channel ?(?:title|name)s?|unit ?names?|units)"?\s*[:=]+"""
    r"\s*(?:\[([^\]]*)\]|(.*))"
)
_PROSE = re.compile(r"""(?i)\W*(?:channel|column|ch) ?\d+\s*[:=]\s*(?:['"](.+?)['"]|([^,;\t]+))""")


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    stated_hz: tuple[float, ...]  # every rate in the heading that could be this column's


def read_heading(lines: Sequence[str], dialect: Dialect, width: int) -> list[Column]:
    """Describe at least ``width`` columns; more if the heading names more."""
    lines = [line for line in lines if line.strip(" \t,;|")]
    rows = [_cells(line, dialect, width) for line in lines[-12:]]
    unit_rows = [row for row in rows if _is_unit_row(row)]
    named = [row for row in rows if _could_name(row, dialect, width)]
    # The fullest row names the columns. Among equals: one that names a time, then the lowest.
    names = max(
        reversed(named),
        key=lambda row: (row not in unit_rows, len(set(row) - {""}), any(map(is_stamp_name, row))),
        default=[],
    )
    units = next((row for row in reversed(unit_rows) if row is not names), [])
    if (
        names
        and names not in unit_rows
        and rows.index(names) > max(map(rows.index, [units] if units else [names]))
    ):
        units = []  # units stand below the names
    listed_names, listed_units = _lists(lines, dialect, width)
    names, units = listed_names or names, listed_units or units
    width = max(width, len(names))

    own_hz: dict[int, float] = {}
    for row in rows:
        found = [re.fullmatch(rf"(?i){_NUMBER} ?hz", cell) for cell in row]
        if not any(cell and not match for cell, match in zip(row, found, strict=True)):
            own_hz |= {index: _number(match[1]) for index, match in enumerate(found) if match}
    stated = [(line, rate) for line in lines for rate in _rates_hz(line[:100_000]) if rate > 0]
    if not stated and any(name.lower() == "frame" for name in names):
        # Motion-capture exports put the rate alone on a line.
        stated = [("", float(m[1])) for x in lines if (m := re.fullmatch(r"(\d+)[\s,;]*", x))]

    columns = []
    for index in range(width):
        name, unit = (row[index] if index < len(row) else "" for row in (names, units))
        if bracket := re.search(r"[(\[]([^()\[\]]{1,12})[)\]]$|[_,] ?([mµμu]?V)$", name):
            unit = unit or bracket[1] or bracket[2]
        rates = [rate for line, rate in stated if len(name) > 2 and f"{name} " in line]
        rates = [own_hz[index]] if index in own_hz else rates or [rate for _, rate in stated]
        columns.append(Column(name, unit.strip("()[]"), tuple(dict.fromkeys(rates))))
    return columns


def _cells(line: str, dialect: Dialect, width: int) -> list[str]:
    line = re.sub(r"^(#+|%|//) ?(?=\s*[\w\"])", "", line)
    cells = dialect.split(line)
    if dialect.separator is None and len(cells) != width:  # names with blanks in them
        spaced = re.split(r"\s{2,}|\t", line.strip())
        return spaced if width > 1 else [line.strip(' \t,;"')]
    return cells


def _is_unit_row(row: Sequence[str]) -> bool:
    filled = [cell for cell in row if cell]
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in filled) > len(filled)


def _could_name(row: Sequence[str], dialect: Dialect, width: int) -> bool:
    filled = [cell for cell in row if cell]
    return (
        len(row) >= width
        and 2 * len(filled) >= width
        and not row[0].endswith((":", "="))
        and not (len(filled) == 1 and re.search(r"[:=`]", filled[0]))
        and not _rates_hz(" ".join(row[:3])[:200])
        and not any(re.fullmatch(rf"(?i){_NUMBER} ?(hz|m?s|samples)", cell) for cell in filled)
        and all(cell.isdigit() or not dialect.is_number(cell) for cell in filled)
        and not (all(map(str.isdigit, filled)) and len(set(filled)) < width - 1)
    )


def _lists(lines: Sequence[str], dialect: Dialect, width: int) -> tuple[list[str], list[str]]:
    """Names and units given as "Labels: a, b", or in a line for each channel."""
    names: list[str] = []
    units: list[str] = []
    for match in (match for line in lines for match in _LIST.finditer(line)):
        text = (match[2] or match[3] or "").strip(" \t,;")
        for items in (re.split(r"[\t,;]", text), text.split()):
            items = [item.strip(" \"'") for item in items]
            # A list of channels leaves out the time column before them.
            if text and ":" not in text and not text.isdigit() and width - len(items) in (0, 1):
                found = units if match[1].lower().startswith("unit") else names
                found[:] = (
                    found
                    if len(found) == width and found[0]
                    else [""] * (width - len(items)) + items
                )
                break
    prose = [(match, line) for line in lines if (match := _PROSE.match(line))]
    if prose and not names and width - len(prose) in (0, 1):
        names, units = [""] * (width - len(prose)), [""] * (width - len(prose))
        for match, line in prose:
            names.append((match[1] or match[2]).strip())
            units.append(unit[1] if (unit := re.search(r"(?i)units?: ?([^\s,;]+)", line)) else "")
    return names, units


def _rates_hz(line: str) -> list[float]:
    rates = [_number(m[2]) * (1000 if m[1] or m[3] else 1) for m in _RATE.finditer(line)]
    rates += [_number(match[1]) for match in _PER_SECOND.finditer(line) if "kHz" not in line]
    for match in _INTERVAL.finditer(line):
        if interval_s := _number(match[1] or match[3]) * (time_unit_s(match[2] or match[4]) or 0):
            rates.append(round(1 / interval_s, 6))
    return rates


def _number(text: str) -> float:
    return float(re.sub(r"(?<!^0)[, ](?=000(?:[, ]000)*$)", "", text).replace(",", "."))
