"""What outlives a run, on a real microphone and loudspeaker."""

import resource
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import replace

import pytest

from bmci.control.settings import Action, Mode
from bmci.runtime import saving
from bmci.runtime.live import Live
from bmci.session.request_kinds import Choose
from bmci.store.profiles import Profile, load_profile, save_profile, with_first_sensor, with_value
from bmci.system.log import flush_log
from tests.rigs.listener import Listener
from tests.rigs.program import Program
from tests.rigs.waiting import wait_for

CALLER = """if True:
    import time
    from bmci.runtime.live import Live
    from bmci.session.request_kinds import Choose
    from bmci.store.profiles import load_profile
    live = Live(load_profile())
    live.engine.start()
    live.engine.request(Choose("help"))
    time.sleep(100)
"""


@pytest.fixture
def profile(tmp_path):
    """Its sensor is unplugged, which must stop none of this."""
    save_profile(made := with_value(Profile(), "input.source", f"serial:{tmp_path}/port"))
    return made


@contextmanager
def running(profile):
    live = Live(profile, sound=False)
    live.engine.start()
    try:
        yield live
    finally:
        live.stop()


def test_a_call_sounds_on_a_full_disk_goes_on_after_a_crash_and_ends_with_a_stop(
    profile, home, microphone, tmp_path
):
    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    ear = Listener(microphone, tmp_path / "heard")
    ear.listen()
    (microphone.folder / "client.conf").write_text("autospawn = no\nenable-shm = no\n")
    command = [sys.executable, "-c", CALLER]
    with subprocess.Popen(command, env=microphone.env, preexec_fn=fill_the_disk) as caller:
        try:
            wait_for(lambda: 2500 in ear.notes() and (home / "calling").exists(), 60)
        finally:
            caller.kill()
            ear.stop()
    with Program("run", "--unattended", env=microphone.env) as again:
        again.wait("alarm", call="help", played=True)
        again.process.terminate()
        again.finish()
    (events,) = [p for p in home.rglob("events.jsonl") if p.stat().st_size]
    assert '"played":true' in events.read_text().replace(" ", "")
    with running(profile) as live:
        wait_for(lambda: live.engine.snapshot.fault)
        assert not live.engine.snapshot.view.control.calling


def test_a_stalled_disk_holds_up_neither_the_owner_nor_a_call(profile, monkeypatch):
    disk = threading.Event()

    def slow_save(*args, **options):
        assert disk.wait(30)
        save_profile(*args, **options)

    monkeypatch.setattr(saving, "save_profile", slow_save)
    with running(profile) as live:
        live.change(with_value(live.profile, "window.theme", "dark"))
        live.engine.request(Choose(Action.HELP))
        wait_for(lambda: any(event.name == "help" for event in live.poll()))
        assert load_profile().window.theme == "light"
        disk.set()
    assert load_profile().window.theme == "dark"


def test_a_profile_that_cannot_be_saved_is_told_of(profile, home):
    with running(profile) as live:
        (home / "profiles" / "default.good").unlink()
        (home / "profiles" / "default.good").mkdir()
        live.change(with_value(live.profile, "window.theme", "dark"))
        wait_for(lambda: "could not be saved" in str(live.poll()))


def test_speech_alone_speaks_the_choices_and_only_what_the_person_changed_is_saved(profile):
    with running(with_value(profile, "outputs.sound.speech", True)) as live:
        live.engine.request(Choose(Action.USE_SCAN))
        wait_for(lambda: live.engine.snapshot.view.settings.mode is Mode.SCAN)
        assert live.engine.snapshot.view.settings.scan.spoken_wpm == 160
    assert load_profile() == profile.scanning()


def test_only_a_new_person_scans_and_nobody_is_asked_about_recording_twice():
    new = with_first_sensor(Profile("Kim"))
    assert (new.control.mode, new.recording.enabled) == (Mode.SCAN, False)
    save_profile(Profile("Kim"))
    tried_the_demo = with_first_sensor(Profile("Kim"))
    assert (tried_the_demo.control.mode, tried_the_demo.window.ask_to_record) == (Mode.CURSOR, True)
    in_use = replace(Profile("Kim"), window=replace(Profile().window, set_up=True))
    for old in (tried_the_demo.with_consent(True), in_use):
        save_profile(old)
        assert with_first_sensor(load_profile("Kim")) == old


def test_each_change_of_pace_reaches_the_log(profile, home):
    with running(profile) as live:
        live.engine.request(Choose(Action.SLOWER))
        [adjusted] = wait_for(lambda: [e for e in live.poll() if e.name == "adjusted"])
    flush_log()
    assert f"adjusted: {adjusted.describe()}" in (home / "bmci.log").read_text()
