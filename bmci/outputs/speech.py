"""Turning words into a WAV file, with espeak-ng or the system's own voice."""

import subprocess
import sys
from pathlib import Path

from bmci.errors import BmciError
from bmci.outputs.settings import SoundSettings

_STUCK_S = 4.0
_FULL_AMPLITUDE = 200  # on espeak-ng's scale


def render(words: str, path: Path, settings: SoundSettings) -> None:
    """Write ``words`` to ``path``, or raise BmciError with the remedy."""
    volume = settings.volume
    amplitude = str(round(_FULL_AMPLITUDE * volume))
    command = ["espeak-ng", "--stdin", "-a", amplitude, "-w", str(path)]
    if sys.platform == "darwin":
        command = ["say", "--data-format=LEI16@22050", "-o", str(path)]
        words = f"[[volm {volume}]] {words}"
    try:
        # The words go in on standard input, where they cannot be taken for options.
        subprocess.run(
            command, input=words.encode(), capture_output=True, timeout=_STUCK_S, check=True
        )
    except (OSError, subprocess.SubprocessError) as error:
        raise BmciError("Install espeak-ng.") from error
