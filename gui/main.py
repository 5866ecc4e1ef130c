"""``bmci-gui``: it runs the window, which is app.py, in a process that it can start again."""

import sys
from collections.abc import Sequence

from bmci.runtime.launcher import keep_running


def main(argv: Sequence[str] | None = None) -> int:
    """Return the exit status once the window has been closed."""
    return keep_running(list(sys.argv[1:] if argv is None else argv))
