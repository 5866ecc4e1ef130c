"""Keeping the window up all day: the display stays awake, and a crash or a freeze restarts it."""

import subprocess
import sys
import time
from contextlib import suppress

from bmci.system.lock import AlreadyRunning

NO_DISPLAY = 4  # the window's exit status when there is no desktop
_NUDGE_S = 30.0
_ES_DISPLAY_AND_SYSTEM_REQUIRED = 0x3


def keep_running(arguments: list[str]) -> None:
    """Returns when someone closes the window."""
    command = [sys.executable, "-m", "bmci_gui", "--unattended", "--launched", *arguments]
    while True:
        with subprocess.Popen(command) as window:
            try:
                while window.poll() is None:
                    _keep_awake()
                    with suppress(subprocess.TimeoutExpired):
                        window.wait(_NUDGE_S)
            finally:
                window.terminate()
        if window.returncode in (0, AlreadyRunning.STATUS, NO_DISPLAY):
            return
        time.sleep(1)


def _keep_awake() -> None:
    """Tell the desktop that someone is there. It changes no setting, so nothing is left behind."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetThreadExecutionState(_ES_DISPLAY_AND_SYSTEM_REQUIRED)
        return
    nudges = [["xset", "s", "reset"], ["xdg-screensaver", "reset"]]
    for nudge in [["caffeinate", "-u", "-t", "1"]] if sys.platform == "darwin" else nudges:
        with suppress(OSError, subprocess.TimeoutExpired):
            subprocess.run(nudge, capture_output=True, timeout=5, check=False)
