import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from bmci.dsp import Deviation


@pytest.mark.parametrize(
    ("settings", "window", "hop"),
    [
        ((4000,), 800, 200),
        ((80,), 16, 4),
        ((2048,), 410, 102),
        ((1000, 0.05, 0.05), 50, 50),
        ((1000, 0.01, 0.035), 10, 35),
    ],
)
def test_each_window_matches_numpy_under_a_large_offset(settings, window, hop):
    x = np.random.default_rng(0).normal(size=5000) + 1e9
    expected = sliding_window_view(x - 1e9, window)[::hop].std(axis=1)
    np.testing.assert_allclose(Deviation(*settings).process(x), expected, rtol=1e-10)


def test_a_spike_leaves_nothing_behind():
    deviations = Deviation(80).process(np.r_[1e30, np.full(99, 0.1)])
    assert deviations[0] > 1e29
    assert not deviations[1:].any()
