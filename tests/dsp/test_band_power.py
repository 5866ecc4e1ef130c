import numpy as np
import pytest
from scipy import signal

from bmci.dsp import BandPower, kernels


def scipy_power(x, rate, bands, order, window):
    filters = [signal.butter(order // 2, b, "bandpass", fs=rate, output="sos") for b in bands]
    squares = np.array(
        [signal.sosfilt(sos, x[: len(x) // window * window]) ** 2 for sos in filters]
    )
    return squares.reshape(len(bands), -1, window).mean(axis=2).T


@pytest.mark.parametrize("kernel", kernels())
def test_random_settings_match_scipy(kernel):
    rng = np.random.default_rng(0)
    for _ in range(40):
        rate, order = rng.choice([250, 1259.259, 4000, 48000]), rng.choice([2, 4, 4, 4, 8])
        bands = np.sort(np.geomspace(10, 0.49 * rate, 1000)[rng.choice(1000, (5, 2), False)])
        bands, window = bands[: rng.integers(1, 6)], rng.integers(8, 2100)
        x = rng.normal(rng.choice([0, 100]), size=12_000) * 10.0 ** rng.integers(-6, 6)
        meter = BandPower(
            rate=rate, bands=bands, order=order, window_s=window / rate, kernel=kernel
        )
        expected = scipy_power(x, rate, bands, order, window)
        np.testing.assert_allclose(meter.process(x), expected, rtol=1e-6)


@pytest.mark.parametrize("kernel", kernels())
@pytest.mark.parametrize(("rate", "window"), [(4000, 1000), (4000, 125), (48000, 1025), (4000, 3)])
def test_error_does_not_build_up(kernel, rate, window):
    x, bands = np.random.default_rng(1).normal(size=400_000), [(20, 40), (60, 80), (20, 450)]
    power = BandPower(rate, bands, window_s=window / rate, kernel=kernel).process(x)
    np.testing.assert_allclose(power, scipy_power(x, rate, bands, 4, window), rtol=1e-6)


@pytest.mark.parametrize("kernel", kernels())
def test_every_way_of_cutting_a_window_into_stretches_matches_scipy(kernel):
    x, bands = np.random.default_rng(2).normal(50, size=5000), [(80, 100), (130, 150), (20, 450)]
    for window in [*range(14, 140), *range(1020, 1100, 7)]:
        power = BandPower(4000, bands, window_s=window / 4000, kernel=kernel).process(x)
        np.testing.assert_allclose(power, scipy_power(x, 4000, bands, 4, window), rtol=1e-8)


@pytest.mark.parametrize("kernel", kernels())
@pytest.mark.parametrize("band", [(0.4, 2), (2, 4), (6.5, 8), (7, 12), (20, 40), (1985, 1993)])
def test_a_band_at_either_end_is_right_under_a_tone_a_thousand_times_louder(kernel, band):
    n = np.arange(200_000)
    x = np.random.default_rng(3).normal(size=len(n)) + 1000 * np.sin(0.8 * n)
    power = BandPower(4000, [band], kernel=kernel).process(x)
    np.testing.assert_allclose(power, scipy_power(x, 4000, [band], 4, 1000), rtol=1e-6)


def test_a_window_is_reported_with_its_last_sample():
    meter = BandPower(4000, [(80, 100), (130, 150)])
    assert meter.process(np.ones(999)).shape == (0, 2)
    assert meter.process([1]).shape == (1, 2)
