"""Keeping the display on and unlocked: the person has no way to wake it.

No setting is changed. Each request lapses when this process ends, however that happens.
"""

import ctypes
import os
import subprocess
import sys
import threading
from contextlib import ExitStack, closing, suppress
from typing import Protocol

from bmci.system.session_bus import BusInhibitor
from bmci.system.wayland import WaylandInhibitor

MAY_BLANK = (
    "bmci cannot keep this display on. Turn off screen blanking, locking and sleep"
    " in the computer's settings."
)
RENEW_S = 20.0  # no desktop offers to blank after less than a minute
_ANSWER_S = 5.0
_ES_CONTINUOUS, _ES_DISPLAY_AND_SYSTEM_REQUIRED = 0x80000000, 0x3


class Inhibitor(Protocol):
    """One way of asking. Both calls come from the same thread."""

    def renew(self) -> bool:
        """Ask if need be, and say whether the request stands. It never raises."""

    def close(self) -> None:
        """Withdraw the request."""


class DisplayKeeper:
    """Asks in every way that this system has, and again when a part of the desktop restarts.

    It has a thread of its own, since a desktop may be slow to answer.
    """

    def __init__(self) -> None:
        self._closing, self._failed = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="bmci-display", daemon=True)
        self._thread.start()

    def take_warning(self) -> str | None:
        """``MAY_BLANK``, once for each time that no way is left."""
        if not self._failed.is_set():
            return None
        self._failed.clear()
        return MAY_BLANK

    def close(self) -> None:
        """Let the display blank again."""
        self._closing.set()
        self._thread.join(1.0)

    def _run(self) -> None:
        with ExitStack() as stack:
            inhibitors, was_held = _open_inhibitors(stack), True
            while not self._closing.is_set():
                is_held = _renew(inhibitors) or not has_display()
                if was_held and not is_held:
                    self._failed.set()
                was_held = is_held
                self._closing.wait(RENEW_S)


def has_display() -> bool:
    """Was this process started on a desktop?"""
    return sys.platform != "linux" or bool(os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY"))


def can_stay_on() -> bool:
    """Try it, and let go at once."""
    with ExitStack() as stack:
        return _renew(_open_inhibitors(stack))


def _renew(inhibitors: list[Inhibitor]) -> bool:
    # One part of a desktop may blank, and another lock, so each is asked.
    answers = [inhibitor.renew() for inhibitor in inhibitors]
    return any(answers)


def _open_inhibitors(stack: ExitStack) -> list[Inhibitor]:
    inhibitors: list[Inhibitor]
    if sys.platform == "win32":
        inhibitors = [_Windows()]
    elif sys.platform == "darwin":
        inhibitors = [_Caffeinate()]
    elif os.getenv("WAYLAND_DISPLAY"):
        inhibitors = [BusInhibitor(_ANSWER_S), WaylandInhibitor(_ANSWER_S)]
    else:
        inhibitors = [BusInhibitor(_ANSWER_S), _X11()]
    return [stack.enter_context(closing(inhibitor)) for inhibitor in inhibitors]


class _X11:
    """Restarts the X server's idle time. Xlib itself would end this process if the server went."""

    def renew(self) -> bool:
        if os.getenv("DISPLAY"):
            with suppress(OSError, subprocess.SubprocessError):
                reset = ["xset", "s", "reset"]
                subprocess.run(reset, capture_output=True, timeout=_ANSWER_S, check=True)
                return True
        return False

    def close(self) -> None:
        pass


class _Caffeinate:
    """macOS's own tool, told to end with this process."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def renew(self) -> bool:
        if not self._process or self._process.poll() is not None:
            try:
                self._process = subprocess.Popen(["caffeinate", "-d", "-i", "-w", str(os.getpid())])
            except OSError:
                return False
        return True

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()


if sys.platform == "win32":

    class _Windows:
        """The state belongs to the thread that sets it."""

        def renew(self) -> bool:
            return self._set(_ES_CONTINUOUS | _ES_DISPLAY_AND_SYSTEM_REQUIRED)

        def close(self) -> None:
            self._set(_ES_CONTINUOUS)

        def _set(self, state: int) -> bool:
            return bool(ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint(state)))
