"""The settings of the outputs that work a television by infrared."""

from dataclasses import dataclass

from bmci.errors import BmciError
from bmci.keys import KEYS
from bmci.schema import setting

_LIRC_KEYS = {key: "KEY_" + key.upper().replace("-", "") for key in KEYS}


@dataclass(frozen=True)
class BridgeSettings:
    port: str = setting("", "The IR bridge's serial port, from `bmci bridge find`. Empty: off.")
    baud: int = setting(9600, "The port's speed.", (300, 2_000_000))
    commands: dict[str, str] = setting(
        {}, 'Command = key of the bridge. A key needs no entry; "" keeps it from the bridge.'
    )

    def __post_init__(self) -> None:
        for command, key in self.commands.items():
            if key and key not in KEYS:
                raise BmciError(
                    f"outputs.bridge.commands.{command} is {key!r}, which is not a key of the "
                    f"bridge. Use one of: {', '.join(KEYS)}."
                )


@dataclass(frozen=True)
class LircSettings:
    remote: str = setting("", "The remote's name in lircd's configuration. Empty: off.")
    socket: str = setting("/var/run/lirc/lircd", "Where lircd listens.")
    commands: dict[str, str] = setting(
        {}, 'Command = lircd key. Keys default to KEY_MUTE and the like; "" keeps one from lircd.'
    )

    def __post_init__(self) -> None:
        # lircd has no quoting: a space would add an argument, and a line break a command.
        for name in (self.remote, *self.commands.values()):
            if " " in name or not name.isprintable():
                raise BmciError(
                    f"outputs.lirc holds {name!r}, but lircd's names are one word. "
                    'Copy it from the list that `irsend LIST "" ""` prints.'
                )

    @property
    def buttons(self) -> dict[str, str]:
        return _LIRC_KEYS | self.commands
