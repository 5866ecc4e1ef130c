"""Tones, spoken cues and the call for help, through the system's own player.

PyAudio is left alone: the microphone restarts it whenever a device comes or goes.
"""

import math
import os
import select
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from bmci.errors import BmciError
from bmci.events import Cue, Event, Help, Tone
from bmci.outputs import tones
from bmci.outputs.link import Link, Outcome, Report
from bmci.outputs.settings import SoundSettings

_PLAYERS = (("paplay", "--latency-msec=60"), ("pw-play",), ("aplay", "-q"), ("afplay",))
_STUCK_S = 4.0  # beyond a sound's own length
_CHECK_EVERY_S = 30.0


class Sound(Link):
    name = "sound"
    title = "Sound"
    remedy = "Connect a loudspeaker and check the sound settings: a call for help would be silent."
    fault_text = "cannot play"
    fresh_s = 1.0
    retry_s = 5.0
    idle_s = 2.0

    def __init__(self, settings: SoundSettings, report: Report) -> None:
        super().__init__(report)
        self._settings = settings
        self._calling = False
        self._player: tuple[str, ...] = ()
        self._folder: Path
        self._checked_at = -math.inf
        self._muted = self._voiceless = False

    def send(self, event: Event, made_at: float) -> bool:
        if isinstance(event, Help):  # a state, which never goes stale
            self._calling = event.calling
            self.retry_s = 0.5 if event.calling else Sound.retry_s
            self._wake.set()
        return super().send(event, made_at)

    def takes(self, event: Event) -> bool:
        if not isinstance(event, Cue):
            return False
        return self._settings.tones or (self._settings.speech and bool(event.words))

    def stop(self) -> None:
        self._queue.clear()
        super().stop()

    def _open(self) -> None:
        self._checked_at = -math.inf
        # Everything is written now, so that the alarm still sounds when the disk has filled.
        self._folder = Path(tempfile.mkdtemp(prefix="bmci-sound-"))
        self._file("alarm").write_bytes(tones.synthesise(tones.ALARM, 1))
        self._file("silence").write_bytes(tones.synthesise(tones.SILENCE, 0))
        for tone, tune in tones.TUNES.items():
            self._file(tone).write_bytes(tones.synthesise(tune, self._settings.volume))
        if sys.platform == "win32":
            return self._play("silence")
        if not (players := [player for player in _PLAYERS if shutil.which(player[0])]):
            raise BmciError(
                "No sound player is installed, so a call for help would be silent. "
                "Install pulseaudio-utils or alsa-utils."
            )
        for self._player in players[:-1]:
            with suppress(OSError):
                return self._play("silence")
        self._player = players[-1]
        return self._play("silence")

    def _shut(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _tend(self) -> None:
        while self._calling and not self._closing:
            self._play("alarm", lambda: not self._calling)
            self._drop_stale(self.fresh_s)
        if time.monotonic() > self._checked_at + _CHECK_EVERY_S:
            self._checked_at = time.monotonic()
            self._check()
        if self._muted:
            self._show(False, "muted", "Unmute the computer, or a call for help would be silent.")
        elif self._voiceless:
            self._show(False, "cannot speak", "Tones stand in for speech. Install espeak-ng.")
        else:
            self._show(True, "ready")

    def _check(self) -> None:
        """Find a dead or muted loudspeaker before the alarm needs it."""
        try:
            answer = _ask(["pactl", "get-sink-mute", "@DEFAULT_SINK@"], LC_ALL="C")
        except (OSError, subprocess.SubprocessError):
            answer = b""
            self._play("silence")
        self._muted = b"yes" in answer

    def _deliver(self, event: Event) -> tuple[Outcome, str]:
        assert isinstance(event, Cue)
        if self._settings.speech and event.words.strip() and self._render(event.words):
            # The name of a key that is no longer highlighted would mislead.
            step = event.tone is Tone.STEP
            self._play("speech", lambda: self._calling or (step and bool(self._queue)))
        else:
            self._play(event.tone)
        return Outcome.SENT, ""

    def _file(self, name: str) -> Path:
        return self._folder / f"{name}.wav"

    def _render(self, words: str) -> bool:
        """Words go in on standard input, where they cannot be taken for options."""
        path, volume = str(self._file("speech")), self._settings.volume
        command = ["espeak-ng", "--stdin", "-a", str(round(200 * volume)), "-w", path]
        if sys.platform == "darwin":
            command = ["say", "--data-format=LEI16@22050", "-o", path]
            words = f"[[volm {volume}]] {words}"
        try:
            _ask(command, words)
            self._voiceless = False
        except (OSError, subprocess.SubprocessError):
            self._voiceless = True
        return not self._voiceless

    def _play(self, name: str, cut_short: Callable[[], bool] | None = None) -> None:
        path = self._file(name)
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(str(path), winsound.SND_FILENAME | winsound.SND_NODEFAULT)
            return
        end = time.monotonic() + path.stat().st_size / (2 * tones.RATE_HZ) + _STUCK_S
        quiet, look_s = subprocess.DEVNULL, 0.02 if cut_short else 0.5
        command = [*self._player, str(path)]
        with subprocess.Popen(command, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet) as player:
            try:
                # Its output closes when it ends, so this need not keep waking to ask.
                while player.poll() is None and time.monotonic() < end:
                    if _has_closed(player, look_s):
                        break
                    if self._closing or (cut_short and cut_short()):
                        return
                with suppress(subprocess.TimeoutExpired):
                    player.wait(max(end - time.monotonic(), 0))
                if player.returncode != 0:
                    raise OSError(f"{self._player[0]} could not play a sound")
            finally:
                player.kill()


def _has_closed(player: "subprocess.Popen[bytes]", within_s: float) -> bool:
    assert player.stdout
    ready, _, _ = select.select([player.stdout], [], [], within_s)
    return bool(ready) and not os.read(player.stdout.fileno(), 4096)


def _ask(command: list[str], text: str = "", **variables: str) -> bytes:
    return subprocess.check_output(
        command,
        input=text.encode(),
        stderr=subprocess.DEVNULL,
        env=os.environ | variables,
        timeout=_STUCK_S,
    )
