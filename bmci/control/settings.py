"""Everything that decides which commands a signal gives, and the two presets."""

import math
import re
from dataclasses import replace
from enum import StrEnum

from bmci.control.gestures import GestureSettings
from bmci.errors import BmciError
from bmci.frozen import frozen
from bmci.keys import KEYS
from bmci.schema import required, setting

Band = tuple[float, float]
Point = tuple[float, float]


class Mode(StrEnum):
    CURSOR = "cursor"
    SCAN = "scan"
    SWITCH = "switch"


class ScanStyle(StrEnum):
    ROWS = "rows"
    KEYS = "keys"
    STEP = "step"


class Action(StrEnum):
    """What the person can choose besides a command. The first three can be given to a goal."""

    NEXT_PAGE = "next-page"
    SLEEP = "sleep"
    MENU = "menu"
    WAKE = "wake"
    RESUME = "resume"
    HELP = "help"
    ASK_STOP = "ask-stop-calling"
    STOP_CALLING = "stop-calling"
    USE_CURSOR = "use-cursor"
    USE_SCAN = "use-scan"
    USE_SWITCH = "use-switch"
    RECALIBRATE = "recalibrate"
    CONFIRM = "confirm"


@frozen
class SignalSettings:
    bands: tuple[Band, Band] = setting(
        ((80.0, 100.0), (130.0, 150.0)),
        "Hz; the first moves the cursor right, the second up",
        (1, 1900),
    )
    order: int = setting(4, "total order of each Butterworth band-pass; even", (2, 16))
    remove_hum: bool = setting(True, "remove mains hum and any steady offset")
    guards: bool = setting(True, "send nothing while the signal is bad")

    def __post_init__(self) -> None:
        for low, high in self.bands:
            if not 1 <= low < high <= 1900:
                raise BmciError(
                    f"bands has {low:g}-{high:g} Hz, but a band must rise and lie in 1 to 1900."
                )
        if self.bands[0] == self.bands[1]:
            raise BmciError("bands has the same band twice. Give two, such as 80-100,130-150.")
        if self.order % 2:
            raise BmciError(f"order is {self.order}, but must be even, from 2 to 16.")

    def band_problem(self, source_rate_hz: float) -> str | None:
        """Why a source at this rate cannot steer the cursor, if it cannot."""
        low, high = max(self.bands, key=lambda band: band[1])
        if high < source_rate_hz / 2:
            return None
        return (
            f"The {low:g}-{high:g} Hz band is above the Nyquist limit of {source_rate_hz / 2:g} Hz"
            f" of this {source_rate_hz:g} Hz signal. Choose lower bands, or use scanning."
        )


@frozen
class Goal:
    x: float = required("from the left", (0, 1))
    y: float = required("from the bottom", (0, 1))
    command: str = required("a key, a favourite, an extra, next-page, sleep or menu")
    area: float = setting(0.04, "share of the whole field", (0.001, 0.15))

    @property
    def radius(self) -> float:
        return math.sqrt(self.area / math.pi)

    def holds(self, position: Point) -> bool:
        return math.hypot(position[0] - self.x, position[1] - self.y) <= self.radius


@frozen
class CursorSettings:
    effort_x: float = setting(0.15, "share of the strongest power at the right edge", (0.01, 1))
    effort_y: float = setting(0.15, "share of the strongest power at the top edge", (0.01, 1))
    quick: bool = setting(True, "sliding windows and adaptive smoothing; false is the paper's")
    rest_radius: float = setting(0.2, "size of the rest corner", (0.05, 0.5))
    dwell_s: float = setting(0.3, "time inside a goal that counts as a hit", (0, 3))
    hide_s: float = setting(1.5, "the other goals hide for this long after a hit", (0, 10))
    expire_s: float = setting(5.0, "a hit not confirmed in this time is lost; 0 never", (0, 60))
    goals: tuple[Goal, Goal, Goal] = setting(
        (
            Goal(0.25, 0.75, "channel-up"),
            Goal(0.65, 0.65, "mute"),
            Goal(0.75, 0.25, "channel-down"),
        ),
        "the three goals",
    )

    def __post_init__(self) -> None:
        # Either overlap would let one place mean two things.
        for n, goal in enumerate(self.goals, 1):
            if math.hypot(goal.x, goal.y) <= goal.radius + self.rest_radius:
                raise BmciError(f"Goal {n} touches the rest corner. Move it or make one smaller.")
            for m, other in enumerate(self.goals[n:], n + 1):
                if math.hypot(goal.x - other.x, goal.y - other.y) <= goal.radius + other.radius:
                    raise BmciError(f"Goals {n} and {m} overlap. Move one or make it smaller.")

    def at_rest(self, position: Point) -> bool:
        return math.hypot(*position) <= self.rest_radius


