"""The recorder's side of the disk: open files, the size limit and erasing. One thread uses it."""

import errno
import os
import shutil
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import count
from pathlib import Path
from typing import BinaryIO

from bmci.store import recordings
from bmci.store.event_log import encode
from bmci.store.recordings import (
    EVENTS,
    HEADER,
    RATE_HZ,
    SAMPLE_BYTES,
    SIGNAL,
    WAV_HEADER_BYTES,
    wav_header,
)
from bmci.system.paths import make_private, sync_folder, write_atomically

ERASE_SAMPLES = 3 * RATE_HZ
_SIGNAL_SHARE = 0.9  # the rest of the limit is kept for events, so that reports go on
_MARGIN_SHARE = 0.01  # less room than this is not worth a new recording
_HEADROOM_BYTES = 50e6  # left on the disk for profiles and the system
_PROBE_BYTES = 100_000
_ROUNDS_A_LOOK = 3


class Keeping(IntEnum):
    NOTHING = 0
    EVENTS = 1
    EVERYTHING = 2


def mark(name: str, t: float) -> bytes:
    """One of the recorder's own lines in the event log."""
    return encode({"event": "mark", "t": t, "mark": name})


def _open_private(path: Path) -> BinaryIO:
    return open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600))


def _sync(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())


@dataclass
class _Take:
    """A recording being written, or one so recent that its end may still have to be erased."""

    folder: Path
    start_t: float
    first: int  # how many samples the recorder had been given before this one began
    samples: int = 0
    files: dict[str, BinaryIO] = field(default_factory=dict)

    def erase(self, start: int) -> None:
        if start >= self.samples:
            return
        with suppress(FileNotFoundError), (self.folder / SIGNAL).open("r+b") as file:
            end = file.seek(0, os.SEEK_END)
            place = file.seek(WAV_HEADER_BYTES + start * SAMPLE_BYTES)
            file.write(bytes(max(end - place, 0)))
            _sync(file)
        if not self.files:  # an open recording gets its mark from the recorder
            with suppress(OSError), (self.folder / EVENTS).open("r+b") as events:
                events.seek(0, os.SEEK_END)
                events.write(mark("withheld", self.start_t + start / RATE_HZ))


