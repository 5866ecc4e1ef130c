"""The bytes between bmci and the IR bridge. docs/bridge.md has the table."""

import re
from dataclasses import dataclass
from enum import StrEnum

from bmci.keys import KEYS

# Vernon and Joshi's sixteen bytes, then ours for the volume.
PLAY = {key: code.encode() for key, code in zip(KEYS, "0123456789abcdefyz", strict=True)}
RECORD = {key: bytes([ord("g") + number]) for number, key in enumerate(KEYS)}
IDENTIFY = b"?"
UNLOCK = b"[!]"  # before a record byte, lets it replace a learned key
RECORDING_S = 15.0

_BY_LETTER = {ord("A") + number: key for number, key in enumerate(KEYS)}


class Answer(StrEnum):
    DONE = "done"
    EMPTY = "empty"
    WAITING = "waiting"
    LEARNED = "learned"
    TIMEOUT = "timeout"
    TOOLONG = "toolong"
    UNCLEAR = "unclear"
    LOCKED = "locked"
    CANCELLED = "cancelled"
    FAILED = "failed"
    # The bridge never says these.
    ASKED = "asked"
    UNANSWERED = "unanswered"
    BLIND = "blind"  # recording, on a bridge that gives no replies
    OFFLINE = "offline"


_WORDS = {
    Answer.DONE: "Sent {}. Did the television obey?",
    Answer.EMPTY: "{} has not been learned yet.",
    Answer.WAITING: "Point the remote at the bridge and press {}.",
    Answer.LEARNED: "Learned {}.",
    Answer.TIMEOUT: "No remote was seen, so {} is unchanged. Hold it closer and try again.",
    Answer.TOOLONG: "That code is too long to keep, so {} is unchanged. Try one brief press.",
    Answer.UNCLEAR: "That code was unclear, so {} is unchanged. Try again, away from bright light.",
    Answer.LOCKED: "The request was garbled, so {} is unchanged. Try again.",
    Answer.CANCELLED: "Stopped. {} is unchanged.",
    Answer.FAILED: "The bridge's memory is worn out, so {} is unchanged. Replace the Arduino.",
    Answer.ASKED: "Asking the bridge about {}...",
    Answer.UNANSWERED: "Sent {} to a bridge that gives no replies. Did the television obey?",
    Answer.BLIND: "Point the remote at the bridge and press {}. It does not reply, so try it next.",
    Answer.OFFLINE: "The bridge is not connected. Check its cable, then try {} again.",
}
_REPLY = re.compile(rb"(%b) ([A-R])$" % "|".join(Answer).upper().encode())
_IDENTITY = re.compile(rb"BMCI [A-Z] ([A-R]*)$")


@dataclass(frozen=True)
class Reply:
    answer: Answer
    key: str

    @property
    def final(self) -> bool:
        return self.answer not in (Answer.ASKED, Answer.WAITING)

    @property
    def ok(self) -> bool:
        """Finished, with no fault known."""
        return self.answer in (Answer.DONE, Answer.LEARNED, Answer.UNANSWERED, Answer.BLIND)

    def describe(self) -> str:
        return _WORDS[self.answer].format(KEYS[self.key])


def parse(line: bytes) -> Reply | frozenset[str] | None:
    """A reply, the learned keys that come with the bridge's identity, or None for noise."""
    if match := _IDENTITY.search(line.rstrip(b"\r")):
        return frozenset(_BY_LETTER[letter] for letter in match[1])
    if match := _REPLY.search(line.rstrip(b"\r")):
        return Reply(Answer(match[1].decode().lower()), _BY_LETTER[match[2][0]])
    return None
