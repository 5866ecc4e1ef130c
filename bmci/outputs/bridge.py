"""The serial link to the IR bridge.

A peer gets nothing but command bytes until it has spoken like our firmware, or the caregiver
starts teaching it. Once it has spoken, it must answer before every command.
"""

import errno
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bmci.errors import BmciError
from bmci.events import Command, Event
from bmci.keys import KEYS
from bmci.outputs import protocol
from bmci.outputs.infrared_settings import BridgeSettings
from bmci.outputs.link import IDLE_S, WRITE_S, Link, Outcome, Report
from bmci.outputs.protocol import Answer, Reply
from bmci.system.ports import address_of, device_at

if TYPE_CHECKING:
    from serial import Serial

RESET_S = 2.0  # opening a USB port restarts an Arduino, whose bootloader swallows bytes
REPLY_S = 1.5
_RECEIPT_S = 6.0  # once a command has gone, a late receipt is better than a doubt
_READ_S, _TEACHING_S = 0.02, 0.1
_REMEDIES = {
    errno.EACCES: "Add this user to the dialout group, then log in again.",
    errno.EAGAIN: "Another program has it, perhaps another bmci. Close that one.",
    errno.EBUSY: "Another program has it. Close that one.",
}


@dataclass(frozen=True)
class Teaching:
    """``learned`` is None until the bridge has said; ``reply`` follows the last learn or play."""

    learned: frozenset[str] | None
    reply: Reply | None


@dataclass(frozen=True)
class _Request(Event):
    """The caregiver's: ``code`` is a play byte, a record byte, IDENTIFY or nothing."""

    name = "request"
    code: bytes
    key: str = ""


