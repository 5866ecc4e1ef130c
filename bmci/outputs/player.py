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
from bmci.outputs import tones

if sys.platform == "win32":
    from bmci.system import windows_sound

# Each player, its flags, and the flag that names a device.
_PLAYERS = {
    "paplay": (("--latency-msec=60", "--volume=65536"), "--device={}"),
    "pw-play": ((), "--target={}"),
    "aplay": (("-q",), "--device={}"),
    "afplay": ((), ""),
}
_STUCK_S = 4.0  # beyond a sound's own length
_LOOK_S = 0.02  # how soon a sound can be cut short


class Player:
    """The first of the system's players that works. If ``speaker`` fails, the default stands in."""

    def __init__(self, speaker: str) -> None:
        self._device = speaker.partition(" ")[0]
        self._name = ""
        installed = [name for name in _PLAYERS if shutil.which(name)]
        if not installed and sys.platform != "win32":
            raise BmciError(
                "No sound player is installed, so a call for help would be silent. "
                "Install pulseaudio-utils or alsa-utils."
            )
        for self._name in installed:
            try:
                self.play(tones.shipped("silence"))
                return
            except OSError:
                if self._name == installed[-1]:
                    raise

    def play(self, path: Path, cut_short: Callable[[], bool] = lambda: False) -> bool:
        """Say whether the sound ended before ``cut_short`` said so. Raise OSError if it fails."""
        if sys.platform == "win32":
            return windows_sound.play(path, cut_short, length_s(path) + _STUCK_S)
        flags, device_flag = _PLAYERS[self._name]
        if self._device and device_flag:
            # ALSA reaches a sound server's outputs through its pulse plug-in.
            through = "pulse:" if self._name == "aplay" and "CARD=" not in self._device else ""
            chosen = device_flag.format(through + self._device)
            with suppress(OSError):
                return _run([self._name, *flags, chosen], path, cut_short)
        return _run([self._name, *flags], path, cut_short)


def _run(command: list[str], path: Path, cut_short: Callable[[], bool]) -> bool:
    end, quiet = time.monotonic() + length_s(path) + _STUCK_S, subprocess.DEVNULL
    with subprocess.Popen(
        [*command, str(path)], stdin=quiet, stdout=subprocess.PIPE, stderr=quiet
    ) as player:
        try:
            while time.monotonic() < end and not _has_closed(player, _LOOK_S):
                if cut_short():
                    return False
            with suppress(subprocess.TimeoutExpired):
                player.wait(max(end - time.monotonic(), 0))
            if player.returncode != 0:
                raise OSError(f"{command[0]} could not play a sound")
            return True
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
