"""Ending a process that has frozen, so that whatever started it can start it again."""

import faulthandler
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from bmci.system.paths import append_privately, data_folder

FROZEN_S = 30.0
_FEEDS_PER_LIMIT = 6  # setting the timer starts a thread, so it is not done at every call


def frozen_log_path() -> Path:
    """Where each thread's place is written when the process is ended."""
    return data_folder() / "frozen.log"


class Watchdog:
    """Once fed, it must be fed again within ``FROZEN_S``.

    The timer is faulthandler's, which fires even if the frozen thread holds the interpreter.
    """

    def __init__(self) -> None:
        self._feed_at = 0.0
        self._file: TextIO | None = None
        with suppress(OSError):
            self._file = append_privately(frozen_log_path())

    def feed(self) -> None:
        """Say that all is well. This touches no disk."""
        if (now := time.monotonic()) >= self._feed_at:
            self._feed_at = now + FROZEN_S / _FEEDS_PER_LIMIT
            file = self._file or sys.__stderr__ or 2
            faulthandler.dump_traceback_later(FROZEN_S, exit=True, file=file)

    def close(self) -> None:
        """Stop watching."""
        faulthandler.cancel_dump_traceback_later()
        if self._file:
            self._file.close()