@frozen
class ScanSettings:
    style: ScanStyle = setting(
        ScanStyle.ROWS, "rows: row, then key; keys: one by one; step: short moves, long chooses"
    )
    pace_s: float = setting(0.9, "time on each row or key", (0.4, 5))
    pause_s: float = setting(0.5, "least pause after a press", (0.3, 10))
    repeat: bool = setting(True, "offer the last key again first")
    sound: bool = setting(False, "sound each move of the highlight")


@frozen
class SleepSettings:
    enabled: bool = setting(True, "start asleep, and wake on the twitch pattern")
    idle_s: float = setting(60.0, "fall asleep after this long with no command", (15, 3600))


@frozen
class ControlSettings:
    mode: Mode = setting(Mode.CURSOR, "cursor, scan, or switch (work other software)")
    offer_switch: bool = setting(False, "list switch mode in the person's own menu")
    confirm_power: bool = setting(True, "ask before sending Power")
    extras: tuple[str, ...] = setting((), 'more commands to offer, such as ["lamp"]')
    favourites: dict[str, str] = setting({}, 'names and their keys, such as News = "101 enter"')
    signal: SignalSettings = setting(SignalSettings(), "filters")
    cursor: CursorSettings = setting(CursorSettings(), "two-band steering")
    scan: ScanSettings = setting(ScanSettings(), "the remote worked by one twitch")
    sleep: SleepSettings = setting(SleepSettings(), "sleep")
    gestures: GestureSettings = setting(GestureSettings(), "what counts as a twitch")

    def __post_init__(self) -> None:
        own = [*self.favourites, *self.extras]
        if len(own) > 10:
            raise BmciError(f"There are {len(own)} favourites and extras; the remote holds 10.")
        for name in own:
            if name in (*KEYS, *Action) or own.count(name) > 1:
                raise BmciError(f"The name {name!r} is in use. Give it another.")
            if not (name.strip() and name.isprintable() and len(name) <= 30):
                raise BmciError(f"The name {name!r} must be 1 to 30 printable characters.")
        for name in self.favourites:
            keys = self.keys_of(name)
            if not 1 <= len(keys) <= 8 or any(k not in KEYS or k == "power" for k in keys):
                raise BmciError(
                    f"favourites.{name} is {self.favourites[name]!r}, but must be 1 to 8 digits"
                    ' or keys other than power, such as "101 enter".'
                )
        for n, goal in enumerate(self.cursor.goals, 1):
            if goal.command not in self.goal_commands:
                raise BmciError(
                    f"goals[{n}].command is {goal.command!r}, but must be one of"
                    f" {', '.join(self.goal_commands)}."
                )

    @property
    def goal_commands(self) -> tuple[str, ...]:
        actions = (Action.NEXT_PAGE, Action.SLEEP, Action.MENU)
        return (*KEYS, *self.favourites, *self.extras, *(action.value for action in actions))

    def keys_of(self, command: str) -> list[str]:
        """The commands that one choice sends: a favourite's keys, or else the choice itself."""
        if command not in self.favourites:
            return [command]
        return re.findall(r"\d|[^\d\s,]+", self.favourites[command].lower())


class Preset(StrEnum):
    HOME = "home"
    PAPER = "paper"

    def applied(self, old: ControlSettings) -> ControlSettings:
        """This preset's settings, keeping what is personal and no part of a preset."""
        new = ControlSettings() if self is Preset.HOME else _PAPER
        return replace(
            old,
            confirm_power=new.confirm_power,
            signal=new.signal,
            cursor=new.cursor,
            sleep=new.sleep,
        )


# Vernon and Joshi, sections IV and V.
_PAPER = ControlSettings(
    confirm_power=False,
    signal=SignalSettings(bands=((20.0, 40.0), (60.0, 80.0)), remove_hum=False, guards=False),
    cursor=CursorSettings(quick=False, dwell_s=0.0, expire_s=0.0),
    sleep=SleepSettings(enabled=False),
)
