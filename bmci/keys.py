"""The keys of the remote control."""

from collections.abc import Collection

# Command name to label, in the order of the bridge's key numbers.
KEYS: dict[str, str] = {
    **{str(digit): str(digit) for digit in range(10)},
    "channel-up": "Channel up",
    "channel-down": "Channel down",
    "previous": "Previous",
    "enter": "Enter",
    "power": "Power",
    "mute": "Mute",
    "volume-up": "Volume up",
    "volume-down": "Volume down",
}

# The keys of a present-day television that the first eighteen leave out. OK is "enter".
MORE_KEYS: dict[str, str] = {
    "up": "Up",
    "down": "Down",
    "left": "Left",
    "right": "Right",
    "back": "Back",
    "home": "Home",
    "source": "Source",
    "guide": "Guide",
    "tv-menu": "TV menu",
    "info": "Info",
    "exit": "Exit",
    "subtitles": "Subtitles",
    "play-pause": "Play/Pause",
    "play": "Play",
    "pause": "Pause",
    "stop": "Stop",
    "rewind": "Rewind",
    "fast-forward": "Forward",
}
TEACHABLE = KEYS | MORE_KEYS
# A second device's Power is taught as Power. Only files of codes have a key that switches on alone.
ALL_KEYS = TEACHABLE | {
    "power-on": "Switch on",
    "box-power": "Box power",
    "sound-bar-power": "Sound bar power",
}

# Goes before a key that the family named, and before one whose name an extra or a favourite has.
TELEVISION_PREFIX = "tv:"


def key_command(key: str, own_names: Collection[str]) -> str:
    """The command that presses a key. ``own_names`` are the profile's extras and favourites."""
    return key if key in ALL_KEYS and key not in own_names else TELEVISION_PREFIX + key


def key_label(command: str) -> str:
    """What people call a command."""
    key = command.removeprefix(TELEVISION_PREFIX)
    return ALL_KEYS.get(key, key)
