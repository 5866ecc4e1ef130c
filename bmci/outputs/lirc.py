"""An IR LED on this computer, through lircd's socket."""

import socket
from typing import BinaryIO

from bmci.errors import BmciError
from bmci.events import Command, Event
from bmci.outputs.infrared_settings import LircSettings
from bmci.outputs.link import Link, Outcome, Report

_REPLY_S = 1.5


class Lirc(Link):
    name = "lirc"
    title = "LIRC"
    remedy = "Start lircd, and check outputs.lirc.socket in the profile."

    def __init__(self, settings: LircSettings, report: Report) -> None:
        super().__init__(report)
        self._settings = settings
        self._buttons = settings.buttons
        self._socket: socket.socket
        self._lines: BinaryIO

    def takes(self, event: Event) -> bool:
        return isinstance(event, Command) and bool(self._buttons.get(event.command))

    def _open(self) -> None:
        if not hasattr(socket, "AF_UNIX"):
            raise BmciError("LIRC needs Linux. Use the IR bridge on this computer.")
        self._socket = socket.socket(socket.AF_UNIX)
        self._lines = self._socket.makefile("rb")
        self._socket.settimeout(_REPLY_S)
        self._socket.connect(self._settings.socket)
        if self._ask(f"LIST {self._settings.remote}"):
            raise BmciError(
                f"lircd has no remote called {self._settings.remote!r}. Set outputs.lirc.remote "
                'to one that `irsend LIST "" ""` prints.'
            )

    def _shut(self) -> None:
        self._lines.close()
        self._socket.close()

    def _probe(self) -> None:
        self._ask("VERSION")

    def _deliver(self, event: Event) -> tuple[Outcome, str]:
        assert isinstance(event, Command)
        error = self._ask(f"SEND_ONCE {self._settings.remote} {self._buttons[event.command]}")
        return (Outcome.NOT_SENT, f"lircd says: {error}") if error else (Outcome.CONFIRMED, "")

    def _ask(self, request: str) -> str:
        """Return lircd's complaint, if it has one."""
        self._socket.sendall(f"{request}\n".encode())
        # Key presses that lircd received, and its SIGHUP packets, come down the same socket.
        while self._line() != request:
            pass
        verdict, *data = iter(self._line, "END")
        return "" if verdict == "SUCCESS" else " ".join(data[2:]) or "it failed"

    def _line(self) -> str:
        if not (line := self._lines.readline(4096)):
            raise ConnectionError("lircd has stopped")
        return line.decode(errors="replace").strip()
