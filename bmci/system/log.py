"""The log of what the equipment did: one file, and the two before it."""

import atexit
import logging
from contextlib import closing, suppress
from functools import partial
from io import TextIOWrapper
from logging.handlers import RotatingFileHandler
from pathlib import Path

from bmci.system.errands import Errands
from bmci.system.paths import append_privately, data_folder

_MOST_BYTES = 500_000
_OLDER_FILES = 2
_FLUSH_S = 2.0
_FORMAT = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S")
_errands = Errands("log")


class _PrivateHandler(RotatingFileHandler):
    def _open(self) -> TextIOWrapper:
        return append_privately(Path(self.baseFilename))

    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk is the recorder's to report."""


def log_path() -> Path:
    """The newest file of the log."""
    return data_folder() / "bmci.log"


def log(message: str, error: BaseException | None = None) -> None:
    """Any thread may call. It neither raises nor waits for the disk."""
    level = logging.ERROR if error else logging.INFO
    trace = (type(error), error, error.__traceback__) if error else None
    record = logging.LogRecord("bmci", level, "", 0, message, None, trace)
    _errands.add(partial(_write, log_path(), record))


@atexit.register
def flush_log() -> None:
    """Wait a little for all that was logged to be written."""
    _errands.catch_up(_FLUSH_S)


def _write(path: Path, record: logging.LogRecord) -> None:
    # The file is open only meanwhile, since Windows cannot rotate one that another process holds.
    with suppress(OSError), closing(_PrivateHandler(path, "a", _MOST_BYTES, _OLDER_FILES)) as file:
        file.setFormatter(_FORMAT)
        file.handle(record)
