import numpy as np
import pytest

from bmci.dsp.scans import Ranks, correlation, lines, mean_squares, mend, scan


def test_a_scan_describes_the_samples_and_their_steps_at_any_offset():
    x = np.round(np.random.default_rng(0).normal(0, 30, 1000)) + 4e9
    x[100:108] = x[99]
    steps = np.abs(np.diff(x, prepend=4e9 + 500))
    assert scan(x, 4e9 + 500) == pytest.approx(
        (
            x.mean(),
            x.std(),
            x.min(),
            x.max(),
            (steps**2).mean(),
            steps[0],
            1,
            (steps == 0).sum(),
            8,
        ),
        rel=1e-12,
    )


def test_what_is_not_a_usable_number_repeats_the_sample_before():
    x = np.array([np.nan, 1, np.inf, -1e300, 2])
    mend(x, 7)
    assert x.tolist() == [7, 1, 1, 1, 2]


def test_each_column_has_its_mean_square():
    x = np.random.default_rng(1).normal(size=(50, 3))
    assert mean_squares(x) == pytest.approx((x**2).mean(axis=0))


def test_a_line_must_stand_above_both_its_sides():
    spectrum = np.ones(501)
    spectrum[[10, 100, 200, 300, 460]] = 90, 90, 70, 90, 90
    spectrum[303:309] = 2
    assert lines(spectrum, 3, 8, 16, 450, 80) == [100]
    assert lines(spectrum[:105], 3, 8, 16, 450, 80) == []


def test_arrays_of_the_wrong_size_or_kind_are_refused():
    with pytest.raises(IndexError):
        scan(np.zeros(0), 0)
    with pytest.raises(ValueError, match="dtype"):
        scan(np.zeros(4, np.float32), 0)
    with pytest.raises(IndexError):
        correlation(np.zeros(4), np.zeros(5))
    with pytest.raises(IndexError):
        lines(np.zeros(50), -9, 3, 0, 50, 1)
    with pytest.raises(IndexError):
        Ranks(3).median()


def test_a_correlation_ignores_gain_and_is_nothing_in_silence():
    x = np.array([1.0, 0, 1])
    assert correlation(x, -3 * x) == pytest.approx(-1)
    assert correlation(x, np.array([2.0, 2, 0])) == pytest.approx(0.5)
    assert correlation(x, 0 * x) == 0


@pytest.mark.parametrize("size", [1, 2, 9])
def test_ranks_hold_the_latest_numbers_in_order(size):
    values, ranks = np.random.default_rng(2).integers(0, 12, 300).tolist(), Ranks(size)
    for n, value in enumerate(values, 1):
        ranks.add(value)
        latest = values[max(n - size, 0) : n]
        assert list(ranks) == sorted(latest)
        assert ranks.median() == np.median(latest)
