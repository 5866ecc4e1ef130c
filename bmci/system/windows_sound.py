"""Playing a WAV file through Windows' waveOut.

The standard library's winsound plays one sound in a process, so a cue would silence the call for
help, and a sound that it waits for cannot be cut short.
"""

import ctypes
import struct
import sys
import time
import wave
from collections.abc import Callable
from pathlib import Path

assert sys.platform == "win32"

_USUAL_OUTPUT, _PCM, _DONE = -1, 1, 0x1
_FORMAT = struct.Struct("<HHIIHHH")  # WAVEFORMATEX
_LOOK_S = 0.02


class _Header(ctypes.Structure):
    """WAVEHDR."""

    _fields_ = (
        ("data", ctypes.c_char_p),
        ("length", ctypes.c_uint32),
        ("recorded", ctypes.c_uint32),
        ("user", ctypes.c_void_p),
        ("flags", ctypes.c_uint32),
        ("loops", ctypes.c_uint32),
        ("next", ctypes.c_void_p),
        ("reserved", ctypes.c_void_p),
    )


def play(path: Path, cut_short: Callable[[], bool], limit_s: float) -> bool:
    """Say whether the sound ended before ``cut_short`` said so. Raise OSError if it fails."""
    with wave.open(str(path)) as file:
        channels, width, rate_hz, frames, *_ = file.getparams()
        samples = file.readframes(frames)
    size = channels * width
    form = _FORMAT.pack(_PCM, channels, rate_hz, rate_hz * size, size, 8 * width, 0)
    winmm, output, header = ctypes.windll.winmm, ctypes.c_void_p(), _Header(samples, len(samples))
    block = (output, ctypes.byref(header), ctypes.sizeof(header))
    _check(winmm.waveOutOpen(ctypes.byref(output), _USUAL_OUTPUT, form, None, None, 0))
    try:
        _check(winmm.waveOutPrepareHeader(*block))
        _check(winmm.waveOutWrite(*block))
        end = time.monotonic() + limit_s
        while not header.flags & _DONE:
            if cut_short():
                return False
            if time.monotonic() > end:
                raise OSError("Windows did not finish a sound")
            time.sleep(_LOOK_S)
        return True
    finally:
        winmm.waveOutReset(output)
        winmm.waveOutUnprepareHeader(*block)
        winmm.waveOutClose(output)


def _check(result: int) -> None:
    if result:
        raise OSError(f"Windows could not play a sound (error {result})")
