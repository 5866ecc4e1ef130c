"""Handing each event to all who want it: the source, the outputs, the recording and the owner."""

import time
from collections import deque
from collections.abc import Iterable

from bmci.events import Cue, Event
from bmci.outputs import Outputs
from bmci.sense.moment import Frame
from bmci.sources.source import Source
from bmci.store.recorder import Recorder

# How many events may wait for an owner that has stopped collecting them.
_MOST_FLEETING, _MOST_EVENTS = 10_000, 100_000


class Dispatcher:
    """Nothing here blocks. Unless it ``sends``, the outputs get only cues."""

    def __init__(self, source: Source, outputs: Outputs, recorder: Recorder, sends: bool) -> None:
        self._source, self._outputs, self._recorder, self._sends = source, outputs, recorder, sends
        self._events: deque[Event] = deque()
        self.has_news = False  # set by every event but a frame, and cleared by the engine

    def dispatch(self, events: Iterable[Event], captured_at: float | None = None) -> None:
        """Act on the session's events, made by signal that was captured at that time."""
        for event in events:
            self._source.hear(event)
            if isinstance(event, Cue) or (self._sends and not isinstance(event, Frame)):
                self._outputs.send(event, captured_at or time.monotonic())
            self.keep(event)

    def keep(self, event: Event) -> None:
        """Record an event, and hold it for the owner. Frames and cues come back in a replay."""
        fleeting = isinstance(event, Frame | Cue)
        if not fleeting:
            self._recorder.event(event.as_json())
        if len(self._events) < (_MOST_FLEETING if fleeting else _MOST_EVENTS):
            self._events.append(event)
        if not isinstance(event, Frame):
            self.has_news = True

    def collect(self) -> list[Event]:
        """The events since the last call."""
        return [self._events.popleft() for _ in range(len(self._events))]
