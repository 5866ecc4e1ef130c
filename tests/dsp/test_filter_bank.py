import numpy as np
import pytest
from scipy import signal

from bmci.dsp import FilterBank, design, kernels
from bmci.errors import BmciError

BANKS = {
    "band-pass": [design.bandpass(1000, *band) for band in [(1.5, 4), (50, 90), (20, 450)]],
    "one section": [design.highpass(1000, 20, 2)],
    "three sections": [design.bandpass(1000, 8, 14, 6), design.lowpass(1000, 30, 5)],
    "eight bands": [design.bandpass(1000, hz, 2 * hz, 6) for hz in range(20, 180, 20)],
    "nine bands": [design.highpass(1000, hz, 2) for hz in range(20, 200, 20)],
    "scipy's own": [signal.ellip(4, 1, 60, (20, 40), "bandpass", fs=1000, output="sos")],
}


@pytest.mark.parametrize("kernel", kernels())
@pytest.mark.parametrize("bank", BANKS)
@pytest.mark.parametrize(("channels", "rectify"), [(1, False), (1, True), (8, False), (31, True)])
def test_every_channel_and_band_matches_scipy_however_split(kernel, bank, channels, rectify):
    rng = np.random.default_rng(0)
    x = rng.normal(100, size=(1500, channels))
    expected = np.stack([signal.sosfilt(sos, x, axis=0) for sos in BANKS[bank]], axis=1)
    filters = FilterBank(BANKS[bank], channels, rectify=rectify, kernel=kernel)
    whole = filters.process(np.asfortranarray(x))
    np.testing.assert_allclose(whole, abs(expected) if rectify else expected, rtol=0, atol=1e-8)
    filters.reset()
    blocks = np.split(x, np.sort(rng.integers(len(x), size=100)))
    np.testing.assert_array_equal(np.concatenate([filters.process(b) for b in blocks]), whole)


def test_a_bad_sample_repeats_its_own_channel():
    through = FilterBank([[[1, 0, 0, 1, 0, 0]]], channels=2)
    assert through.process([[1, np.nan], [np.inf, 2]])[:, 0].tolist() == [[1, 0], [1, 2]]
    assert through.process([[np.nan, np.nan]])[:, 0].tolist() == [[1, 2]]


def test_results_go_into_a_given_array():
    x, out = np.ones((5, 2)), np.empty((5, 3, 2))
    assert FilterBank(BANKS["band-pass"], 2).process(x, out) is out
    np.testing.assert_array_equal(out, FilterBank(BANKS["band-pass"], 2).process(x))


def test_arrays_that_do_not_fit_are_refused():
    filters, x = FilterBank(BANKS["one section"], 2), np.ones((5, 2))
    read_only = np.frombuffer(bytes(80)).reshape(5, 1, 2)
    strided = np.empty((5, 1, 4))[..., ::2]
    for out in (np.empty((4, 1, 2)), np.empty((5, 1, 2), "f4"), read_only, strided, x[:, None]):
        with pytest.raises(BmciError, match=r"shape \(5, 1, 2\)"):
            filters.process(x, out)
    for samples in (np.ones(4), x.T):
        with pytest.raises(BmciError, match=r"as \(n, 2\)"):
            filters.process(samples)
