"""Keeping the window up all day: a crash or a freeze restarts it.

This process waits beside the window for as long as it is open, so it imports very little.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

# The window's exit statuses. Any other is a crash, or the watchdog.
_CLOSED, _BAD_FLAGS, ALREADY_RUNNING, NO_DISPLAY, CANNOT_START = 0, 2, 3, 4, 5
_DISPLAY_PATIENCE_S = 600.0  # after that, the desktop has gone for good
_QUICK_S, _QUICK_CRASHES = 5.0, 3  # a window that keeps dying so soon is not going to open
_PAUSE_S = 1.0
_STEADY_S = 60.0  # a window that lasted so long was working
_RING_AFTER_S, _RING_EVERY_S = 30.0, 10.0


def keep_running(arguments: list[str]) -> int:
    """Run the window until someone closes it, and return the exit status.

    With ``--launched`` nobody reads a terminal, so it also keeps trying when it cannot start.
    """
    # -P keeps the working folder off the path, where a checkout at ~/bmci would hide the package.
    command = [sys.executable, "-P", "-m", "bmci_gui.app", "--supervised", *arguments]
    launched, quick_crashes = "--launched" in arguments, 0
    display_at = time.monotonic()
    child, doorbell = _Child(), _Doorbell(arguments)
    while True:
        began_at = time.monotonic()
        status = child.run(command)
        now = time.monotonic()
        if child.told_to_stop or status == -signal.SIGTERM:
            return _CLOSED
        if status in (_CLOSED, _BAD_FLAGS, ALREADY_RUNNING):
            return status
        doorbell.failed(began_at)
        if status == NO_DISPLAY:
            if not (launched or "--again" in command) or now > display_at + _DISPLAY_PATIENCE_S:
                return status
        else:
            display_at = now
            quick_crashes = quick_crashes + 1 if now - began_at < _QUICK_S else 0
            refused = status == CANNOT_START and "--again" not in command
            if not launched and (refused or quick_crashes >= _QUICK_CRASHES):
                return 1
            if status != CANNOT_START and "--again" not in command:
                command.append("--again")
        time.sleep(_PAUSE_S)


def end_with_launcher() -> None:
    """In the window's process: if the launcher is killed, die too, as the killer meant."""

    def wait() -> None:
        _wait_for_end_of_input()
        os._exit(1)

    threading.Thread(target=wait, name="bmci-launcher", daemon=True).start()


class _Doorbell:
    """Fetches someone when the window keeps failing, since health fails with it."""

    def __init__(self, arguments: list[str]) -> None:
        self._command = [sys.executable, "-P", "-m", "bmci.runtime.doorbell", *arguments]
        self._ring_at: float | None = None

    def failed(self, began_at: float) -> None:
        """The window that began then has just failed."""
        now = time.monotonic()
        if self._ring_at is None or now - began_at > _STEADY_S:
            self._ring_at = now + _RING_AFTER_S
        elif now >= self._ring_at:
            self._ring_at = now + _RING_EVERY_S
            with suppress(subprocess.TimeoutExpired):
                subprocess.run(self._command, timeout=_RING_EVERY_S, check=False)


def _wait_for_end_of_input() -> None:
    if sys.platform == "win32":
        # While a read waits on the pipe, any library or child that so much as looks at it hangs.
        import _winapi
        import msvcrt

        with suppress(BrokenPipeError):
            while True:
                _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))
                time.sleep(_PAUSE_S)
    else:
        os.read(0, 1)


class _Child:
    """Runs one window at a time, and passes Ctrl-C and SIGTERM on to it."""

    def __init__(self) -> None:
        self.told_to_stop = False
        self._process: subprocess.Popen[bytes] | None = None
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._stop)

    def _stop(self, *_: object) -> None:
        self.told_to_stop = True
        if self._process:
            self._process.terminate()

    def run(self, command: list[str]) -> int:
        # The pipe carries nothing. It closes when this process ends, however that happens.
        with subprocess.Popen(command, stdin=subprocess.PIPE) as self._process:
            if self.told_to_stop:
                self._process.terminate()
            return self._process.wait()
