"""The log of what the equipment did: one file, and the two before it.

``logging`` would take over a megabyte to do the same, and the window has none to spare.
"""

import time
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from bmci.system.paths import data_folder, make_private

_MOST_BYTES = 500_000


def log_path() -> Path:
    return data_folder() / "bmci.log"


def open_log() -> TextIO:
    path = log_path()
    make_private(path.parent)
    with suppress(OSError):  # there is none yet or, on Windows, another thread has it open
        if path.stat().st_size > _MOST_BYTES:
            if (older := path.with_suffix(".log.1")).exists():
                older.replace(path.with_suffix(".log.2"))
            path.replace(older)
    return path.open("a", encoding="utf-8", errors="backslashreplace")


def log(message: str, error: BaseException | None = None) -> None:
    """Any thread may call. A full disk is the recorder's to report, so this never raises."""
    lines = [f"{time.strftime('%Y-%m-%d %H:%M:%S')} {'ERROR' if error else 'INFO'} {message}\n"]
    if error:
        import traceback

        lines += traceback.format_exception(error)
    with suppress(OSError), open_log() as file:
        file.write("".join(lines))
