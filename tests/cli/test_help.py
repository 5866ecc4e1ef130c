import re

import pytest

from bmci import __version__
from bmci.cli import _COMMANDS


@pytest.mark.parametrize("command", _COMMANDS)
def test_every_help_has_examples(bmci, command):
    text = bmci(command, "--help").out
    assert f"examples:\n  bmci {command}" in text
    for verb in re.findall(r"^    (\w+)  ", text, re.MULTILINE):
        assert f"examples:\n  bmci {command} {verb}" in bmci(command, verb, "--help").out


def test_the_version(bmci):
    assert bmci("--version").out == f"bmci {__version__}\n"
