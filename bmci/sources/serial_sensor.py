"""A sensor board that prints one sample a line, such as an Arduino with a MyoWare or BioAmp."""

import re
import time
from collections import Counter
from collections.abc import Iterator

import numpy as np
import serial

from bmci.errors import BmciError
from bmci.sources.settings import InputSettings
from bmci.sources.source import SampleSink, Source

_FIELD = re.compile(rb"(?:([A-Za-z_]\w*) ?[:=] ?)?([-+]?\d{1,10}(?:\.\d*)?(?:[eE][-+]?\d)?)")
_LINE = re.compile(rb"[>\s]*%s(?:[,;\s]+%s)*[,;\s]*" % (_FIELD.pattern, _FIELD.pattern))
_LONGEST_LINE = 256
_BOOT_S = 4.0  # opening the port resets an Arduino
_SILENT_S = 1.0
_SETTLE_LINES = 20
_MEASURE_S = 2.0
_USUAL_RATES_HZ = (80, 100, 125, 200, 250, 256, 500, 512, 1000, 1024, 2000, 2048, 4000)

Line = list[tuple[bytes, bytes]]  # each field's label and number; empty if the line is damaged


class LineSplitter:
    """Bytes to lines. The first may have lost its start, so it is dropped."""

    def __init__(self) -> None:
        self._rest, self._whole = b"", False

    def split(self, data: bytes) -> list[Line]:
        *lines, self._rest = re.split(rb"[\r\n]+", self._rest + data)
        if lines and not self._whole:
            lines, self._whole = lines[1:], True
        if len(self._rest) > _LONGEST_LINE:
            self._rest, self._whole = b"", False
        return [_parse(line) for line in lines if line]


def _parse(line: bytes) -> Line:
    return _FIELD.findall(line) if len(line) <= _LONGEST_LINE and _LINE.fullmatch(line) else []


class SerialSensor(Source):
    def __init__(self, settings: InputSettings) -> None:
        super().__init__()
        if not settings.name:
            raise BmciError(
                "Name the sensor's port, as in serial:/dev/ttyUSB0. See `bmci devices`."
            )
        self.label, self.rate_hz = settings.source, settings.rate_hz or None
        self._port, self._baud = settings.name, settings.baud
        self._channel = settings.channel or None

    def _stream(self, sink: SampleSink) -> None:
        try:
            with serial.Serial(self._port, self._baud, timeout=0, exclusive=True) as port:
                self._read(self._batches(port, sink.block_s), sink)
        except BmciError:
            raise
        except Exception as error:  # pyserial lets termios.error through, which is no OSError
            cause = getattr(error.__context__, "strerror", None) or "it does not answer"
            raise BmciError(
                f"The sensor on {self._port} cannot be read: {cause}. Plug it in; `bmci devices`"
                " lists the ports."
            ) from error

    def _batches(self, port: serial.Serial, block_s: float) -> Iterator[list[Line]]:
        splitter, due = LineSplitter(), time.monotonic() + _BOOT_S
        while not self._stop.wait(block_s):
            lines = splitter.split(port.read(65536))
            if any(lines):
                due = max(due, time.monotonic() + _SILENT_S)
                yield lines
            elif time.monotonic() > due:
                raise BmciError(
                    f"The sensor on {self._port} sends no numbers. Check that it prints one sample"
                    f" a line at {self._baud} baud, or change input.baud in the profile."
                )

    def _read(self, batches: Iterator[list[Line]], sink: SampleSink) -> None:
        # The usual line sets the shape; boot messages and half lines differ from it.
        lines: list[Line] = []
        while sum(map(bool, lines)) < _SETTLE_LINES:
            if (batch := next(batches, None)) is None:
                return
            lines += batch
        shapes = Counter(tuple(label for label, _ in line) for line in lines if line)
        shape = shapes.most_common(1)[0][0]
        column = self._column(shape)
        lines = lines[next(n for n, line in enumerate(lines) if _fits(line, shape)) :]
        if self.rate_hz is None:
            self.rate_hz, lines = self._measure(batches, sink), lines[:0]
        sink.connect(self.rate_hz, full_scale=None)
        value: float | None = None
        while True:
            values, damaged = [], 0
            for line in lines:
                if _fits(line, shape):
                    value = float(line[column][1])
                elif value is not None:
                    damaged += 1  # the last value stands in, so that time holds
                if value is not None:
                    values.append(value)
            if values:
                sink.push(np.array(values, np.float32), lost=damaged)
            if (batch := next(batches, None)) is None:
                return
            lines = batch

    def _column(self, shape: tuple[bytes, ...]) -> int:
        names = [label.decode() or str(n) for n, label in enumerate(shape, 1)]
        if self._channel is None and len(shape) == 1:
            return 0
        for n, name in enumerate(names):
            if (self._channel or "").casefold() in (name.casefold(), str(n + 1)):
                return n
        raise BmciError(
            f"The sensor on {self._port} sends these columns: {', '.join(names)}. Choose one with"
            " --channel, or input.channel in the profile."
        )

    def _measure(self, batches: Iterator[list[Line]], sink: SampleSink) -> float:
        counts, times = [0], [time.monotonic()]
        for batch in batches:
            counts.append(counts[-1] + len(batch))
            times.append(time.monotonic())
            if times[-1] - times[0] >= _MEASURE_S:
                break
        measured_hz = (
            float(np.polyfit(np.array(times) - times[0], counts, 1)[0]) if counts[-1] else 0
        )
        if measured_hz < 50:
            raise BmciError(
                f"The sensor on {self._port} sends {measured_hz:.0f} samples a second, but bmci"
                " needs at least 50. Shorten the delay in the board's program."
            )
        usual_hz = min(_USUAL_RATES_HZ, key=lambda rate: abs(rate - measured_hz))
        rate_hz = usual_hz if abs(usual_hz / measured_hz - 1) < 0.01 else round(measured_hz, 1)
        sink.notice("sample-rate", f"The sensor sends {rate_hz:g} samples a second, as measured.")
        return rate_hz


def _fits(line: Line, shape: tuple[bytes, ...]) -> bool:
    return tuple(label for label, _ in line) == shape
