"""Keeping the signal's threads from waiting: for other programs, and for Python's own chores."""

import gc
import os
import sys
from contextlib import suppress

_PRIORITY = 5  # under every sound server's, which must run first to deliver a block
_SWITCH_S = 0.001  # a busy thread then keeps another waiting so long, and not 5 ms


def ask_for_real_time(*, bequeath: bool = False) -> bool:
    """Ask that this thread run before every ordinary one, and say whether the system agreed.

    With ``bequeath``, so do the threads that it starts, such as PortAudio's.
    """
    if sys.platform == "linux":
        policy = os.SCHED_RR if bequeath else os.SCHED_RR | os.SCHED_RESET_ON_FORK
        with suppress(OSError):
            os.sched_setscheduler(0, policy, os.sched_param(_PRIORITY))
            return True
    return False


def calm_interpreter() -> None:
    """Call when the program has loaded.

    A garbage collection stops every thread for as long as it takes to visit every object. Those
    that exist by now will last, so they are put out of its sight.
    """
    sys.setswitchinterval(_SWITCH_S)
    if not gc.get_freeze_count():  # a second time would keep an old engine's garbage for ever
        gc.freeze()
