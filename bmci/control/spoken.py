"""The events of the person's own voice, and which pages keep what is chosen on them private."""

from dataclasses import dataclass

from bmci.events import Event

# The names of the other pages of phrases and of spelling begin with these.
TALK, SPELL = "talk", "spell"


@dataclass(frozen=True)
class Speech(Event):
    """The person says this aloud."""

    name = "speech"
    text: str

    def describe(self) -> str:
        return f"Says: {self.text}"


@dataclass(frozen=True)
class Text(Event):
    """All that is spelled so far, whenever it changes."""

    name = "text"
    text: str

    def describe(self) -> str:
        return f"Spelled: {self.text}"


def is_private(page_name: str) -> bool:
    """Would the signal, or the time of each twitch, give away what is said on this page?"""
    return page_name.startswith((TALK, SPELL))
