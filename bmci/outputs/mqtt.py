"""Commands, gestures and the call for help, published to an MQTT broker."""

import json
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bmci.errors import BmciError
from bmci.events import Command, Event, Gesture, GestureKind, Help
from bmci.keys import KEYS
from bmci.outputs.link import Link, Outcome, Report
from bmci.outputs.settings import MqttSettings

if TYPE_CHECKING:
    from paho.mqtt.client import Client

_REPLY_S = 3.0
_KEEPALIVE_S = 15


class Mqtt(Link):
    name = "mqtt"
    title = "MQTT"
    remedy = "Check that the broker is running, and outputs.mqtt in the profile."
    retry_s = 1.0
    probe_every_s = 5.0
    waits_for_link = False

    def __init__(self, settings: MqttSettings, device_id: str, report: Report) -> None:
        super().__init__(report)
        self._settings = settings
        self._names = {key: key for key in KEYS} | settings.commands
        # Home Assistant allows only these characters, and they leave no wildcard or level.
        self._id = re.sub(r"[^A-Za-z0-9-]", lambda c: f"_{ord(c[0]):x}_", device_id) or "_"
        self._topic = f"{settings.topic}/{self._id}"
        self._client: Client
        self._calling = False
        self._published_calling: bool | None = None

    def send(self, event: Event, made_at: float) -> bool:
        if isinstance(event, Help):  # a state, which never goes stale
            self._calling = event.calling
            self._wake.set()
        return super().send(event, made_at)

    def takes(self, event: Event) -> bool:
        if isinstance(event, Command):
            return bool(self._names.get(event.command))
        return isinstance(event, Gesture)

    def _open(self) -> None:
        try:
            from paho.mqtt.client import Client
            from paho.mqtt.enums import CallbackAPIVersion
        except ImportError as error:
            raise BmciError("MQTT needs a library. Run: pip install 'paho-mqtt>=2'") from error
        settings = self._settings
        # A new client each time, so that nothing from the last link can be sent again.
        self._client = client = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        client.connect_timeout = _REPLY_S
        client.will_set(f"{self._topic}/status", "offline", qos=1, retain=True)
        if settings.username:
            client.username_pw_set(settings.username, settings.password or None)
        if settings.tls:
            try:
                client.tls_set(
                    str(Path(settings.ca_file).expanduser()) if settings.ca_file else None
                )
            except OSError as error:
                raise BmciError(
                    f"Cannot read the certificate {settings.ca_file}. Check outputs.mqtt.ca_file."
                ) from error
        verdicts: list[Any] = []
        client.on_connect = lambda _client, _data, _flags, verdict, _more: verdicts.append(verdict)
        client.connect(
            settings.host, settings.port or (8883 if settings.tls else 1883), _KEEPALIVE_S
        )
        self._wait(lambda: bool(verdicts))
        if verdicts[0].is_failure:
            raise BmciError(
                f"The broker refused bmci ({verdicts[0]}). "
                "Check the username and password in outputs.mqtt."
            )
        self._published_calling = None
        if settings.discovery:
            self._announce()
        self._tend()
        self._probe()

    def _announce(self) -> None:
        """Describe three entities to Home Assistant."""
        entities: dict[tuple[str, str], dict[str, Any]] = {
            ("event", "command"): {"event_types": sorted(set(self._names.values()) - {""})},
            ("event", "gesture"): {"event_types": list(GestureKind)},
            ("binary_sensor", "help"): {"device_class": "problem"},
        }
        for (component, name), details in entities.items():
            config = details | {
                "name": name.capitalize(),
                "unique_id": f"bmci_{self._id}_{name}",
                "state_topic": f"{self._topic}/{name}",
                "availability_topic": f"{self._topic}/status",
                "device": {"identifiers": [f"bmci_{self._id}"], "name": f"bmci {self._id}"},
            }
            topic = f"{self._settings.discovery}/{component}/bmci_{self._id}/{name}/config"
            self._retain(topic, json.dumps(config))

    def _shut(self) -> None:
        try:
            if self._status.ok:
                self._tend()
                self._retain(f"{self._topic}/status", "offline")
                self._client.disconnect()
        finally:
            if link := self._client.socket():
                link.close()

    def _probe(self) -> None:
        self._retain(f"{self._topic}/status", "online")

    def _tend(self) -> None:
        if self._client.loop(0):
            raise ConnectionError("The broker closed the link")
        if (calling := self._calling) != self._published_calling:
            self._retain(f"{self._topic}/help", "ON" if calling else "OFF")
            self._published_calling = calling

    def _deliver(self, event: Event) -> tuple[Outcome, str]:
        fields = event.as_json()
        kind = self._names[event.command] if isinstance(event, Command) else fields["kind"]
        payload = json.dumps(fields | {"event_type": kind, "device": self._id})
        # QoS 0, or the broker would keep it for a subscriber that is away.
        self._wait(self._client.publish(f"{self._topic}/{event.name}", payload).is_published)
        return Outcome.SENT, ""

    def _retain(self, topic: str, payload: str) -> None:
        self._wait(self._client.publish(topic, payload, qos=1, retain=True).is_published)

    def _wait(self, done: Callable[[], bool]) -> None:
        end = time.monotonic() + _REPLY_S
        while not done():
            if self._client.loop(0.05) and not done():
                raise ConnectionError("The broker closed the link")
            if time.monotonic() > end:
                raise TimeoutError("The broker does not answer")
