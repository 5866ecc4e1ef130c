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
    number = _error_number(error)
    cause = os.strerror(number) if number else "it is not a usable serial port"
    remedy = otherwise
    if number in (errno.EAGAIN, errno.EBUSY):
        cause, remedy = "it is in use", _TAKEN
    elif number in (errno.EACCES, errno.EPERM):
        remedy = _permission_remedy(device)
    return f"Cannot open {device}: {cause}. {remedy}"


def _error_number(error: Exception) -> int:
    """Of Windows' errors pyserial keeps only the words. "Access is denied" there means in use."""
    for words, number in (("PermissionError(", errno.EBUSY), ("FileNotFoundError(", errno.ENOENT)):
        if words in str(error):
            return number
    return getattr(error, "errno", None) or 0


def _permission_remedy(device: str) -> str:
    group, members = "dialout", list[str]()
    if sys.platform != "win32":
        with suppress(OSError, KeyError):
            if (owner := grp.getgrgid(Path(device).stat().st_gid)).gr_gid != 0:
                group, members = owner.gr_name, owner.gr_mem
    user = "$USER"
    with suppress(OSError, KeyError):
        user = getpass.getuser()
    if user in members:
        return f"{user} has joined the {group} group since logging in. Restart the computer."
    return f"In a terminal, run `sudo usermod -aG {group} {user}`, then restart the computer."
