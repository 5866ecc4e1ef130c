import numpy as np
import pytest

from tests.rigs import room


def verdict(bmci, *words):
    outcome = bmci("check", *words, "--json")
    assert outcome.status == 0, outcome.err
    (quality,) = outcome.events("quality")
    return quality


@pytest.mark.parametrize(
    ("file", "flags", "problems"),
    [
        ("myonset_example_data.bdf", ["--channel", "EXG1-EXG2"], []),
        ("myonset_example_data.edf", ["--channel", "EXG1"], []),
        ("openhdemg_2048hz.derived.csv", ["--channel", "emg_uV", "--rate", 2048], []),
        ("byb_amp_off.wav", [], ["silent"]),
        ("byb_pulse_1.wav", [], ["no-low-band"]),
        ("byb_pulse_max.wav", [], ["clipping", "no-low-band"]),
        ("opensignals_ecg.txt", ["--channel", "A2"], ["heartbeat"]),
        ("uci_3Amar.txt", ["--channel", 3, "--rate", 1000], ["movement"]),
    ],
)
def test_real_recordings_get_their_verdicts(bmci, data, file, flags, problems):
    assert verdict(bmci, data / "emg" / file, *flags)["problems"] == problems


@pytest.mark.parametrize(("file", "mains_hz"), [("emgflow_02.csv", 50), ("delsys_trigno.csv", 60)])
def test_real_hum_is_found_with_its_frequency(bmci, data, file, mains_hz):
    quality = verdict(bmci, data / "emg" / file, "--channel", 1)
    assert (quality["problems"], quality["mains_hz"]) == (["hum"], mains_hz)


def test_a_file_s_notes_are_passed_on(bmci, data):
    outcome = bmci("check", data / "emg" / "emgflow_01.csv", "--channel", "EMG_zyg", "--json")
    assert any("Bridged" in notice["message"] for notice in outcome.events("notice"))


@pytest.mark.parametrize("sound", [room.speech, room.music])
def test_a_second_and_a_half_of_speech_or_music_is_room_sound(bmci, tmp_path, sound):
    path = room.write_wav(tmp_path / "tv.wav", sound(8000)[:12000], 8000)
    quality = verdict(bmci, path)
    assert (quality["problems"], quality["mains_hz"]) == (["room-sound"], None)


def test_people_get_the_verdict_and_its_remedy(bmci, tmp_path):
    outcome = bmci("check", room.write_wav(tmp_path / "muted.wav", np.zeros(16000), 8000))
    assert outcome.status == 0
    assert outcome.out.startswith("No signal. Check that the sensor is plugged in")


def test_a_passing_problem_is_timed_but_is_not_the_verdict(bmci, tmp_path):
    samples = np.random.default_rng(0).normal(0, 0.01, 20_000)
    samples[5000:7000] = 0
    quality = verdict(bmci, room.write_wav(tmp_path / "gap.wav", samples, 1000))
    assert (quality["problems"], quality["seconds"]) == ([], 20)
    assert quality["named_s"] == {"silent": pytest.approx(2, abs=0.5)}
    assert quality["untrusted_s"] == pytest.approx(2, abs=0.25)


def test_a_rate_too_low_for_the_bands_is_judged_and_explained(bmci, tmp_path):
    path = room.write_wav(tmp_path / "slow.wav", np.random.default_rng(0).normal(0, 0.01, 750), 250)
    outcome = bmci("check", path, "--json")
    assert outcome.events("quality")[0]["problems"] == ["no-low-band"]
    assert "lower --bands" in outcome.events("notice")[-1]["message"]
    assert verdict(bmci, path, "--bands", "20-40,60-80")["problems"] == []


def test_hiss_is_not_called_good(bmci, tmp_path):
    path = room.write_wav(
        tmp_path / "hiss.wav", np.random.default_rng(0).normal(0, 0.01, 9**5), 8000
    )
    quality = verdict(bmci, path)
    assert (quality["contracted"], quality["headline"]) == (False, "No twitch seen yet")


def test_a_bright_muscle_is_good_and_wholly_trusted(bmci, data):
    quality = verdict(bmci, data / "emg-more/derived/wake_calf.wav")
    assert (quality["headline"], quality["untrusted_s"]) == ("Signal is good", 0)


def test_much_distrust_has_a_name_in_a_file_too_short_for_it_to_last(bmci, tmp_path):
    samples = np.random.default_rng(0).normal(0, 0.01, (3, 8000))
    samples[1:, 900:1100] = samples[1:, 4900:5100] = 0
    quality = verdict(bmci, room.write_wav(tmp_path / "holes.wav", samples.ravel(), 8000))
    assert quality["problems"] == ["dropouts"]


@pytest.mark.parametrize("rate_hz", [20, 500])
def test_an_envelope_is_named_however_late_its_first_twitch(bmci, tmp_path, rate_hz):
    t = np.arange(20 * rate_hz) / rate_hz
    np.savetxt(tmp_path / "myoware.txt", 400 * np.exp(-(((t - 18) / 0.2) ** 2)), "%d")
    quality = verdict(bmci, tmp_path / "myoware.txt", "--rate", rate_hz)
    assert (quality["problems"], quality["untrusted_s"]) == (["envelope"], 0)
    assert "cannot steer" in quality["remedy"]


def test_a_file_that_is_mostly_bridged_is_not_good(bmci, tmp_path):
    samples = np.random.default_rng(0).normal(0, np.repeat([1, 20, 1], 2000))
    samples[np.arange(6000) % 5 > 1] = np.nan
    np.savetxt(tmp_path / "holes.txt", samples, "%.3f")
    assert verdict(bmci, tmp_path / "holes.txt", "--rate", 1000)["problems"] == ["bridged"]


def test_a_file_too_short_to_judge_is_refused(bmci, tmp_path):
    outcome = bmci("check", room.write_wav(tmp_path / "blip.wav", np.ones(4000) / 9, 8000))
    assert outcome.status == 1
    assert "too short to judge" in outcome.err


def test_a_run_says_in_words_that_an_envelope_cannot_steer(bmci, tmp_path):
    t = np.arange(3000) / 500
    np.savetxt(tmp_path / "myoware.txt", 40 + 400 * np.exp(-(((t - 3) / 0.2) ** 2)), "%d")
    outcome = bmci("replay", tmp_path / "myoware.txt", "--rate", 500, "--mode", "scan")
    assert outcome.out.count("cannot steer the cursor") == 1
