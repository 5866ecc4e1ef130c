"""Keeping a person's voice and its files in step, on the owner's thread and never the engine's."""

import time
from contextlib import suppress
from pathlib import Path

from bmci.control.voice import Voice
from bmci.errors import BmciError
from bmci.language.word_list import WordList
from bmci.store.books import book_path, load_word_list, usable_book
from bmci.store.memory import Memory, load_memory, memory_path, save_memory
from bmci.store.profiles import set_aside

_LOOK_S = 1.0


class VoiceKeeper:
    """Saves what is spelled, and takes up files that the window, a command or an editor changed.

    Unless it ``remembers``, as for the simulated user, the person's words are left alone.
    """

    def __init__(self, profile_name: str, *, remembers: bool) -> None:
        self._name, self._remembers = profile_name, remembers
        self.voice = Voice()
        self._saved = Memory()
        self._problems: list[str] = []
        self._unsaved_told = False
        self._look_at = 0.0
        self._load()

    def tend(self) -> list[str]:
        """Call this often, and once at the end. It returns what the caregiver should be told."""
        if self._changed or time.monotonic() >= self._look_at:
            self._look_at = time.monotonic() + _LOOK_S
            if self._stamps() != self._seen:
                self._load()
            if self._changed:
                self._save()
        problems, self._problems = self._problems, []
        return problems

    @property
    def _memory(self) -> Memory:
        return Memory(text=self.voice.text, sentences=self.voice.sentences)

    @property
    def _changed(self) -> bool:
        return self._remembers and self._memory != self._saved

    def _stamps(self) -> list[object]:
        return [_stamp(book_path(self._name)), _stamp(memory_path(self._name))]

    def _load(self) -> None:
        self._seen = self._stamps()
        book, problem = usable_book(self._name)
        self._problems += [problem] if problem else []
        try:
            word_list = load_word_list(self._name, book.spelling.words)
        except BmciError as error:
            word_list = WordList()
            self._problems.append(str(error))
        old, self._saved = self._saved, self._stored()
        # Take from the file only what changed there: the person may have gone on meanwhile.
        if self._saved.text != old.text:
            self.voice.text = self._saved.text
        changed = self._saved.sentences != old.sentences
        self.voice.equip(book, word_list, (self._saved if changed else self.voice).sentences)

    def _stored(self) -> Memory:
        try:
            return load_memory(self._name) if self._remembers else self._saved
        except BmciError as error:
            self._problems.append(f"{error} The file is kept beside it, as .old.")
            with suppress(OSError):
                set_aside(memory_path(self._name))
                memory_path(self._name).unlink()
            return self._saved

    def _save(self) -> None:
        self._saved = self._memory  # after a failure, the next letter tries again
        try:
            save_memory(self._name, self._saved)
            self._seen[1], self._unsaved_told = _stamp(memory_path(self._name)), False
        except BmciError as error:
            self._problems += [] if self._unsaved_told else [str(error)]
            self._unsaved_told = True


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