class Archive:
    """Any method may raise OSError; call ``abandon`` then."""

    def __init__(self, folder: Path) -> None:
        self.limit_bytes = 0.0
        self.delete_oldest = False
        self.used_bytes = 0
        self.keeping = Keeping.NOTHING
        self._folder = folder
        self._sizes: dict[str, dict[str, int]] = {}
        self._counted_at: int | None = None
        self._takes: list[_Take] = []
        self._unsynced: set[str] = set()
        self._rounds = count()

    def begin(self, name: str, header: bytes, start_t: float, first: int) -> None:
        self.end()
        make_private(self._folder)
        self._check_disk()
        # Counting a year's recordings holds up the writing, so it needs a reason.
        self._count(only_if_changed=self.room() is Keeping.EVERYTHING)
        room = self.room()
        if room is Keeping.NOTHING or not self._make_room(len(header) + WAV_HEADER_BYTES, 1):
            return
        for n in count(1):
            folder = self._folder / (name if n == 1 else f"{name}_{n:03}")
            with suppress(FileExistsError):
                folder.mkdir(mode=0o700)
                break
        self._counted_at = self._folder.stat().st_mtime_ns
        try:
            write_atomically(folder / HEADER, header)
        except OSError:
            folder.rmdir()
            raise
        take = _Take(folder, start_t, first)
        recent = [old for old in self._takes if old.first + old.samples > first - ERASE_SAMPLES]
        self._takes = [*(old for old in recent if old.samples), take]
        self._sizes[folder.name] = {HEADER: len(header)}
        self.used_bytes += len(header)
        self.keeping = room
        take.files[EVENTS] = _open_private(folder / EVENTS)
        if room is Keeping.EVERYTHING:
            take.files[SIGNAL] = _open_private(folder / SIGNAL)
            self._append(SIGNAL, wav_header(0))
        self.sync()
        sync_folder(folder)
        sync_folder(self._folder)

    def add_signal(self, data: bytes) -> None:
        if self.keeping is not Keeping.EVERYTHING:
            return
        if not self._make_room(len(data), _SIGNAL_SHARE):
            self.keeping = Keeping.EVENTS
            fits = max(int(_SIGNAL_SHARE * self.limit_bytes) - self.used_bytes, 0)
            data = data[: fits - fits % SAMPLE_BYTES]
        self._append(SIGNAL, data)
        self._takes[-1].samples += len(data) // SAMPLE_BYTES

    def add_event(self, line: bytes) -> None:
        if self.keeping is not Keeping.NOTHING:
            if self._make_room(len(line), 1):
                self._append(EVENTS, line)
            else:
                self.end()

    def erase(self, since: int) -> None:
        """Zero everything from sample ``since`` on, also in recordings that have just ended."""
        try:
            self.sync()
        except OSError:
            self.abandon()
            raise
        finally:  # a full disk must not keep speech from being erased
            for take in self._takes:
                take.erase(max(since - take.first, 0))

    def sync(self) -> None:
        """Put what has been added beyond the reach of a power cut."""
        while self._unsynced:
            name, take = self._unsynced.pop(), self._takes[-1]
            file = take.files[name]
            if name == SIGNAL:
                file.seek(0)
                file.write(wav_header(take.samples))
                file.seek(0, os.SEEK_END)
            _sync(file)

    def end(self) -> None:
        self.sync()
        self.abandon()

    def abandon(self) -> None:
        self.keeping = Keeping.NOTHING
        self._unsynced.clear()
        for take in self._takes:
            while take.files:
                with suppress(OSError):
                    take.files.popitem()[1].close()

    def tend(self) -> None:
        """Sync. Now and then, also stop short of filling the disk and notice what is deleted."""
        self.sync()
        if next(self._rounds) % _ROUNDS_A_LOOK:
            return
        if self.keeping is not Keeping.NOTHING:
            self._check_disk()
            take = self._takes[-1]
            if not all((take.folder / name).exists() for name in take.files):
                self.abandon()  # rather than write on into deleted files
                self._counted_at = None
        if self._folder.is_dir():
            self._count(only_if_changed=True)

    def _count(self, only_if_changed: bool) -> None:
        changed_at = self._folder.stat().st_mtime_ns
        if only_if_changed and changed_at == self._counted_at:
            return
        self._counted_at = changed_at
        self._sizes = recordings.sizes(self._folder)
        self.used_bytes = sum(sum(files.values()) for files in self._sizes.values())

    def room(self) -> Keeping:
        """What a recording begun now would keep."""
        used = self.used_bytes + _MARGIN_SHARE * self.limit_bytes
        if self.delete_oldest or used < _SIGNAL_SHARE * self.limit_bytes:
            return Keeping.EVERYTHING
        return Keeping.EVENTS if used < self.limit_bytes else Keeping.NOTHING

    def probe(self) -> None:
        """Raise unless the disk would take a new recording."""
        make_private(self._folder)
        self._check_disk(headrooms=2)
        self._counted_at = None  # what failed to be written was counted
        with tempfile.TemporaryFile(dir=self._folder) as file:
            file.write(bytes(_PROBE_BYTES))

    def _check_disk(self, headrooms: int = 1) -> None:
        disk = shutil.disk_usage(self._folder)
        if disk.free < headrooms * min(_HEADROOM_BYTES, disk.total / 20):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def _append(self, name: str, data: bytes) -> None:
        take = self._takes[-1]
        take.files[name].write(data)
        self._unsynced.add(name)
        sizes = self._sizes.setdefault(take.folder.name, {})
        sizes[name] = sizes.get(name, 0) + len(data)
        self.used_bytes += len(data)

    def _make_room(self, size: int, share: float) -> bool:
        """Whether ``size`` more bytes fit. Old signals go before any old event log does."""
        most = share * self.limit_bytes - size
        if self.used_bytes > most and self.delete_oldest:
            current = {take.folder.name for take in self._takes if take.files}
            old = sorted(self._sizes.keys() - current)
            for name in old:
                if self.used_bytes > most and SIGNAL in self._sizes[name]:
                    recordings.delete(self._folder / name, signal_only=True)
                    self.used_bytes -= self._sizes[name].pop(SIGNAL)
            # While the open recording's own signal is the larger load, ending it frees more.
            own = sum(take.samples for take in self._takes if take.files) * SAMPLE_BYTES
            for name in old:
                if self.used_bytes > most and own < (1 - _SIGNAL_SHARE) * self.limit_bytes:
                    recordings.delete(self._folder / name)
                    self.used_bytes -= sum(self._sizes.pop(name).values())
            self._counted_at = self._folder.stat().st_mtime_ns
        return self.used_bytes <= most
