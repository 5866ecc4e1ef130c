"""The simulated people. They show that the software works, and are no evidence about any person."""

from dataclasses import dataclass

from bmci.errors import BmciError


@dataclass(frozen=True)
class Traits:
    """Reaction times are normally distributed. A try that fails makes no twitch at all."""

    name: str
    reaction_s: float
    spread_s: float
    failures: float  # the share of tries
    gap_s: float  # the least time from one twitch's onset to the next
    twitch_s: float = 0.25
    drive: float = 0.15  # a usual twitch's share of the strongest power


QUICK = Traits("quick", 0.38, 0.10, failures=0.0, gap_s=0.6, twitch_s=0.2)
AVERAGE = Traits("average", 0.70, 0.20, failures=0.1, gap_s=1.1, twitch_s=0.25, drive=0.1)
SLOW = Traits("slow", 1.15, 0.35, failures=0.2, gap_s=1.7, twitch_s=0.35, drive=0.03)
PANEL = (QUICK, AVERAGE, SLOW)


def traits_named(name: str) -> Traits:
    """One of the panel. With no name, the average person."""
    for traits in PANEL:
        if traits.name == (name or AVERAGE.name):
            return traits
    names = ", ".join(f"demo:{traits.name}" for traits in PANEL)
    raise BmciError(f"There is no simulated person {name!r}. Use demo, or one of: {names}.")
