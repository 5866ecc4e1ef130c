"""All the outputs of one run, behind one interface."""

import time
from collections.abc import Sequence
from dataclasses import replace

from bmci.errors import BmciError
from bmci.events import Event
from bmci.outputs.bridge import Bridge
from bmci.outputs.link import LATE_S, Link, Outcome, Report, Status, report_delivery
from bmci.outputs.settings import OutputSettings

_CLOSE_S = LATE_S + 0.5


class Outputs:
    """Opens what ``specs`` (the values of ``--output``) ask for or, with none, the profile's.

    ``report`` gets Delivery and Notice events, from any thread, and must not block.
    """

    def __init__(
        self,
        settings: OutputSettings,
        specs: Sequence[str],
        report: Report,
        *,
        device_id: str,
        sound: bool,
    ) -> None:
        self._report = report
        self._links = [
            link
            for spec in dict.fromkeys(specs or _enabled(settings))
            if (link := _link(spec, settings, device_id, report))
        ]
        self._required = list(self._links) if specs else []
        self.bridge = next((link for link in self._links if isinstance(link, Bridge)), None)
        self._why_untaken = "no output maps it" if self._links else "no output is set up"
        if sound:
            from bmci.outputs.sound import Sound  # it needs numpy, which is slow to import

            self._links.append(Sound(settings.sound, report))
        for link in self._links:
            link.start()

    def send(self, event: Event, made_at: float) -> None:
        """Never blocks. ``made_at`` is ``time.monotonic()`` when the signal was captured."""
        taken = [link.send(event, made_at) for link in self._links]
        if not any(taken):
            report_delivery(self._report, event, "", Outcome.NOT_SENT, self._why_untaken)

    def statuses(self) -> tuple[Status, ...]:
        return tuple(link.status() for link in self._links)

    def require(self, timeout_s: float) -> None:
        """Raise BmciError unless every output named in ``specs`` opens at its first try."""
        end = time.monotonic() + timeout_s
        for link in self._required:
            while not link.opened.wait(0.01):
                status = link.status()
                if status.advice or time.monotonic() > end:
                    advice = status.advice or f"It does not answer. {link.remedy}"
                    raise BmciError(f"{link.title}: {advice}")

    def close(self) -> None:
        """Let fresh commands go out, report the rest as not sent, and return within 2.5 s."""
        deadline = time.monotonic() + _CLOSE_S
        self._why_untaken = "bmci was closing"
        for link in self._links:
            link.stop()
        for link in self._links:
            link.join(deadline)


def _enabled(settings: OutputSettings) -> list[str]:
    wanted = {
        "serial": settings.bridge.port,
        "lirc": settings.lirc.remote,
        "mqtt": settings.mqtt.host,
        "keyboard": settings.keyboard.enabled,
    }
    return [spec for spec, on in wanted.items() if on]


def _link(spec: str, settings: OutputSettings, device_id: str, report: Report) -> Link | None:
    """Most are imported only when wanted, which saves the others' memory."""
    kind, _, port = spec.partition(":")
    needs = {"serial": "bridge.port", "lirc": "lirc.remote", "mqtt": "mqtt.host"}
    if kind == "serial" and port:
        return Bridge(replace(settings.bridge, port=port), report)
    if spec in needs and spec not in _enabled(settings):
        raise BmciError(f"--output {spec} needs outputs.{needs[spec]}. Set it in the profile.")
    match spec:
        case "serial":
            return Bridge(settings.bridge, report)
        case "lirc":
            from bmci.outputs.lirc import Lirc

            return Lirc(settings.lirc, report)
        case "mqtt":
            from bmci.outputs.mqtt import Mqtt

            return Mqtt(settings.mqtt, device_id, report)
        case "keyboard":
            from bmci.outputs.keyboard import Keyboard

            return Keyboard(settings.keyboard, report)
        case "none":
            return None
    # Only its first word is quoted back: the rest might be a URL with a password.
    shown = f"{kind}:..." if port else spec
    raise BmciError(
        f"{shown!r} is not an output. Use serial:PORT, serial, lirc, mqtt, keyboard or none."
    )
