"""Wayland's idle-inhibit protocol, for compositors that take no such request on the bus.

Raspberry Pi OS's labwc is one. Tk draws through XWayland and cannot ask, so this speaks the few
messages itself. Each is the id of an object, a word of size and opcode, and then the arguments.
"""

import os
import socket
import struct
import sys
from collections.abc import Iterator
from io import BufferedIOBase
from pathlib import Path

# These count only a surface that is on the screen, which ours is not. Both listen on the bus.
_NEED_A_WINDOW = {"GNOME", "KDE"}
_COMPOSITOR_NAME, _MANAGER_NAME = b"wl_compositor", b"zwp_idle_inhibit_manager_v1"

# A client numbers its objects in the order in which it makes them.
_DISPLAY, _REGISTRY, _LISTED, _COMPOSITOR, _MANAGER, _SURFACE, _INHIBITOR, _GRANTED = range(1, 9)
_SYNC, _GET_REGISTRY, _BIND, _CREATE_SURFACE, _CREATE_INHIBITOR = 0, 1, 0, 0, 1  # requests
_ERROR, _GLOBAL = 0, 0  # events, of the display and of the registry
_HEADER = struct.Struct("II")


class WaylandInhibitor:
    """The compositor keeps the request until the connection closes."""

    def __init__(self, answer_s: float) -> None:
        self._answer_s = answer_s
        self._socket: socket.socket | None = None

    def renew(self) -> bool:
        """Ask, unless the last request stands. Say whether one does."""
        if _NEED_A_WINDOW & set(os.getenv("XDG_CURRENT_DESKTOP", "").split(":")):
            return False
        if self._socket and _is_open(self._socket):
            return True
        self.close()
        try:
            self._socket = _new_socket()
            self._socket.settimeout(self._answer_s)
            path = Path(os.getenv("XDG_RUNTIME_DIR", ""), os.environ["WAYLAND_DISPLAY"])
            self._socket.connect(str(path))
            with self._socket.makefile("rwb") as stream:
                _inhibit(stream)
            self._socket.setblocking(False)
        except (OSError, KeyError, struct.error):
            self.close()
            return False
        return True

    def close(self) -> None:
        """Withdraw the request."""
        if self._socket:
            self._socket.close()
        self._socket = None


def _new_socket() -> socket.socket:
    if sys.platform == "win32":
        raise OSError("Windows has no Wayland")
    return socket.socket(socket.AF_UNIX)


def _inhibit(link: BufferedIOBase) -> None:
    """Raise KeyError if the compositor lacks the protocol."""
    _send(link, _DISPLAY, _GET_REGISTRY, _REGISTRY)
    offered = {}
    for sender, opcode, body in _events_so_far(link, _LISTED):
        if (sender, opcode) == (_REGISTRY, _GLOBAL):
            number, length = struct.unpack_from("II", body)
            offered[body[8 : 8 + length - 1]] = number
    version = 1
    for name, new_id in ((_COMPOSITOR_NAME, _COMPOSITOR), (_MANAGER_NAME, _MANAGER)):
        _send(link, _REGISTRY, _BIND, offered[name], name, version, new_id)
    _send(link, _COMPOSITOR, _CREATE_SURFACE, _SURFACE)
    _send(link, _MANAGER, _CREATE_INHIBITOR, _INHIBITOR, _SURFACE)
    if any(event[:2] == (_DISPLAY, _ERROR) for event in _events_so_far(link, _GRANTED)):
        raise OSError("The compositor refused")


def _send(link: BufferedIOBase, target: int, opcode: int, *arguments: int | bytes) -> None:
    body = b""
    for argument in arguments:
        if isinstance(argument, bytes):  # its length, then itself and a zero, in whole words
            body += struct.pack(f"I{len(argument) // 4 * 4 + 4}s", len(argument) + 1, argument)
        else:
            body += struct.pack("I", argument)
    link.write(_HEADER.pack(target, (_HEADER.size + len(body)) << 16 | opcode) + body)


def _events_so_far(link: BufferedIOBase, callback: int) -> Iterator[tuple[int, int, bytes]]:
    """Each one's sender, opcode and body, until the compositor has dealt with all that was sent."""
    _send(link, _DISPLAY, _SYNC, callback)
    link.flush()
    while True:
        sender, word = _HEADER.unpack(link.read(_HEADER.size))
        body = link.read((word >> 16) - _HEADER.size)
        if sender == callback:
            return
        yield sender, word & 0xFFFF, body


def _is_open(link: socket.socket) -> bool:
    """It also discards the news of screens that came and went, which would fill the socket."""
    try:
        while link.recv(4096):
            pass
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
