import os
import pty
import random
import threading
import time
import tty

import numpy as np
import pytest

from bmci.sources.serial_sensor import LineSplitter, SerialSensor
from bmci.sources.settings import InputSettings
from bmci.sources.source import Block, Connected, Fault, SampleSink
from tests.rigs.program import Program
from tests.rigs.scripts import contractions
from tests.rigs.waiting import wait_for


class Board:
    """Prints lines on a pty at a steady rate, cut anywhere, after an Arduino's boot noise."""

    def __init__(self, port, lines, rate_hz=1000):
        self.port, self._lines, self._rate_hz = port, lines, rate_hz

    def __enter__(self):
        self._far, self._near = pty.openpty()
        tty.setraw(self._near)
        os.set_blocking(self._far, False)
        self.port.symlink_to(os.ttyname(self._near))
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._print)
        self._thread.start()
        return self

    def _print(self):
        start, sent, waiting = time.monotonic(), 0, b"\xff\x00\xfeBoard v1.2 ready\r\n"
        while not self._unplugged.wait(0.007):
            due = int((time.monotonic() - start) * self._rate_hz)
            waiting += b"".join(self._lines(n) for n in range(sent, due))
            sent, cut = due, random.Random(due).randint(max(len(waiting) - 3, 0), len(waiting))
            try:
                waiting = waiting[os.write(self._far, waiting[:cut]) :]
            except BlockingIOError:
                waiting = b""

    def __exit__(self, *_):
        self._unplugged.set()
        self._thread.join()
        self.port.unlink()
        os.close(self._far)
        os.close(self._near)


def listen(port, until, rate_hz=1000, channel=None):
    posted, sensor = [], SerialSensor(InputSettings(f"serial:{port}", rate_hz or 0, channel or ""))
    sensor.start(SampleSink(posted.append))
    try:
        wait_for(lambda: any(map(until, posted)) and len(posted) > 10 * (until is is_block))
    finally:
        sensor.stop()
    return posted


def is_block(message):
    return isinstance(message, Block)


def values(posted):
    return next(m for m in posted if isinstance(m, Connected)).ring.read()


@pytest.mark.parametrize(
    ("form", "channel"),
    [("%d\r\n", None), ("%d.00\n", None), ("7,%d\r", "2"), (">raw:%d, env:-3.5\r\n", "RAW")],
)
def test_every_sample_arrives_in_order_through_half_lines_and_boot_noise(tmp_path, form, channel):
    with Board(tmp_path / "port", lambda n: (form % n).encode()) as board:
        read = values(listen(board.port, is_block, channel=channel))
    assert len(read) > 100
    assert set(np.diff(read)) == {1}


def test_a_damaged_line_keeps_its_place_and_is_counted(tmp_path):
    with Board(tmp_path / "port", lambda n: b"%d\n" % n if n % 50 else b"5\x9c1\n") as board:
        posted = listen(board.port, is_block)
    steps = np.diff(values(posted))
    assert set(steps) == {0, 1, 2}
    assert sum(m.lost for m in posted if is_block(m)) == (steps == 0).sum()


def test_the_rate_is_measured_when_it_is_not_given(tmp_path):
    with Board(tmp_path / "port", lambda n: b"512\n", rate_hz=500) as board:
        posted = listen(board.port, lambda m: isinstance(m, Connected), rate_hz=None)
    assert next(m for m in posted if isinstance(m, Connected)).rate_hz == pytest.approx(500, 0.05)


@pytest.mark.parametrize(
    ("line", "cause"), [(b"emg:1 env:2\n", "columns: emg, env"), (b"\x80\xf8x\x00", "baud")]
)
def test_what_cannot_be_read_names_its_remedy(tmp_path, line, cause):
    with Board(tmp_path / "port", lambda n: line) as board:
        assert cause in listen(board.port, lambda m: isinstance(m, Fault))[0].message


def test_any_bytes_split_any_way_give_the_same_lines():
    rng = random.Random(0)
    for _ in range(200):
        data = bytes(rng.choices(b"0123456789\n\n\r,. -:ae\xff", k=200))
        cut, splitter = rng.randrange(200), LineSplitter()
        assert splitter.split(data[:cut]) + splitter.split(data[cut:]) == LineSplitter().split(data)


def test_twitches_are_seen_again_after_an_unplugging(tmp_path):
    counts = (512 + 2000 * contractions([(2, 0), (0.25, 0.3)], rate_hz=1000)).astype(int)
    board = Board(tmp_path / "port", lambda n: b"%d\r\n" % counts[n % len(counts)])
    words = ("--source", f"serial:{board.port}", "--rate", 1000, "--unattended", "--quiet")
    with Program("run", *words, "--mode", "scan") as run:
        seen = 0
        for _ in range(2):
            run.wait("notice", after=seen, topic="input-lost")
            with board:
                run.wait("gesture", after=seen, kind="short")
                seen = len(run.lines)
        run.stop()
