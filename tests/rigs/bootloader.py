"""A stand-in for an Arduino's bootloader, at the far end of a pty."""

import os
import threading
from contextlib import suppress

_ARGUMENT_BYTES = {b"U": 2, b"d": 3, b"t": 3}


def start_bootloader(line, signature=b"\x1e\x95\x0f", stuck_at=None, then=None):
    """Answer STK500's orders until the last one or the line's end, and return the flash memory.

    ``then`` is called as the bootloader hands over to the program.
    """
    memory = bytearray(b"\xff" * 32768)

    def take(count):
        return b"".join(os.read(line, 1) for _ in range(count))

    def serve():
        order = b""
        with suppress(OSError):
            while order != b"Q" and (order := take(1)):
                if order == b"?":  # a blank board ignores bmci's question
                    continue
                details = take(_ARGUMENT_BYTES.get(order, 0))
                size, answer = int.from_bytes(details[:2]), b""
                if order == b"u":
                    answer = signature
                elif order == b"U":
                    at = 2 * int.from_bytes(details, "little")
                elif order == b"d":
                    assert details[2:] == b"F", "the EEPROM must be left alone"
                    memory[at : at + size] = take(size)
                    if stuck_at:
                        memory[stuck_at] ^= 1
                elif order == b"t":
                    answer = memory[at : at + size]
                elif order == b"Q" and then:
                    then()
                assert take(1) == b" "
                os.write(line, b"\x14" + answer + b"\x10")

    threading.Thread(target=serve, daemon=True).start()
    return memory
