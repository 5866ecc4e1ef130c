"""``bmci bridge``, against the real firmware and the real avrdude."""

import io
import os
import subprocess
import sys
import threading
from contextlib import suppress
from types import SimpleNamespace

import pytest
from serial.tools import list_ports as system

from bmci.store.profiles import load_profile
from tests.rigs.board import Board
from tests.rigs.outputs import wire


@pytest.fixture
def board():
    with Board() as board:
        yield board


def test_find_writes_only_to_the_port_that_is_chosen(bmci, board, tmp_path, monkeypatch):
    def arduino(path, number):
        fields = {"vid": 0x2341, "pid": 0x43, "description": "Uno", "location": None}
        return SimpleNamespace(device=str(path), serial_number=number, **fields)

    found = [arduino(board.port, "A"), arduino(tmp_path / "sensor", "B")]
    monkeypatch.setattr(system, "comports", lambda: found)
    with wire(tmp_path / "sensor") as sensor:
        ports = [port["device"] for port in bmci("bridge", "find", "--json").events("port")]
        assert load_profile(None).outputs.bridge.port == ""
        monkeypatch.setattr(sys, "stdin", io.StringIO(f"7\n{ports.index(board.port) + 1}\n"))
        assert "learned 0 of 18" in bmci("bridge", "find").out
        assert sensor.received() == b""
    assert load_profile(None).outputs.bridge.port == "usb:2341:0043:A"
    assert len(bmci("bridge", "keys", "--json").events("keys")[0]["missing"]) == 18


def test_learn_walks_through_the_keys_with_skip_redo_and_try(bmci, board):
    command = [sys.executable, "-m", "bmci", "bridge", "learn", "--port", board.port]
    typed = "s\n" + "\nr\nt\n" + "\nq\n"  # skip 0; learn, redo and try 1; fail on 2; quit
    presses = iter([lambda: board.press("9"), lambda: board.press("1"), lambda: board.wait(16)])
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True) as cli:
        print(typed, file=cli.stdin, flush=True)
        said = ""
        for line in cli.stdout:
            said += line
            if line.startswith("Point the remote at the bridge and press"):
                next(presses)()
        assert cli.stderr.read().endswith("Run: bmci bridge learn 2\n")
    assert "Learned: 1\nNot learned: 0, 2, 3" in said
    assert bmci("bridge", "try", "1", "--port", board.port).status == 0
    assert board.television() == ["1", "1"]


def test_mistakes_get_a_remedy(bmci, board, tmp_path):
    for words, remedy in [
        (["keys"], "bmci bridge find"),
        (["try", "louder"], "volume-up"),
        (["try", "Volume up", "--port", board.port], "has not been learned"),
        (["flash", "--port", tmp_path / "gone"], "No such file"),
    ]:
        outcome = bmci("bridge", *words)
        assert outcome.status != 0
        assert remedy in outcome.err


def bootloader(line, memory):
    """The STK500 subset that Arduino bootloaders speak, until the line closes."""

    def take(count):
        return b"".join(os.read(line, 1) for _ in range(count))

    with suppress(OSError):
        while order := take(1):
            details = take(
                {b"A": 1, b"B": 20, b"E": 5, b"U": 2, b"V": 4, b"d": 3, b"t": 3}.get(order, 0)
            )
            answer = {b"A": b"\3", b"V": b"\0", b"u": b"\x1e\x95\x0f"}.get(order, b"")
            size = int.from_bytes(details[:2])
            if order == b"U":
                at = 2 * int.from_bytes(details, "little")
            elif order == b"d":
                assert details[2:] == b"F", "the EEPROM must be left alone"
                memory[at : at + size] = take(size)
            elif order == b"t":
                answer = memory[at : at + size]
            take(1)
            os.write(line, b"\x14" + answer + b"\x10")


def test_flash_writes_the_image_that_it_builds(bmci, tmp_path):
    image, binary = tmp_path / "bridge.hex", tmp_path / "bridge.bin"
    assert bmci("bridge", "flash", "--hex", image).status == 0
    subprocess.run(["avr-objcopy", "-I", "ihex", "-O", "binary", image, binary], check=True)
    memory = bytearray(b"\xff" * 32768)
    with wire(tmp_path / "port") as far:
        threading.Thread(target=bootloader, args=(far.end, memory), daemon=True).start()
        outcome = bmci("bridge", "flash", "--port", tmp_path / "port")
    assert outcome.status == 0, outcome.err
    assert memory.startswith(binary.read_bytes())


def test_flash_without_its_tools_says_what_to_install(bmci, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "apt install gcc-avr" in bmci("bridge", "flash", "--hex", tmp_path / "out.hex").err
