import pytest

from tests.rigs.screen import virtual_screen


@pytest.fixture
def display(home):
    with virtual_screen() as name:
        yield name
    log = home / "bmci.log"
    assert not log.exists() or "Traceback" not in log.read_text()


@pytest.fixture
def room(microphone):
    """A sound server whose loudspeaker, the sink ``room``, does not reach its microphone."""
    microphone.ask("load-module", "module-null-sink", "sink_name=room", "norewinds=1")
    microphone.ask("set-default-sink", "room")
    microphone.ask("set-default-source", "mic.monitor")
    return microphone
