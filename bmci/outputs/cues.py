"""The tones and spoken words that tell the person what is happening."""

import shutil
import tempfile
from pathlib import Path

from bmci.errors import BmciError
from bmci.events import Cue, Event, Tone
from bmci.outputs import speech, tones
from bmci.outputs.link import Link, Outcome, Report
from bmci.outputs.player import Player
from bmci.outputs.settings import SoundSettings


class Cues(Link):
    """Plays each cue once, if it is still fresh."""

    name = "cues"
    title = "Tones"
    remedy = "Connect a loudspeaker and check the sound settings."
    fault_text = "cannot play"
    fresh_s = 1.0
    retry_s = 5.0

    def __init__(self, settings: SoundSettings, report: Report) -> None:
        super().__init__(report)
        self._settings = settings
        self._player: Player
        self._folder: Path

    def takes(self, event: Event) -> bool:
        if not isinstance(event, Cue):
            return False
        return self._settings.tones or (self._settings.speech and bool(event.words))

    def stop(self) -> None:
        self._queue.clear()
        super().stop()

    def _open(self) -> None:
        # The tones are written now, so that they still sound when the disk has filled.
        self._folder = Path(tempfile.mkdtemp(prefix="bmci-sound-"))
        for tone, tune in tones.TUNES.items():
            self._file(tone).write_bytes(tones.synthesise(tune, self._settings.volume))
        self._player = Player(tones.shipped("silence"))

    def _shut(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _deliver(self, event: Event) -> tuple[Outcome, str]:
        assert isinstance(event, Cue)
        if self._settings.speech and event.words.strip() and self._render(event.words):
            # The name of a key that is no longer highlighted would mislead.
            step = event.tone is Tone.STEP
            self._player.play(
                self._file("speech"), lambda: self._closing or (step and bool(self._queue))
            )
        else:
            self._player.play(self._file(event.tone), lambda: self._closing)
        return Outcome.SENT, ""

    def _file(self, name: str) -> Path:
        return self._folder / f"{name}.wav"

    def _render(self, words: str) -> bool:
        try:
            speech.render(words, self._file("speech"), self._settings.volume)
        except BmciError as error:
            self._show(False, "cannot speak", f"Tones stand in for speech. {error}")
            return False
        self._show(True, "ready")
        return True
