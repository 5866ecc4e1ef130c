"""The call for help on the loudspeaker, and the check that it would be heard."""

import math
import os
import subprocess
import time

from bmci.events import Event, Help
from bmci.outputs import tones
from bmci.outputs.link import Link, Outcome, Report
from bmci.outputs.player import Player

_CHECK_EVERY_S = 30.0
_ANSWER_S = 4.0


class Alarm(Link):
    """Sounds for as long as the person is calling."""

    name = "sound"
    title = "Sound"
    remedy = "Connect a loudspeaker and check the sound settings: a call for help would be silent."
    fault_text = "cannot play"
    retry_s = 5.0

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self._calling = False
        self._player: Player
        self._checked_at = -math.inf

    def send(self, event: Event, made_at: float) -> bool:
        if isinstance(event, Help):  # a state, which never goes stale
            self._calling = event.calling
            self.retry_s = 0.5 if event.calling else Alarm.retry_s
            self._wake.set()
        return super().send(event, made_at)

    def takes(self, event: Event) -> bool:
        return False

    def _open(self) -> None:
        self._checked_at = -math.inf
        self._player = Player(tones.shipped("silence"))

    def _shut(self) -> None:
        """It holds nothing between sounds."""

    def _deliver(self, event: Event) -> tuple[Outcome, str]:
        raise AssertionError("The alarm queues no event")

    def _tend(self) -> None:
        while self._calling and not self._closing:
            self._player.play(tones.shipped("alarm"), lambda: self._closing or not self._calling)
        if time.monotonic() > self._checked_at + _CHECK_EVERY_S:
            self._checked_at = time.monotonic()
            self._check()

    def _check(self) -> None:
        """Find a dead or muted loudspeaker before the alarm needs it."""
        try:
            answer = subprocess.check_output(
                ["pactl", "get-sink-mute", "@DEFAULT_SINK@"],
                stderr=subprocess.DEVNULL,
                env=os.environ | {"LC_ALL": "C"},
                timeout=_ANSWER_S,
            )
        except (OSError, subprocess.SubprocessError):
            answer = b""
            self._player.play(tones.shipped("silence"))
        if b"yes" in answer:
            self._show(False, "muted", "Unmute the computer, or a call for help would be silent.")
        else:
            self._show(True, "ready")
