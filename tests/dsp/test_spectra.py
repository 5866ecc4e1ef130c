import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from bmci.dsp import Spectra
from bmci.errors import BmciError


@pytest.mark.parametrize(
    ("length", "hop", "size"),
    [(1000, 500, 1000), (250, 125, 500), (2, 1, 2), (7, 9, 10), (64, 1, 64)],
)
def test_every_frame_matches_numpy(length, hop, size):
    rng = np.random.default_rng(0)
    x, taper = rng.normal(3, size=2100), rng.random(length)
    expected = abs(np.fft.rfft(sliding_window_view(x, length)[::hop] * taper, size)) ** 2
    spectra = Spectra(taper, hop, size)
    np.testing.assert_allclose(spectra.process(x), expected, rtol=1e-9, atol=1e-12)
    assert spectra.process(x[: length - 1]).shape == (0, size // 2 + 1)


@pytest.mark.parametrize(("length", "size"), [(6, 6), (5, 25), (0, 10), (11, 10)])
def test_a_size_that_cannot_be_transformed_is_refused(length, size):
    with pytest.raises(BmciError, match="product of twos and fives"):
        Spectra(np.ones(length), 1, size)
