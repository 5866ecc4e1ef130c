"""Why a serial port would not open, in words that say what to do."""

import errno
import getpass
import os
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform != "win32":
    import grp

_TAKEN = "Another program has it, perhaps another bmci or the Arduino editor. Close that one."


def open_failure(device: str, error: Exception, otherwise: str) -> str:
    """The cause and its remedy, which is ``otherwise`` where the cause suggests none."""
    number = getattr(error, "errno", None) or 0
    cause = os.strerror(number) if number else "it is not a usable serial port"
    remedy = otherwise
    # Windows refuses a port that is in use, and pyserial keeps only the words of its error.
    if number in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
        remedy = _TAKEN
    elif number in (errno.EACCES, errno.EPERM):
        remedy = _permission_remedy(device)
    return f"Cannot open {device}: {cause}. {remedy}"


def _permission_remedy(device: str) -> str:
    if sys.platform == "win32":
        return _TAKEN
    group, members = "dialout", []
    with suppress(OSError, KeyError):
        if (owner := grp.getgrgid(Path(device).stat().st_gid)).gr_gid != 0:
            group, members = owner.gr_name, owner.gr_mem
    user = "$USER"
    with suppress(OSError, KeyError):
        user = getpass.getuser()
    if user in members:
        return f"{user} has joined the {group} group since logging in. Restart the computer."
    return f"In a terminal, run `sudo usermod -aG {group} {user}`, then restart the computer."
