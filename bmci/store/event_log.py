"""A recording's JSON Lines. A year has millions, so a line is parsed only if it is wanted."""

import json
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from typing import Any

Line = dict[str, Any]

_START = b'\n{"event":"'
_LONGEST_RUN_S = 1e9


def encode(event: Line) -> bytes:
    """The regular form of a line: its name first, no spaces, and ASCII alone."""
    return json.dumps({"event": None} | event, separators=(",", ":")).encode() + b"\n"


class EventLog:
    """Passes over whatever is not a whole event, such as a torn line or a tail of zeros."""

    def __init__(self, data: bytes) -> None:
        self._data = b"\n" + data
        self.damaged_lines = 0  # the last is not counted: any kill may tear it
        if not (self._data.endswith(b"\n") and self._data.count(_START) == data.count(b"\n")):
            lines = [line for line in data.splitlines() if line.strip()]
            whole = list(_whole(map(_parse, lines[:-1])))
            self.damaged_lines = len(lines[:-1]) - len(whole)
            whole += _whole(map(_parse, lines[-1:]))
            self._data = b"\n" + b"".join(map(encode, whole))

    def events(self, names: Collection[str] | None = None) -> Iterator[Line]:
        wanted = '[^"]*' if names is None else "|".join(map(re.escape, names))
        lines = re.findall(rb'\n(\{"event":"(?:%b)".*)' % wanted.encode(), self._data)
        try:
            return _whole(json.loads(b"[%b]" % b",".join(lines)))  # quicker than one by one
        except (ValueError, RecursionError):
            return _whole(map(_parse, lines))

    def count(self, name: str) -> int:
        return self._data.count(_START + name.encode() + b'"')

    def having(self, name: str, key: str, value: str | bool) -> int:
        """How many events of this name have this value in a field."""
        field = f'"{key}":{json.dumps(value)}'.encode()
        if field not in self._data:
            return 0
        return sum(event.get(key) == value for event in self.events([name]))


def _parse(line: bytes) -> Any:
    with suppress(ValueError, RecursionError):
        return json.loads(line.strip(b"\0").decode("utf-8-sig"))


def _whole(values: Iterable[Any]) -> Iterator[Line]:
    for value in values:
        try:
            whole = type(value["event"]) is str and abs(value["t"]) < _LONGEST_RUN_S
        except (TypeError, KeyError):
            continue
        if whole:
            yield value
