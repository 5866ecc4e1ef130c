"""The log of what the equipment did: one file, and the two before it."""

import logging
import threading
from contextlib import closing, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from bmci.system.paths import data_folder, make_private

_MOST_BYTES = 500_000
_OLDER_FILES = 2
_FORMAT = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S")
_writing = threading.Lock()


def log_path() -> Path:
    """The newest file of the log."""
    return data_folder() / "bmci.log"


def log(message: str, error: BaseException | None = None) -> None:
    """Any thread may call. A full disk is the recorder's to report, so this never raises."""
    level = logging.ERROR if error else logging.INFO
    trace = (type(error), error, error.__traceback__) if error else None
    record = logging.LogRecord("bmci", level, "", 0, message, None, trace)
    # The file is open only meanwhile, since Windows cannot rotate one that another process holds.
    with _writing, suppress(OSError), closing(_open(log_path())) as handler:
        handler.handle(record)


def _open(path: Path) -> RotatingFileHandler:
    make_private(path.parent)
    handler = RotatingFileHandler(
        path, "a", _MOST_BYTES, _OLDER_FILES, encoding="utf-8", errors="backslashreplace"
    )
    handler.setFormatter(_FORMAT)
    return handler
