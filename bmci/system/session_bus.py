"""Asking a Linux desktop, over its session bus, not to blank, lock or suspend when idle."""

import os
from typing import Any, NamedTuple

_WHO, _WHY = "bmci", "Someone who cannot use the keyboard needs the display"
_GNOME_SUSPEND_AND_IDLE = 4 | 8


class _Service(NamedTuple):
    """Where a desktop's ``Inhibit`` is, and what it takes."""

    name: str
    interface: str
    signature: str = "ss"
    arguments: tuple[object, ...] = (_WHO, _WHY)


_SERVICES = (
    # GNOME, Cinnamon and MATE
    _Service(
        "org.gnome.SessionManager",
        "org.gnome.SessionManager",
        "susu",
        (_WHO, 0, _WHY, _GNOME_SUSPEND_AND_IDLE),
    ),
    # KDE, and the screen savers of most others
    _Service("org.freedesktop.ScreenSaver", "org.freedesktop.ScreenSaver"),
    _Service("org.xfce.ScreenSaver", "org.xfce.ScreenSaver"),
    # The power managers of KDE and Xfce
    _Service("org.freedesktop.PowerManagement", "org.freedesktop.PowerManagement.Inhibit"),
)


class BusInhibitor:
    """A service keeps a request until the connection that made it closes."""

    def __init__(self, answer_s: float) -> None:
        self._answer_s = answer_s
        self._connection: Any = None
        self._granted_by: dict[str, str] = {}  # a service has a new owner after each restart

    def renew(self) -> bool:
        """Ask each service that runs and has not yet agreed. Say whether any has."""
        if not os.getenv("DBUS_SESSION_BUS_ADDRESS"):
            return False
        try:
            from jeepney.io.blocking import open_dbus_connection  # slow, and for Linux alone

            if not self._connection:
                self._connection = open_dbus_connection(auth_timeout=self._answer_s)
            answers = [self._inhibit(service) for service in _SERVICES]
        except Exception:  # jeepney's errors share no base
            self.close()
            return False
        return any(answers)

    def close(self) -> None:
        """Withdraw every request."""
        if self._connection:
            self._connection.close()
        self._connection, self._granted_by = None, {}

    def _inhibit(self, service: _Service) -> bool:
        bus = "org.freedesktop.DBus"
        if not (owner := self._call(bus, bus, "GetNameOwner", "s", (service.name,))):
            return False
        if self._granted_by.get(service.name) != owner[0]:
            request = (service.interface, "Inhibit", service.signature, service.arguments)
            if self._call(owner[0], *request) is None:
                return False
            self._granted_by[service.name] = owner[0]
        return True

    def _call(
        self, name: str, interface: str, method: str, signature: str, arguments: tuple[object, ...]
    ) -> tuple[Any, ...] | None:
        """The reply, or None for a refusal or silence. Each object's path is its interface's."""
        from jeepney import DBusAddress, MessageType, new_method_call

        address = DBusAddress("/" + interface.replace(".", "/"), name, interface)
        message = new_method_call(address, method, signature, arguments)
        try:
            reply = self._connection.send_and_get_reply(message, timeout=self._answer_s)
        except TimeoutError:
            return None
        return None if reply.header.message_type is MessageType.error else tuple(reply.body)
