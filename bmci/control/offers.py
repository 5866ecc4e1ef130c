"""The events that say what is on offer, so that a program can play the person."""

from dataclasses import dataclass

from bmci.events import Event
from bmci.sense.settings import Point


@dataclass(frozen=True)
class PageShown(Event):
    """The keys on offer have changed. With the cursor, ``goals`` has the place of each."""

    name = "page"
    page: str
    keys: tuple[str, ...]
    labels: tuple[str, ...]
    goals: tuple[Point, ...] = ()

    def as_json(self) -> dict[str, object]:
        line = super().as_json()
        line["name"] = line.pop("page")  # an event's own ``name`` is its kind
        return line


@dataclass(frozen=True)
class Highlight(Event):
    """``lit`` are the keys that a twitch would take or narrow to. It is empty in a pause."""

    name = "highlight"
    lit: tuple[str, ...]
