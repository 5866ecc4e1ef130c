"""Asking glibc to keep less memory. Other C libraries have no such calls, and are left alone."""

import ctypes
import sys
from contextlib import suppress

_M_ARENA_MAX = -8


def share_one_heap() -> None:
    """A heap for each thread gains nothing where the interpreter runs one thread at a time."""
    _call("mallopt", _M_ARENA_MAX, 1)


def release_free_memory() -> None:
    """Give back what starting up, or a screen that has closed, no longer needs."""
    _call("malloc_trim", 0)


def _call(name: str, *arguments: int) -> None:
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            getattr(ctypes.CDLL(None), name)(*arguments)
