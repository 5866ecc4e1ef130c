"""Recordings for other tools: EDF+ for the signal and events, CSV for the trials."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import Any

import edfio
import numpy as np

from bmci.store.recordings import RATE_HZ, Recording

__all__ = ["as_edf", "trials_csv"]

_DIGITAL_MAX = 32767
_ANNOTATION_LETTERS = 120  # every second of an EDF+ file is padded to hold the longest
# What an annotation says after the event's name. Events not named here are left out.
_WORDS = {
    "calibration": (),
    "command": ("command",),
    "delivery": ("command", "outcome"),
    "fatigue": (),
    "gesture": ("kind",),
    "goal": ("goal", "outcome"),
    "help": ("calling",),
    "miss": ("reason",),
    "notice": ("topic",),
    "quality": ("problems",),
    "state": ("state",),
    "trial": ("stage", "outcome"),
}
_TRIAL_FIELDS = (
    *("number", "stage", "test", "random", "area", "hit", "outcome"),
    *("time_to_target", "duration", "entered", "places"),
)
_TRIAL_PAIRS = ("target", "effort")


def as_edf(recording: Recording) -> bytes:
    """The signal in 16 bits over its own range, with the events as annotations."""
    peak = samples = 0
    for block in recording.blocks():
        peak = max(peak, np.abs(block[np.isfinite(block)]).max(initial=0))
        samples += len(block)
    top, unit = _physical_range(float(peak))
    digital = np.zeros(max(math.ceil(samples / RATE_HZ), 1) * RATE_HZ, np.int16)
    done = 0
    for block in recording.blocks():
        part = block[: samples - done]  # a recording in progress has grown meanwhile
        part = np.where(np.isfinite(part), part, 0).astype(float) / (top * 10.0**unit)
        digital[done : done + len(part)] = np.rint(part.clip(-1, 1) * _DIGITAL_MAX)
        done += len(part)
    signal = edfio.EdfSignal.from_digital(
        digital,
        RATE_HZ,
        label="EMG",
        physical_dimension=f"1e{unit} au" if unit else "au",
        physical_range=(-top, top),
        digital_range=(-_DIGITAL_MAX, _DIGITAL_MAX),
    )
    started = recording.started
    about = edfio.Recording(
        # EDF has no other years, and a Raspberry Pi with no network starts in 1970.
        startdate=started.date() if 1985 <= started.year <= 2084 else None,
        equipment_code="bmci",
        additional=["simulated"] if recording.simulated else [],
    )
    annotations = [
        edfio.EdfAnnotation(round(max(onset, 0), 5), duration, _annotation_text(text))
        for onset, duration, text in _annotations(recording, samples / RATE_HZ)
    ]
    file = io.BytesIO()
    edfio.Edf(
        [signal],
        recording=about,
        starttime=started.time().replace(microsecond=0),
        annotations=annotations,
    ).write(file)
    return file.getvalue()


def _physical_range(peak: float) -> tuple[float, int]:
    """Two digits at or above ``peak``, and the unit's power of ten: EDF allows eight letters."""
    power = math.floor(math.log10(peak or 1))
    unit = 0 if -3 <= power < 6 else 3 * (power // 3)
    return float(f"{math.ceil((peak or 1) / 10.0 ** (power - 1))}e{power - 1 - unit}"), unit


def _annotations(recording: Recording, end: float) -> Iterator[tuple[float, float | None, str]]:
    if recording.simulated:
        yield 0, None, "simulated user"
    if note := recording.note:
        yield 0, None, f"note: {note}"
    withheld: float | None = None
    for event in recording.events([*_WORDS, "mark"]):
        name, t = event["event"], event["t"] - recording.start_t
        if name != "mark":
            duration = event.get("duration")
            duration = round(duration, 5) if isinstance(duration, float) and duration > 0 else None
            onset = t - (duration or 0) if name == "trial" else t  # a trial's time is its end
            words = [_word(event.get(key)) for key in _WORDS[name]]
            if onset <= end:
                yield onset, duration, " ".join([name, *words])
        elif event.get("mark") == "withheld" and withheld is None:
            withheld = t
        elif event.get("mark") == "resumed" and withheld is not None:
            if withheld < min(t, end):
                yield withheld, round(min(t, end) - withheld, 5), "signal withheld"
            withheld = None
    if withheld is not None and withheld < end:
        yield withheld, round(end - withheld, 5), "signal withheld"
    yield end, None, "end of signal"  # zeros fill up the last second


def _word(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return ",".join(map(str, value)) or "none" if isinstance(value, list) else str(value)


def _annotation_text(text: str) -> str:
    """Control characters separate one annotation from the next."""
    return re.sub("[\x00-\x1f\ud800-\udfff]", " ", text)[:_ANNOTATION_LETTERS]


def trials_csv(recordings: Iterable[Recording]) -> tuple[bytes, int]:
    """One row a trial, and how many there are."""
    rows = []
    for recording in recordings:
        about = [recording.profile, recording.simulated, recording.path.name, recording.note]
        for trial in recording.events(["trial"]):
            t = trial["t"] - recording.start_t
            ended = (recording.started + timedelta(seconds=t)).isoformat(timespec="seconds")
            fields = [trial.get(name) for name in _TRIAL_FIELDS]
            pairs = [value for name in _TRIAL_PAIRS for value in _pair(trial.get(name))]
            rows.append([*about, ended, round(t, 5), *fields, *pairs])
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    axes = [f"{name}_{axis}" for name in _TRIAL_PAIRS for axis in "xy"]
    writer.writerow(
        ["profile", "simulated", "recording", "note", "time", "t", *_TRIAL_FIELDS, *axes]
    )
    writer.writerows(map(_cell, row) for row in rows)
    # The byte-order mark makes Excel read names as UTF-8.
    return text.getvalue().encode("utf-8-sig", "replace"), len(rows)


def _pair(value: Any) -> list[Any]:
    return value if isinstance(value, list) and len(value) == 2 else [None, None]


def _cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front.

    So does text after a semicolon, tab or line break, where some spreadsheets start a new cell.
    """
    if not isinstance(value, str):
        return int(value) if isinstance(value, bool) else value
    return re.sub(r"""(^|[;\t\r\n])(?=[ "]*[=+\-@])""", r"\1'", value)
