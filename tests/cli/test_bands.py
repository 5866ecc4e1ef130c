import numpy as np
import pytest
from scipy import signal

from bmci.store.profiles import load_profile


def recording(tmp_path, rate=1000, apart=((20, 70), (200, 240)), top_hz=400, hum_hz=0, effort=1):
    """Rest, then 60 s of contractions in which the ranges ``apart`` take turns to lead."""
    rng = np.random.default_rng(0)

    def noise(band):
        sos = signal.butter(6, band, "bandpass", fs=rate, output="sos")
        return signal.sosfilt(sos, rng.standard_normal(63 * rate))

    strength, lead = np.repeat(np.exp(rng.normal(0, 0.4, (2, 63))), rate, axis=1)
    strength[: 3 * rate] = 0
    muscle = 0.6 * noise((20, top_hz))
    muscle += sum(noise(band) * lead ** (-1) ** n for n, band in enumerate(apart))
    hum = 0.05 * np.sin(2 * np.pi * hum_hz * np.arange(63 * rate) / rate)
    samples = effort * muscle * strength + hum + 0.01 * rng.standard_normal(63 * rate)
    np.savetxt(path := tmp_path / "muscle.csv", samples, fmt="%.5f")
    return "bands", path, "--rate", rate


def test_bands_that_move_apart_are_found_and_saved_only_on_request(bmci, tmp_path):
    command = recording(tmp_path)
    [found] = bmci(*command, "--json").events("bands")
    (_, lower_top), (upper_low, upper_top) = found["bands"]
    assert lower_top <= 75
    assert 195 <= upper_low < upper_top <= 245
    assert found["better"]
    assert found["correlation"] < found["present_correlation"]
    assert load_profile().control.signal.bands == ((80, 100), (130, 150))
    assert "bmci calibrate" in bmci(*command, "--save").out
    assert load_profile().control.signal.bands == tuple(map(tuple, found["bands"]))


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_the_bands_keep_clear_of_hum_and_its_harmonics(bmci, tmp_path, mains_hz):
    apart = [(n * mains_hz - 12, n * mains_hz + 12) for n in (1, 3)]
    [found] = bmci(*recording(tmp_path, apart=apart, hum_hz=mains_hz), "--json").events("bands")
    for low, high in found["bands"]:
        assert not any(low - 5 < n * mains_hz < high + 5 for n in range(1, 10))


def test_bands_that_the_muscle_does_not_reach_never_win(bmci, tmp_path):
    [found] = bmci(*recording(tmp_path, apart=(), top_hz=160), "--json").events("bands")
    assert found["bands"][1][1] <= 180
    assert not found["better"]


def test_a_slow_input_gets_bands_that_it_can_hold(bmci, tmp_path):
    command = recording(tmp_path, rate=250, apart=(), top_hz=120)
    [found] = bmci(*command, "--json").events("bands")
    assert found["bands"][1][1] < 125
    assert (found["present_correlation"], found["better"]) == (None, True)


def test_a_recording_with_no_contraction_is_refused(bmci, tmp_path):
    outcome = bmci(*recording(tmp_path, effort=0), "--save")
    assert outcome.status == 1
    assert "ecord" in outcome.err
    assert load_profile().control.signal.bands == ((80, 100), (130, 150))


def test_a_real_held_contraction_gives_two_separate_bands(bmci, data):
    path = data / "emg" / "openhdemg_2048hz.derived.csv"
    [found] = bmci("bands", path, "--rate", 2048, "--channel", 1, "--json").events("bands")
    assert found["bands"][1][0] - found["bands"][0][1] >= 20
