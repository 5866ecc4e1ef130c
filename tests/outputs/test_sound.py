"""What comes out of a real PulseAudio sink."""

import shutil
import subprocess

import numpy as np
import pytest

from bmci.events import Cue, Help, Tone
from bmci.outputs import tones
from tests.rigs.microphone import VirtualMicrophone
from tests.rigs.outputs import Watched
from tests.rigs.waiting import wait_for

RATE_HZ = tones.RATE_HZ
BLOCK = RATE_HZ // 50


class Room:
    def __init__(self, server, path):
        self.server, self.path = server, path

    def listen(self):
        command = f"parec -d mic.monitor --raw --channels=1 --rate={RATE_HZ} --latency-msec=20"
        with self.path.open("wb") as file:
            self.recorder = subprocess.Popen(command.split(), env=self.server.env, stdout=file)
        wait_for(lambda: self.blocks().size)

    def blocks(self):
        data = self.path.read_bytes()
        return np.frombuffer(data, "<i2", len(data) // 2 // BLOCK * BLOCK).reshape(-1, BLOCK)

    def notes(self):
        """The pitch of each note so far, to the nearest 50 Hz."""
        blocks = self.blocks()
        level = blocks.std(axis=1)
        loud = blocks[level > max(100, level.max() / 2)]
        pitches = np.abs(np.fft.rfft(loud)).argmax(axis=1) * 50
        return pitches[np.diff(pitches, prepend=0) != 0].tolist()

    def until_quiet(self):
        wait_for(lambda: len(self.blocks()) > 25 and not self.blocks()[-25:].any())


@pytest.fixture
def room(tmp_path, monkeypatch):
    programs = tmp_path / "bin"  # with no other player, which could reach a real loudspeaker
    programs.mkdir()
    for name in ("paplay", "pactl", "espeak-ng"):
        (programs / name).symlink_to(shutil.which(name))
    with VirtualMicrophone(RATE_HZ) as server:
        room = Room(server, tmp_path / "heard")
        room.listen()
        for name, value in (server.env | {"PATH": str(programs)}).items():
            monkeypatch.setenv(name, value)
        yield room
        room.recorder.kill()
        room.recorder.wait()


def test_a_fresh_cue_sounds_at_the_set_volume_and_a_stale_one_does_not(room):
    with Watched(audible=True, sound={"volume": 0.25}) as outputs:
        outputs.until_up()
        outputs.tell(Cue(0, Tone.FAULT), age_s=1.5)
        outputs.tell(Cue(0, Tone.LONG, "not spoken"), age_s=-5)
        wait_for(room.notes)
        room.until_quiet()
    assert room.notes() == [1000]
    assert room.blocks().max() == pytest.approx(8000, rel=0.05)


def test_the_call_for_help_is_loud_and_repeats_until_answered_with_tones_off(room):
    with Watched(audible=True, sound={"tones": False, "volume": 0}) as outputs:
        outputs.tell(Cue(0, Tone.PROMPT))
        outputs.tell(Help(0, True), age_s=60)
        wait_for(lambda: room.notes().count(2500) > 3)  # one round has three
        outputs.tell(Help(5, False))
        room.until_quiet()
    assert set(room.notes()) == {2500, 1000}
    assert room.blocks().max() > 30000


def test_the_call_for_help_resumes_when_the_sound_server_comes_back(room):
    with Watched(audible=True) as outputs:
        outputs.until_up()
        room.server.kill()
        room.recorder.wait()
        outputs.tell(Help(0, True))
        assert "call for help would be silent" in outputs.until_down()
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PATH", room.server.env["PATH"])
            room.server.start()
            room.listen()
        wait_for(lambda: 2500 in room.notes())
        assert [t for t in outputs.topics if "sound" in t][:2] == ["sound-down", "sound-up"]


def test_a_muted_computer_shows_in_the_status(room, monkeypatch):
    monkeypatch.setattr("bmci.outputs.alarm._CHECK_EVERY_S", 0.2)
    with Watched(audible=True) as outputs:
        outputs.until_up()  # so that only a later check can find it
        room.server.ask("set-sink-mute", "mic", "1")
        assert "Unmute" in outputs.until_down()
        room.server.ask("set-sink-mute", "mic", "0")
        outputs.until_up()


def test_a_frozen_player_shows_in_the_status(room, monkeypatch):
    monkeypatch.setattr("bmci.outputs.player._STUCK_S", 0.3)
    room.server.freeze()
    with Watched(audible=True) as outputs:
        assert "paplay could not play" in outputs.until_down()


def test_words_are_spoken_even_if_they_look_like_an_option(room):
    with Watched(audible=True, sound={"tones": False, "speech": True}) as outputs:
        outputs.until_up()
        outputs.tell(Cue(0, Tone.SENT, "--version volume up"), age_s=-5)
        wait_for(lambda: (room.blocks().std(axis=1) > 300).sum() > 30)
        assert np.median(room.notes()) < 800  # a voice, lower than any tone


def test_without_a_voice_the_tone_stands_in_and_the_status_says_so(room, tmp_path):
    (tmp_path / "bin" / "espeak-ng").unlink()
    with Watched(audible=True, sound={"speech": True}) as outputs:
        outputs.tell(Cue(0, Tone.LONG, "Mute"), age_s=-5)
        assert "espeak-ng" in outputs.until_down()
        assert wait_for(room.notes) == [1000]


def test_no_player_at_all_shows_in_the_status(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with Watched(audible=True) as outputs:
        assert "No sound player" in outputs.until_down()


def test_every_tone_is_distinct_and_none_reaches_the_muscles_band():
    sounds = {tones.synthesise(tune, 1) for tune in (*map(tones.TUNES.get, Tone), tones.ALARM)}
    assert len(sounds) == len(Tone) + 1
    for wav in sounds:
        power = np.abs(np.fft.rfft(np.frombuffer(wav[44:], "<i2"), 2 * RATE_HZ)) ** 2
        assert power[:1000].sum() < 1e-5 * power.sum()  # up to 500 Hz


@pytest.mark.parametrize("name", tones.SHIPPED)
def test_the_shipped_sounds_are_the_tunes_at_full_scale(name):
    shipped, tune = tones.shipped(name).read_bytes(), tones.synthesise(tones.SHIPPED[name], 1)
    assert np.frombuffer(shipped, "<i2") == pytest.approx(np.frombuffer(tune, "<i2"), abs=1)
