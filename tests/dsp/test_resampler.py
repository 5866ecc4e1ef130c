import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal

from bmci.dsp import BandPower, Resampler, kernels

RATES = [50, 80, 1000, 1259.259, 2048, 3999.9, 8000, 11025, 44100, 48000, 48000.37, 384_000]


def resample(x, *rates, kernel=None):
    resampler = Resampler(*rates, kernel=kernel)
    return np.concatenate([resampler.process(x), resampler.flush()])


def tone(hz, rate, count):
    return np.sin(2 * np.pi * hz * np.arange(count) / rate + 1)


@pytest.mark.parametrize("kernel", kernels())
@pytest.mark.parametrize("rate", RATES)
def test_output_k_is_the_signal_at_time_k(rate, kernel):
    hz = 0.375 * min(rate, 4000)
    y = resample(tone(hz, rate, round(rate)), rate, kernel=kernel)
    np.testing.assert_allclose(y[1000:3000], tone(hz, 4000, 3000)[1000:], atol=0.003)


@pytest.mark.parametrize("rate", [1000, 2048, 8000, 16000, 44100, 48000])
def test_band_power_agrees_with_resample_poly(rate):
    x = np.random.default_rng(0).normal(size=round(3.1 * rate))
    bands = [(20, 40), (80, 100), (130, 150)]
    ours, theirs = resample(x, rate), signal.resample_poly(x, 4000, rate, padtype="edge")
    np.testing.assert_allclose(*(BandPower(4000, bands).process(y) for y in (ours, theirs)), 2e-3)


@pytest.mark.parametrize("rate", RATES)
def test_an_offset_stays_an_offset_to_the_very_ends(rate):
    np.testing.assert_allclose(resample(np.full(3000, 1e6), rate), 1e6, rtol=1e-13)


@pytest.mark.parametrize("rate", [8000, 44100, 48000])
def test_high_tones_do_not_fold_into_the_bands(rate):
    assert abs(resample(tone(3910, rate, rate), rate)[100:-100]).max() < 10 ** (-60 / 20)


@pytest.mark.parametrize("to_hz", [50, 4000, 384_000])
@pytest.mark.parametrize("rate", RATES)
def test_flush_completes_the_length_and_starts_afresh(rate, to_hz):
    resampler = Resampler(rate, to_hz)
    for count in (0, 1, 7, 240, 241):
        total = len(resampler.process(np.ones(count))) + len(resampler.flush())
        assert total == math.ceil(count * to_hz / Fraction(str(rate)))


def test_equal_rates_pass_through_with_nothing_held_back():
    x = np.random.default_rng(0).normal(size=100)
    np.testing.assert_array_equal(Resampler(4000).process(x), x)


def test_audio_is_held_back_under_three_milliseconds():
    for rate in (8000, 16000, 44100, 48000):
        assert 4000 - len(Resampler(rate).process(np.ones(rate))) < 12


@pytest.mark.parametrize("rate", [19.6, 20, 49])
def test_a_very_slow_source_is_followed_closely_and_held_back_four_samples_at_most(rate):
    t = np.arange(200) / rate
    y = Resampler(rate).process(500 + np.sin(2 * np.pi * 2 * t))
    assert len(y) / 4000 >= (len(t) - 4) / rate
    wanted = 500 + np.sin(2 * np.pi * 2 * np.arange(len(y)) / 4000)
    assert y[1000:] == pytest.approx(wanted[1000:], abs=0.01)
