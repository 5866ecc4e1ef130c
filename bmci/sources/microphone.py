"""A sensor on a sound input, through a PyAudio callback stream."""

import os
import re
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from bmci.dsp.audio_callback import Callback
from bmci.errors import BmciError
from bmci.sources.settings import InputSettings
from bmci.sources.source import BLOCK_S, SampleSink, Source

_RATES_HZ = (48000, 44100, 16000, 8000)
_LOOK_S = 0.5
_SILENT_S = 1.5  # with no callback for this long, the stream is opened again
# ALSA lists its converters as if they were inputs.
_CONVERTERS = ("lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix")
_NO_INPUT = "No sound input was found. Plug the sensor in, or start the computer's sound service."
# PortAudio is not thread-safe, and it looks for new devices only when nothing else has it open.
_portaudio = threading.RLock()


@dataclass(frozen=True)
class SoundInput:
    name: str
    index: int  # valid only for the PyAudio instance that listed it
    rate_hz: int
    default: bool

    @property
    def label(self) -> str:
        return "The computer's usual input" if self.name == "default" else self.name


def _pyaudio() -> Any:
    try:
        import pyaudio
    except ImportError:
        raise BmciError(
            "A sound input needs PyAudio. Start bmci with ./run, or install PortAudio"
            ' (portaudio19-dev) and then run: pip install ".[mic]"'
        ) from None
    return pyaudio


@contextmanager
def _calling() -> Iterator[None]:
    """Hold PortAudio alone, and hide the chatter that it, ALSA and JACK write to descriptor 2."""
    if not _portaudio.acquire(timeout=3):
        raise BmciError("The computer's sound service does not answer. Restart it or the computer.")
    try:
        if sys.stderr is None or sys.stderr is not sys.__stderr__:
            yield
            return
        # Python's own messages go on, through a copy: this call may never return.
        with os.fdopen(os.dup(2), "w", buffering=1, errors="backslashreplace") as real:
            sys.stderr, nowhere = real, os.open(os.devnull, os.O_WRONLY)
            os.dup2(nowhere, 2)
            os.close(nowhere)
            try:
                yield
            finally:
                os.dup2(real.fileno(), 2)
                sys.stderr = sys.__stderr__
    finally:
        _portaudio.release()


@contextmanager
def _audio() -> Iterator[Any]:
    with _calling():
        audio = _pyaudio().PyAudio()
    try:
        yield audio
    finally:
        with _calling(), suppress(OSError):
            audio.terminate()


def _inputs(audio: Any) -> list[SoundInput]:
    try:
        default = audio.get_default_input_device_info()["index"]
    except OSError:
        default = None
    found: dict[str, SoundInput] = {}
    for index in range(audio.get_device_count()):
        info = audio.get_device_info_by_index(index)
        if info["maxInputChannels"] > 0 and info["name"] not in _CONVERTERS:
            # ALSA's card number changes with the order of plugging in, so it is no part of a name.
            name = re.sub(r" \(hw:\d+,(\d+)\)", r" #\1", info["name"]).removesuffix(" #0")
            if name in found:
                name += f" [{audio.get_host_api_info_by_index(info['hostApi'])['name']}]"
            found[name] = SoundInput(
                name, index, round(info["defaultSampleRate"]), index == default
            )
    return sorted(found.values(), key=lambda one: not one.default)


def list_inputs() -> list[SoundInput]:
    with _audio() as audio:
        return _inputs(audio)


def choose_input(inputs: list[SoundInput], name: str) -> SoundInput:
    """The input of that name, or the only one that contains it; with no name, the default."""
    if not inputs:
        raise BmciError(f"The input {name!r} is missing. {_NO_INPUT}" if name else _NO_INPUT)
    if not name:
        return inputs[0]
    matches = [found for found in inputs if found.name.casefold() == name.casefold()]
    matches = matches or [found for found in inputs if name.casefold() in found.name.casefold()]
    if len(matches) == 1:
        return matches[0]
    choices = ", ".join(repr(found.name) for found in matches or inputs)
    if matches:
        raise BmciError(f"Several inputs match {name!r}. Choose one of: {choices}.")
    raise BmciError(f"The input {name!r} is missing. Plug it in, or choose one of: {choices}.")


class Microphone(Source):
    """Never falls back to another device than the one named: that might hear the television."""

    headless_block_s = 3 * BLOCK_S

    def __init__(self, settings: InputSettings) -> None:
        super().__init__()
        _pyaudio()
        self.label, self._name = settings.source, settings.name
        self._asked_hz = round(settings.rate_hz or _RATES_HZ[0])

    def _stream(self, sink: SampleSink) -> None:
        with _audio() as audio:
            device = choose_input(_inputs(audio), self._name)
            with _calling():
                stream, callback = self._open(audio, device, sink)
            callback.heard_at = time.monotonic()
            while not self._stop.wait(_LOOK_S):
                if not stream.is_active() or time.monotonic() - callback.heard_at > _SILENT_S:
                    message = f"The input {device.name!r} has stopped. Check its plug."
                    # Closing blocks for as long as the audio server is frozen; the engine's own
                    # watchdog speaks up meanwhile.
                    raise BmciError(message)

    def _open(self, audio: Any, device: SoundInput, sink: SampleSink) -> tuple[Any, Callback]:
        refusal: Exception | None = None
        for rate_hz in dict.fromkeys((self._asked_hz, *_RATES_HZ, device.rate_hz)):
            for channels in (1, 2):
                callback = Callback(sink, channels)
                try:
                    stream = audio.open(
                        rate=rate_hz,
                        channels=channels,
                        format=_pyaudio().paInt16,
                        input=True,
                        input_device_index=device.index,
                        frames_per_buffer=max(round(rate_hz * sink.block_s), 1),
                        stream_callback=callback,
                        start=False,
                    )
                    sink.connect(rate_hz, full_scale=1.0, scale=1 / 32768)
                    stream.start_stream()
                except (OSError, OverflowError) as error:
                    refusal = error
                    continue
                if rate_hz != self._asked_hz:
                    text = f"The input refused {self._asked_hz} Hz, so it runs at {rate_hz} Hz."
                    sink.notice("sample-rate", text)
                return stream, callback
        raise BmciError(
            f"The input {device.name!r} cannot be opened ({refusal}). Close other programs that use"
            " it, or plug it in again."
        )
