import numpy as np
import pytest

from bmci.dsp.scans import lines, mean_squares, mend, scan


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
    with pytest.raises(ValueError, match="contiguous"):
        mean_squares(np.zeros((4, 4))[:, ::2])
