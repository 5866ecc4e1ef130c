"""Rates and lost rows, as time and counter columns show them."""

import numpy as np
import pytest

from bmci.errors import BmciError
from bmci.files import open_signal


@pytest.fixture
def stamped(tmp_path):
    def stamped(name, stamps, form="{}", rate_hz=None):
        values = np.random.default_rng(0).integers(-99, 99, len(stamps)).tolist()
        lines = (f"{form.format(s)},{v}.5\n" for s, v in zip(stamps, values, strict=True))
        (tmp_path / "t.csv").write_text(f"{name},emg\n" + "".join(lines))
        signal = open_signal(tmp_path / "t.csv", rate_hz=rate_hz)
        return signal, len(signal.read())

    return stamped


@pytest.mark.parametrize("rate_hz", [512, 700, 960, 1024, 2048, 44100])
@pytest.mark.parametrize("form", ["{:.3f}", "{:.4g}"])
def test_rounded_times_give_the_rate_and_no_gaps(stamped, rate_hz, form):
    signal, samples = stamped("time", np.arange(6000) / rate_hz, form)
    assert signal.rate_hz == pytest.approx(rate_hz, rel=1e-4)
    assert (samples, signal.notes) == (6000, [])


@pytest.mark.parametrize(
    ("name", "start", "unit_s"),
    [
        ("Time [ms]", 0, 1e-3),
        ("t_us", 5e6, 1e-6),
        ("millis", 1234, 1e-3),
        ("Zeit (min)", 0, 60),
        ("timestamp", 1.7e9, 1),
        ("timestamp", 1.7e12, 1e-3),
        ("timestamp", 1.7e18, 1e-9),
    ],
)
def test_the_unit_of_time_comes_from_the_name_or_the_size(stamped, name, start, unit_s):
    signal, samples = stamped(name, start + np.arange(2000) / 500 / unit_s)
    assert (signal.rate_hz, samples, signal.names) == (500, 2000, ("emg",))


@pytest.mark.parametrize("digits", [0, 3])
def test_the_time_of_day_counts_on_past_midnight(stamped, digits):
    times = np.datetime64("2024-05-01T23:59:50.300") + np.arange(5000) * np.timedelta64(4, "ms")
    signal, samples = stamped("clock", [str(time)[11 : 23 if digits else 19] for time in times])
    assert (signal.rate_hz, samples, signal.notes) == (250, 5000, [])


@pytest.mark.parametrize("rate_hz", [1000, 2048])
def test_rows_that_the_time_skips_are_bridged(stamped, rate_hz):
    kept = np.delete(np.arange(3000), np.r_[100, 500:700, 702:705])
    signal, samples = stamped("time", kept / rate_hz, "{:.6f}" if rate_hz > 1000 else "{:.3f}")
    assert (signal.rate_hz, samples) == (rate_hz, 3000)
    assert np.array(signal.gaps) * rate_hz == pytest.approx(
        np.array([[100, 101], [500, 700], [702, 705]])
    )


def test_a_loss_shows_through_rounded_times(stamped):
    signal, samples = stamped("time", np.delete(np.arange(9000), np.r_[800:999]) / 2048, "{:.3f}")
    assert signal.rate_hz == 2048
    assert samples == pytest.approx(9000, abs=2)


@pytest.mark.parametrize("seed", range(3))
def test_rows_stamped_late_and_in_batches_are_not_gaps(stamped, seed):
    true = np.arange(8000) / 500
    late = np.repeat(np.random.default_rng(seed).exponential(0.004, 800), 10)
    late[[1000, 5000]] = 0.3
    times = np.maximum.accumulate(np.repeat(true[9::10], 10) + late)
    signal, samples = stamped("timestamp", 1.7e9 + times, "{:.4f}")
    assert signal.rate_hz == pytest.approx(500, rel=0.003)
    assert (samples, signal.gaps) == (8000, [])


@pytest.mark.parametrize("wrong", [0, 1e9, np.nan])
def test_one_garbled_time_changes_nothing(stamped, wrong):
    times = np.arange(1000) / 1000
    times[400] = wrong
    signal, samples = stamped("time", times)
    assert (signal.rate_hz, samples, signal.notes) == (1000, 1000, [])


@pytest.mark.parametrize(
    ("name", "period"), [("nSeq", 16), ("counter", 256), ("", 256), ("n", 1e9)]
)
def test_a_counter_shows_lost_rows_even_where_it_wraps(stamped, name, period):
    kept = np.delete(np.arange(1000), np.r_[100:103, 510:515])
    signal, samples = stamped(name, kept % int(period), rate_hz=100)
    assert (samples, signal.gaps) == (1000, [(1.0, 1.03), (5.1, 5.15)])


def test_a_long_pause_is_closed_up_and_reported(stamped):
    signal, samples = stamped("time", np.r_[0:500, 900_000:900_500] / 1000)
    assert (signal.rate_hz, samples) == (1000, 1000)
    assert "Pauses of over 60 s" in signal.notes[0]


def test_times_that_start_again_are_reported(stamped):
    signal, samples = stamped("time", np.r_[0:500, 0:500] / 1000)
    assert (signal.rate_hz, samples) == (1000, 1000)
    assert "goes backwards" in signal.notes[0]


def test_times_cannot_ask_for_far_more_rows_than_the_file_holds(stamped):
    steps = np.where(np.random.default_rng(0).random(2000) < 0.2, 50, 0.001)
    with pytest.raises(BmciError, match="skip far more samples"):
        stamped("time", np.cumsum(steps))
