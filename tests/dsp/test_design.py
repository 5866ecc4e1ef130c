import numpy as np
import pytest
from scipy import signal

from bmci.dsp import design
from bmci.errors import BmciError


def assert_same_response(ours, theirs):
    assert ours.shape == theirs.shape
    angles = np.geomspace(1e-3, 3.1, 200)
    ours, theirs = (signal.sosfreqz(sos, angles)[1] for sos in (ours, theirs))
    np.testing.assert_allclose(ours, theirs, rtol=1e-7)


@pytest.mark.parametrize("order", [2, 4, 6, 8])
@pytest.mark.parametrize(("rate", "band"), [(4000, (80, 100)), (1000, (20, 450)), (48e3, (20, 40))])
def test_bandpass_is_scipys_butterworth(rate, band, order):
    expected = signal.butter(order // 2, band, "bandpass", fs=rate, output="sos")
    assert_same_response(design.bandpass(rate, *band, order), expected)


@pytest.mark.parametrize("order", [1, 2, 5])
@pytest.mark.parametrize("kind", ["lowpass", "highpass"])
def test_low_and_high_pass_are_scipys_butterworth(kind, order):
    expected = signal.butter(order, 20, kind, fs=4000, output="sos")
    assert_same_response(getattr(design, kind)(4000, 20, order), expected)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((4000, 100, 80), "lower edge first"),
        ((4000, np.nan, 80), "lower edge first"),
        ((4000, 0, 80), "above 0"),
        ((250, 100, 125), "below 125 Hz"),
        ((np.inf, 80, 100), "does not fit"),
        ((4000, 80, 100, 3), "even order"),
        ((4000, 80, 100, 0), "order 0"),
    ],
)
def test_a_bad_band_names_its_remedy(arguments, words):
    with pytest.raises(BmciError, match=words) as caught:
        design.bandpass(*arguments)
    assert isinstance(caught.value, ValueError)
