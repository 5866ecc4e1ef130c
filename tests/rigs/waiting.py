"""Waiting for another thread or process without a fixed sleep."""

import time


def wait_for(condition, seconds=20.0):
    """Return ``condition()`` once it is true; fail if it never is."""
    end = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < end, f"still false after {seconds} s"
        time.sleep(0.01)
    return result