class Bridge(Link):
    """``identify``, ``learn``, ``play``, ``cancel`` and ``snapshot`` never block."""

    name = "bridge"
    title = "IR bridge"
    remedy = "Check the bridge's cable and power, or choose its port with `bmci bridge find`."

    def __init__(self, settings: BridgeSettings, report: Report) -> None:
        super().__init__(report)
        self._keys = {key: key for key in KEYS} | settings.commands
        self._address, self._baud = settings.port, settings.baud
        self._port: Serial
        self._unread = b""
        self._ours = False
        self._asked = False
        self._first_reply_s = 0.4
        self._identities = 0
        self._heard: Reply | None = None
        self._recording: tuple[str, float] | None = None  # the key, and when to give up
        self._learned: frozenset[str] | None = None
        self._reply: Reply | None = None

    def snapshot(self) -> Teaching:
        reply = self._reply  # first, so that a reply of LEARNED never comes without its key
        return Teaching(self._learned, reply)

    def identify(self) -> None:
        """Ask which keys are learned. A Bluetooth bridge does not say until it is asked."""
        self._request(protocol.IDENTIFY)

    def learn(self, key: str) -> None:
        self._request(protocol.RECORD[key], key)

    def play(self, key: str) -> None:
        self._request(protocol.PLAY[key], key)

    def cancel(self) -> None:
        """End a recording, and keep the key's old code."""
        self._request(b"")  # the probe that goes before every request does it

    def takes(self, event: Event) -> bool:
        if isinstance(event, Command):
            return bool(self._keys.get(event.command))
        return isinstance(event, _Request)

    def _request(self, code: bytes, key: str = "") -> None:
        if key:
            self._reply = Reply(Answer.ASKED, key)
        # The caregiver's request may outwait a reset, which a command may not.
        self.send(_Request(self._t, code, key), time.monotonic() + RESET_S)

    def _open(self) -> None:
        from serial import serial_for_url

        device = device_at(self._address)
        try:
            self._port = serial_for_url(
                device, self._baud, timeout=_READ_S, write_timeout=WRITE_S, exclusive=True
            )
        except (OSError, ValueError) as error:
            number = getattr(error, "errno", None) or 0
            cause = os.strerror(number) if number else "it is not a usable serial port"
            remedy = _REMEDIES.get(number, self.remedy)
            raise BmciError(f"Cannot open {device}: {cause}. {remedy}") from error
        self.opened.set()
        self._address = address_of(device)
        self._unread, self._asked = b"", False
        if self._resets(device):
            seen = self._identities
            self._listen(lambda: self._identities > seen or self._finished, RESET_S)
        self._probe()

    def _resets(self, device: str) -> bool:
        """Only a wired port with modem lines can restart a board."""
        with suppress(OSError):
            _ = self._port.cts
            return "rfcomm" not in device and "://" not in device
        return False

    def _shut(self) -> None:
        try:
            if not self._status.ok:
                self._port.reset_output_buffer()  # or a stuck byte could go out late
            elif self._recording:
                self._port.write(protocol.IDENTIFY)  # or it would learn whatever is pressed next
        finally:
            self._end_recording(Answer.OFFLINE)
            self._port.close()

    def _tend(self) -> None:
        for _ in range(1000):  # endless noise must not hold a command up
            if not self._port.in_waiting:
                break
            self._read()
        if self._recording and time.monotonic() > self._recording[1]:
            self._end_recording(Answer.TIMEOUT)
        # A command wakes this thread at once. Only a key being taught comes unasked.
        self.idle_s = _TEACHING_S if self._recording else IDLE_S

    def _probe(self) -> None:
        # Any byte ends a recording, so the idle heartbeat keeps out of its way.
        if self._ours and (self._queue or not self._recording) and not self._identify():
            raise TimeoutError("The bridge has stopped answering")

    def _identify(self) -> bool:
        seen = self._identities
        self._port.write(protocol.IDENTIFY)
        return self._listen(lambda: self._identities > seen, REPLY_S)

    def _deliver(self, event: Event) -> tuple[Outcome, str]:
        if isinstance(event, _Request):
            self._teach(event)
            return Outcome.SENT, ""
        assert isinstance(event, Command)
        key = self._keys[event.command]
        answer = self._ask(protocol.PLAY[key], key)
        if answer is Answer.EMPTY:
            return Outcome.NOT_SENT, f"the bridge has not learned {KEYS[key]}; teach it that key"
        return Outcome.CONFIRMED if answer is Answer.DONE else Outcome.SENT, ""

    def _teach(self, request: _Request) -> None:
        if request.code and not (self._ours or self._asked):
            self._asked = True
            self._identify()
        if key := request.key:
            recording = request.code == protocol.RECORD[key]
            answer = self._ask(protocol.UNLOCK * (recording and self._ours) + request.code, key)
            if recording and answer is Answer.UNANSWERED:
                answer = Answer.BLIND
            self._reply = Reply(answer, key)
            if answer is Answer.WAITING:
                self._recording = key, time.monotonic() + protocol.RECORDING_S + REPLY_S

    def _ask(self, code: bytes, key: str) -> Answer:
        self._heard = None
        self._port.write(code)
        # Over Bluetooth there is no greeting, so a reply to the first command is the first sign.
        first_s, self._first_reply_s = self._first_reply_s, 0.0
        if not self._listen(lambda: self._ours, first_s):
            return Answer.UNANSWERED
        self._listen(lambda: self._heard is not None, _RECEIPT_S)
        if self._heard is None or self._heard.key != key:
            raise TimeoutError("The bridge has stopped answering")
        return self._heard.answer

    def _listen(self, enough: Callable[[], bool], seconds: float) -> bool:
        end = time.monotonic() + seconds
        while not enough() and time.monotonic() < end:
            self._read()
        return enough()

    def _read(self) -> None:
        """Take in one byte, so that each line is acted on before the next."""
        self._unread = self._unread[-64:] + self._port.read(1)
        if not self._unread.endswith(b"\n"):
            return
        message, self._unread = protocol.parse(self._unread[:-1]), b""
        if isinstance(message, frozenset):
            self._learned = message
            self._identities += 1
            self._end_recording(Answer.CANCELLED)  # the board restarted
        elif message is None:
            return
        elif self._recording:
            if message.answer is Answer.LEARNED:
                self._learned = (self._learned or frozenset()) | {message.key}
            self._end_recording(message.answer)
        else:
            self._heard = message
        self._ours = True

    def _end_recording(self, answer: Answer) -> None:
        if self._recording and self._reply == Reply(Answer.WAITING, self._recording[0]):
            self._reply = Reply(answer, self._recording[0])
        self._recording = None

    def _settle(self, event: Event, outcome: Outcome, reason: str) -> None:
        if isinstance(event, _Request) and event.key and outcome is not Outcome.SENT:
            self._reply = Reply(Answer.OFFLINE, event.key)
        super()._settle(event, outcome, reason)
