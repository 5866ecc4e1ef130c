"""Where bmci keeps its data, and how it writes there."""

import os
import re
import tempfile
from pathlib import Path
from urllib.parse import quote

from platformdirs import user_data_path

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def data_folder() -> Path:
    """``BMCI_HOME``, or this system's usual place for an application's data."""
    if home := os.environ.get("BMCI_HOME"):
        return Path(home).expanduser()
    return user_data_path("bmci", appauthor=False)


def file_name(text: str) -> str:
    """A user's text as one path component, safe on every system. ``unquote`` reverses it."""
    name = re.sub(r"[^\w -]", lambda match: quote(match[0], safe=""), text)
    name = name.replace(".", "%2E").replace("~", "%7E")
    return f"%{ord(name[0]):02X}{name[1:]}" if _RESERVED.fullmatch(name) else name


def make_private(folder: Path) -> Path:
    """Create a folder and its missing parents for the owner alone: they hold health data."""
    if not folder.is_dir():
        make_private(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def write_atomically(path: Path, data: bytes) -> None:
    """Leave either the old file or the whole new one, readable by the owner alone."""
    handle, scratch = tempfile.mkstemp(dir=path.parent, prefix=".bmci-", suffix=".tmp")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        Path(scratch).replace(path)
    except BaseException:
        Path(scratch).unlink(missing_ok=True)
        raise
