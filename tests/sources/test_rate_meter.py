import numpy as np
import pytest

from bmci.sources.rate_meter import RateMeter


@pytest.mark.parametrize("rate_hz", [20, 500, 890])
def test_samples_that_come_late_do_not_bend_the_rate(rate_hz):
    times = np.arange(70) * 0.031
    late_s = np.random.default_rng(0).exponential(0.004, len(times))
    late_s[:8] += np.linspace(0.2, 0, 8)  # a busy start
    counts = np.maximum.accumulate((rate_hz * (1 + times - late_s)).astype(int))
    meter = RateMeter()
    for now, samples in zip(times, np.diff(counts, prepend=0), strict=True):
        meter.add(now, samples)
    assert meter.rate_hz() == pytest.approx(rate_hz, rel=0.003)


def test_it_starts_afresh_after_a_stall_in_which_the_port_may_have_overflowed():
    meter = RateMeter()
    for now in 0, 0.1, 0.2, 3, 3.1, 3.2:
        meter.add(now, 10)
    assert (meter.span_s, meter.rate_hz()) == (pytest.approx(0.2), 100)
