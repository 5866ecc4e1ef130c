"""The person's own menus: help, the mode, and the way out of a call."""

from collections.abc import Iterator

from bmci.control.pages.page import Page, Situation, action_key
from bmci.control.settings import MODE_ACTIONS, Action, Mode
from bmci.control.states import State


def pages(situation: Situation) -> Iterator[Page]:
    """Each is named after its state."""
    yield Page(
        State.OFFER.value,
        ((action_key(Action.MENU),),),
        title="Twitch for help and options, or wait for the remote",
        menu_state=State.OFFER,
        rounds=1,
    )
    yield Page(
        State.MENU.value,
        (tuple(map(action_key, _options(situation))),),
        title="Twitch when your choice is lit",
        menu_state=State.MENU,
        rounds=2,
    )
    # Someone in distress repeats what they did to call, and that must not end the call.
    keys = action_key(Action.HELP, "Keep calling"), action_key(Action.STOP_CALLING)
    yield Page(State.HELP_MENU.value, (keys,), menu_state=State.HELP_MENU, rounds=1)


def _options(situation: Situation) -> list[Action]:
    if not situation.settings.sleep.enabled:
        # Without the wake pattern the cursor has no way back to this menu, so no mode is offered.
        return [Action.HELP, Action.RESUME, Action.RECALIBRATE]
    possible = {
        Mode.SCAN: True,
        Mode.CURSOR: situation.can_steer,
        Mode.SWITCH: situation.settings.offer_switch,
    }
    modes = [
        action
        for action, mode in MODE_ACTIONS.items()
        if possible[mode] and mode is not situation.mode
    ]
    return [Action.HELP, Action.RESUME, *modes, Action.RECALIBRATE, Action.SLEEP]
