"""The television's keys, and its rules: Power asks first, and a favourite sends several keys."""

from collections.abc import Iterator

from bmci.control.pages.page import Key, Page, Situation, action_key
from bmci.control.settings import Action, ControlSettings
from bmci.control.states import State
from bmci.keys import KEYS

_CONFIRM_POWER = "confirm"
_UNDOES = {
    "channel-up": ("channel-down",),
    "channel-down": ("channel-up",),
    "volume-up": ("volume-down",),
    "volume-down": ("volume-up",),
    "mute": ("mute",),
    "previous": ("channel-", "previous", "enter", *"0123456789"),
}


def command_key(settings: ControlSettings, name: str) -> Key:
    """The key for a command, a favourite or an extra."""
    label = KEYS.get(name, name)
    if name != "power":
        sends = tuple(settings.keys_of(name))
        return Key(name, label, sends, repeats=True, undoes=_UNDOES.get(name, ()))
    # A second press would undo the first, so Power is never offered again.
    if settings.confirm_power:
        return Key(name, label, opens=_CONFIRM_POWER)
    return Key(name, label, sends=(name,))


def pages(situation: Situation) -> Iterator[Page]:
    """The television's pages other than home."""
    no = action_key(Action.RESUME, "No")
    yes = Key(Action.CONFIRM.value, "Yes", sends=("power",), action=Action.RESUME)
    yield Page(
        _CONFIRM_POWER,
        ((no, yes),),  # a slip takes the first key, so that is the harmless one
        title="Switch the television on or off?",
        menu_state=State.CONFIRM,
        rounds=1,
    )
