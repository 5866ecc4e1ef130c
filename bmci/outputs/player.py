"""Playing a WAV file through the system's own player.

PyAudio is left alone: the microphone restarts it whenever a device comes or goes.
"""

import os
import select
import shutil
import subprocess
import sys
import time
import wave
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from bmci.errors import BmciError

if sys.platform == "win32":
    import winsound

_PLAYERS = (("paplay", "--latency-msec=60"), ("pw-play",), ("aplay", "-q"), ("afplay",))
_STUCK_S = 4.0  # beyond a sound's own length
_LOOK_S = 0.02  # how soon a sound can be cut short


class Player:
    """The first of the system's players that can play the file ``silence``."""

    def __init__(self, silence: Path) -> None:
        self._command: tuple[str, ...] = ()
        if sys.platform != "win32":
            installed = [command for command in _PLAYERS if shutil.which(command[0])]
            if not installed:
                raise BmciError(
                    "No sound player is installed, so a call for help would be silent. "
                    "Install pulseaudio-utils or alsa-utils."
                )
            for self._command in installed[:-1]:
                with suppress(OSError):
                    self.play(silence)
                    return
            self._command = installed[-1]
        self.play(silence)

    def play(self, path: Path, cut_short: Callable[[], bool] = lambda: False) -> None:
        """Return when the sound has ended or ``cut_short`` says so. Raise OSError if it fails."""
        if sys.platform == "win32":
            winsound.PlaySound(str(path), winsound.SND_FILENAME | winsound.SND_NODEFAULT)
            return
        end = time.monotonic() + length_s(path) + _STUCK_S
        command, quiet = [*self._command, str(path)], subprocess.DEVNULL
        with subprocess.Popen(command, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet) as player:
            try:
                while time.monotonic() < end and not _has_closed(player, _LOOK_S):
                    if cut_short():
                        return
                with suppress(subprocess.TimeoutExpired):
                    player.wait(max(end - time.monotonic(), 0))
                if player.returncode != 0:
                    raise OSError(f"{self._command[0]} could not play a sound")
            finally:
                player.kill()


def length_s(path: Path) -> float:
    """How long a WAV file lasts."""
    with wave.open(str(path)) as file:
        return float(file.getnframes() / file.getframerate())


def _has_closed(player: "subprocess.Popen[bytes]", within_s: float) -> bool:
    """A player's output closes when it ends, and waiting for that costs no processor time."""
    assert player.stdout
    ready, _, _ = select.select([player.stdout], [], [], within_s)
    return bool(ready) and not os.read(player.stdout.fileno(), 4096)
