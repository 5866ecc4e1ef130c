"""Getting a device's codes without its remote: by its make, or from a file."""

from functools import partial

from bmci.infrared.codebook import Device, OwnedCode
from bmci.infrared.importing import RemoteFile
from bmci.infrared.makes import MAKES, OTHER, sets_to_try

from .host import Host
from .remote_step import Panel, RemoteStep, Tile
from .screen import Button

_COLUMNS = 6
_MOST_TILES = 4 * _COLUMNS


class WhichMake(RemoteStep):
    def panel(self) -> Panel:
        tiles = [Tile(make, partial(self._try, make)) for make in (*MAKES, OTHER)]
        words = "Switch the television on, with its sound up, and point the LED at it."
        return Panel(f"{words} Which make is it?", [Button("Stop", self.finish)], tiles, _COLUMNS)

    def _try(self, make: str) -> None:
        self.go(DidItGoQuiet(self.window, make))


class DidItGoQuiet(RemoteStep):
    """Sends the Mute of each of a make's sets of codes in turn."""

    def __init__(self, window: Host, make: str) -> None:
        super().__init__(window)
        self._sets, self._at = sets_to_try(make), 0

    def enter(self) -> None:
        self._mute()

    def panel(self) -> Panel:
        if self._at == len(self._sets):
            words = "None worked, and nothing was changed. Bring the LED nearer and try again,"
            words += f" choose \u201c{OTHER}\u201d, or take the codes from a file."
            again = Button("Try again", partial(self.go, WhichMake(self.window)), main=True)
            return Panel(words, [Button("Stop", self.finish), again])
        reply = self.transmitter.reply
        assert reply
        buttons = [Button("Stop", self.finish), Button("Send again", self._mute)]
        if reply.final and not reply.ok:
            return Panel(reply.describe(), buttons)
        buttons += [Button("No", self._no), Button("Yes", self._yes, main=True)]
        words = "Did it go quiet?" if reply.final else "Sending Mute\u2026"
        return Panel(f"{words}\n\nTry {self._at + 1} of {len(self._sets)}", buttons)

    def _mute(self) -> None:
        self.transmitter.play("mute", OwnedCode(self.device, self._sets[self._at]["mute"]))

    def _no(self) -> None:
        self._at += 1
        if self._at < len(self._sets):
            self._mute()

    def _yes(self) -> None:
        codes = self.transmitter.codes
        codes.write(codes.read().forgetting(self.device).adding(self.device, self._sets[self._at]))
        self._mute()  # the sound comes back
        self.finish()


class Imported(RemoteStep):
    """Keeps the keys whose names are known, and offers the rest to be named."""

    def __init__(self, window: Host, device: Device, remote: RemoteFile) -> None:
        super().__init__(window, device)
        self._remote, self._first = remote, 0
        self._taken: set[str] = set()
        codes = self.transmitter.codes
        codes.write(codes.read().adding(device, placed := remote.placed()))
        self._unplaced = remote.unplaced()
        self._words = f"The {device.label} has {len(placed)} keys from the file."
        if remote.unreadable:
            self._words += f" Damaged in it: {', '.join(list(remote.unreadable)[:_COLUMNS])}."
        if self._unplaced:
            self._words += " bmci could not place these. Press any that you want."

    def panel(self) -> Panel:
        names = self._unplaced[self._first : self._first + _MOST_TILES]
        tiles = [Tile(name, partial(self._take, name), name in self._taken) for name in names]
        more = [Button("More", self._more)] if len(self._unplaced) > _MOST_TILES else []
        return Panel(self._words, [*more, Button("Done", self.finish, main=True)], tiles, _COLUMNS)

    def _more(self) -> None:
        self._first += _MOST_TILES
        if self._first >= len(self._unplaced):
            self._first = 0

    def _take(self, name: str) -> None:
        if key := self.ask_name(name):
            codes = self.transmitter.codes
            codes.write(codes.read().adding(self.device, {key: self._remote.codes[name]}))
            self._taken.add(name)
