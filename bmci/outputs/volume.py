"""The computer's own volume: which loudspeakers there are, how one is set, and turning it up.

PulseAudio and PipeWire are asked through libpulse, which needs no ``pactl``. Where neither runs,
as on a Pi with no desktop, ALSA's ``amixer`` is asked.
"""

import queue
import re
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

_ANSWER_S = 2.0
_DUMMY_SINK = "auto_null"  # what both servers offer when there is no output at all
_ALSA_CONTROLS = ("Master", "PCM", "Speaker", "Headphone")  # a card has one of these


class Loudness(NamedTuple):
    """How an output is set. Each channel's volume is from 0 to 1."""

    output: str
    muted: bool
    volumes: tuple[float, ...]
    is_dummy: bool = False
    is_stand_in: bool = False  # for the chosen loudspeaker, which is gone
    on_headphones: bool = False  # a plug has switched the built-in loudspeaker off


class VolumeControl:
    """``speaker`` is one of ``list_speakers``, or empty for the system's default. Never raises."""

    def __init__(self, speaker: str) -> None:
        self._speaker = speaker
        self._before: dict[str, Loudness] = {}

    def inspect(self) -> Loudness | None:
        """Select the chosen socket, and say how it is set. None if that cannot be known."""
        return _ask_pulse(partial(_pulse_loudness, self._speaker)) or _alsa_loudness(self._speaker)

    def turn_up(self, least: float) -> None:
        """Unmute, and raise the volume to at least this, until ``restore``."""
        if now := self.inspect():
            wanted = now._replace(muted=False, volumes=tuple(max(v, least) for v in now.volumes))
            if wanted != now:
                self._before.setdefault(now.output, now)
                _set(wanted)

    def restore(self) -> None:
        """Put back whatever ``turn_up`` changed."""
        while self._before:
            _set(self._before.popitem()[1])


def list_speakers() -> dict[str, str]:
    """Each output's setting and its name for people. A setting is ``DEVICE`` or ``DEVICE PORT``."""
    if (speakers := _ask_pulse(_pulse_speakers)) is not None:
        return speakers
    return dict(re.findall(r"^(sysdefault:CARD=\S+)\n\s+([^,\n]+)", _run("aplay", "-L"), re.M))


def _set(loudness: Loudness) -> None:
    if loudness.output.startswith("amixer "):
        _, card, control = loudness.output.split()
        percents = ",".join(f"{round(volume * 100)}%" for volume in loudness.volumes)
        _run("amixer", "-D", card, "sset", control, percents)
        _run("amixer", "-D", card, "sset", control, "mute" if loudness.muted else "unmute")
    else:
        _ask_pulse(partial(_pulse_set, loudness))


def _pulse_speakers(pulse: Any) -> dict[str, str]:
    speakers = {}
    for sink in pulse.sink_list():
        for port in sink.port_list:
            speakers[f"{sink.name} {port.name}"] = f"{port.description}: {sink.description}"
        if not sink.port_list and sink.name != _DUMMY_SINK:
            speakers[sink.name] = sink.description
    return speakers


def _pulse_loudness(speaker: str, pulse: Any) -> Loudness:
    name, _, port = speaker.partition(" ")
    sinks = {sink.name: sink for sink in pulse.sink_list()}
    sink = sinks.get(name) or sinks.get(pulse.server_info().default_sink_name)
    if sink is None:
        return Loudness(_DUMMY_SINK, False, (1.0,), is_dummy=True)
    ports = [one.name for one in sink.port_list]
    active = sink.port_active.name if sink.port_active else ""
    if sink.name == name and port in ports and port != active:
        pulse.sink_port_set(sink.index, port)
        sink, active = pulse.get_sink_by_name(name), port  # each port has its own volume
    has_speaker = any("speaker" in one.lower() for one in ports)
    return Loudness(
        sink.name,
        bool(sink.mute),
        tuple(sink.volume.values),
        is_dummy=sink.name == _DUMMY_SINK,
        is_stand_in=bool(name) and sink.name != name,
        on_headphones=has_speaker and "head" in active.lower() and active != port,
    )


def _pulse_set(loudness: Loudness, pulse: Any) -> None:
    sink = pulse.get_sink_by_name(loudness.output)
    sink.volume.values = list(loudness.volumes)
    pulse.volume_set(sink, sink.volume)
    pulse.mute(sink, loudness.muted)


def _ask_pulse(question: Callable[[Any], T]) -> T | None:
    """None if there is no library or no server. A frozen server holds up only a spare thread."""
    answer: queue.SimpleQueue[T | None] = queue.SimpleQueue()

    def ask() -> None:
        try:
            with import_module("pulsectl").Pulse("bmci", connect=False) as pulse:
                pulse.connect(autospawn=False)  # given a timeout, it would wait for all of it
                answer.put(question(pulse))
        except Exception:  # pulsectl's errors share no base
            answer.put(None)

    threading.Thread(target=ask, name="bmci-volume", daemon=True).start()
    with suppress(queue.Empty):
        return answer.get(timeout=_ANSWER_S)
    return None


def _alsa_loudness(speaker: str) -> Loudness | None:
    chosen = re.search(r"CARD=([^,\s]+)", speaker)
    for card in [f"hw:{chosen[1]}", "default"] if chosen else ["default"]:
        listed = _run("amixer", "-D", card, "scontents").split("Simple mixer control ")
        for control in _ALSA_CONTROLS:
            text = next((part for part in listed if part.startswith(f"'{control}'")), "")
            if channels := re.findall(r"Playback -?\d+ \[(\d+)%\]( \[\S+dB\])?( \[off\])?", text):
                return Loudness(
                    f"amixer {card} {control}",
                    any(off for _, _, off in channels),
                    tuple(int(percent) / 100 for percent, _, _ in channels),
                    is_stand_in=bool(chosen) and card == "default",
                )
    return None


def _run(*command: str) -> str:
    try:
        output = subprocess.check_output(command, stderr=subprocess.DEVNULL, timeout=_ANSWER_S)
    except (OSError, subprocess.SubprocessError):
        return ""
    return output.decode(errors="replace")
