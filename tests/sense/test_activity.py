import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from bmci.sense.activity import ActivityMeter

ABOVE = signal.butter(4, 70, "highpass", fs=4000, output="sos")


def test_activity_is_a_running_median_of_deviations_and_rest_their_lower_quartile():
    rng = np.random.default_rng(0)
    x = rng.normal(size=30_000) * np.repeat(rng.uniform(1, 9, 30), 1000)
    above = signal.sosfilt(ABOVE, x)
    frames = sliding_window_view(above, 100)[::50].std(axis=1)
    activity, found = ActivityMeter(1000, envelope=False, kept_s=2), []
    for block in np.split(x, np.sort(rng.integers(len(x), size=200))):
        found += activity.follow(block)
    padded = np.r_[np.zeros(8), frames]
    assert found == pytest.approx(np.median(sliding_window_view(padded, 9), axis=1))
    assert activity.newest() == pytest.approx(frames[-4:])
    assert activity.between(activity.frame - 159, activity.frame) == found[-160:]
    windows = sliding_window_view(above, 800)[::200].std(axis=1)
    assert activity.rest == pytest.approx(np.sort(windows[-80:])[20])
    assert activity.cut(22_000, 30_000).tolist() == x[22_000:].tolist()
    for forgotten in (lambda: activity.cut(21_900, 22_100), lambda: activity.at(400)):
        with pytest.raises(IndexError, match="not kept"):
            forgotten()
