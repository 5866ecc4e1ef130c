"""Giving back what starting up, or a screen that has closed, no longer needs."""

import ctypes
import sys
from contextlib import suppress


def release_free_memory() -> None:
    """glibc keeps freed pages until it is asked. Other C libraries have no such call."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).malloc_trim(0)
