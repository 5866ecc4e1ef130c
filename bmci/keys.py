"""The keys of the remote control."""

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
