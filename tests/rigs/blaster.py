"""A stand-in for an IR blaster that runs Tasmota, written from the manual of its commands."""

import json
import re

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.rigs.waiting import wait_for


def durations(raw):
    """``IRsend``'s plain or compact list. The Nth letter stands for the Nth number, zeros aside."""
    numbers, found = [], []
    for word in re.findall(r"\d+|[A-Za-z]", raw):
        found.append(int(word) if word.isdigit() else numbers[ord(word.upper()) - ord("A")])
        if word.isdigit() and int(word):
            numbers.append(int(word))
    assert max(found) <= 0xFFFF
    return found


class Blaster:
    """``sent`` holds the carrier and the durations of each code."""

    def __init__(self, settings, topic="blaster", answer="Done"):
        self.sent, self.frozen = [], False
        self._settings, self._topic, self._answer = settings, topic, answer

    def __enter__(self):
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        client.username_pw_set(self._settings["username"], self._settings["password"])
        client.will_set(f"tele/{self._topic}/LWT", "Offline", retain=True)
        client.on_message = lambda _client, _data, message: self._obey(message)
        client.connect(self._settings["host"], self._settings["port"])
        client.loop_start()
        client.subscribe(f"cmnd/{self._topic}/#", qos=1)
        wait_for(client.publish(f"tele/{self._topic}/LWT", "Online", 1, True).is_published)
        return self

    def __exit__(self, *_):
        """Pull its plug."""
        self._client.loop_stop()
        self._client.socket().close()

    def _obey(self, message):
        command, argument = message.topic.rpartition("/")[2].lower(), message.payload.decode()
        if self.frozen:
            return
        if command == "irsend":
            assert not (message.retain or message.qos) and len(argument) < 1000
            carrier, _, raw = argument.partition(",")
            self.sent.append((int(carrier), durations(raw)))
            result = {"IRSend": self._answer}
        else:
            assert (command, argument) == ("topic", "")  # an argument would rename it
            result = {"Topic": self._topic}
        self._client.publish(f"stat/{self._topic}/RESULT", json.dumps(result))
