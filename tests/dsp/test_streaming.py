"""What every filter promises, whatever it computes."""

import sys
import threading
from functools import partial

import numpy as np
import pytest

from bmci import dsp
from bmci.errors import BmciError

BANDS = [(80, 100), (130, 150), (20, 450)]
SOS = [dsp.design.bandpass(4000, *band) for band in BANDS]
WITH_KERNELS = {
    "power": partial(dsp.BandPower, 4000, BANDS),
    "power-odd-window": partial(dsp.BandPower, 4000, BANDS, window_s=1 / 32),
    "power-long-window": partial(dsp.BandPower, 8196, BANDS, order=6),
    "bank": partial(dsp.FilterBank, SOS),
    "decimate": partial(dsp.Resampler, 48000),
    "resample-down": partial(dsp.Resampler, 44100),
    "resample-up": partial(dsp.Resampler, 1259.259),
}
MAKERS = {
    f"{name}-{kernel}": partial(make, kernel=kernel)
    for name, make in WITH_KERNELS.items()
    for kernel in dsp.kernels()
} | {
    "pass-through": partial(dsp.Resampler, 4000),
    "deviation": partial(dsp.Deviation, 2048),
    "hum": partial(dsp.HumCanceller, 4000),
}
NOISE = np.random.default_rng(0).normal(size=9000)
SIGNAL = np.round(50 * NOISE + 900 * np.sin(0.079 * np.arange(9000)) + 2000)


@pytest.fixture(params=MAKERS)
def make(request):
    return MAKERS[request.param]


def assert_identical(a, b):
    assert a.shape == b.shape
    assert a.tobytes() == b.tobytes()


def test_any_split_gives_the_same_bits(make):
    rng = np.random.default_rng(1)
    x = SIGNAL + NOISE
    x[rng.integers(len(x), size=3)] = np.nan
    whole = make().process(x)
    for cuts in (2, 30, 2000):
        stream = make()
        blocks = np.split(x, np.sort(rng.integers(len(x), size=cuts)))
        assert_identical(np.concatenate([stream.process(block) for block in blocks]), whole)


def test_any_real_array_gives_the_same_bits(make):
    expected = make().process(SIGNAL)
    forms = [SIGNAL.astype(dtype) for dtype in ("i2", ">i2", "u2", "i4", "i8", "f4", ">f8", "g")]
    unaligned = np.frombuffer(b"-" + SIGNAL.tobytes(), offset=1)
    strided, backwards = np.repeat(SIGNAL, 2)[::2], SIGNAL[::-1].copy()[::-1]
    for form in [*forms, unaligned, strided, backwards, SIGNAL.tolist(), SIGNAL[:, None]]:
        assert_identical(make().process(form), expected)


def test_no_samples_give_no_rows(make):
    assert make().process([]).shape == (0, *make().process(SIGNAL).shape[1:])


def test_reset_forgets_the_signal(make):
    stream = make()
    stream.process(SIGNAL[:4321])
    stream.reset()
    x = np.r_[np.nan, SIGNAL]
    assert_identical(stream.process(x), make().process(x))


@pytest.mark.parametrize(("dtype", "bad"), [("f8", np.nan), ("f8", -1e300), ("f4", np.inf)])
def test_a_bad_sample_repeats_the_one_before(make, dtype, bad):
    damaged, mended = SIGNAL.astype(dtype), SIGNAL.copy()
    for start, stop in [(500, 501), (1999, 2000), (3000, 4500)]:
        damaged[start:stop], mended[start:stop] = bad, SIGNAL[start - 1]
    assert_identical(make().process(damaged), make().process(mended))


def test_extreme_samples_give_finite_results_and_leave_denormals_working(make):
    x = np.concatenate([NOISE * scale for scale in (0, 5e37, 1e-310, 0, 1)])
    assert np.isfinite(make().process(x)).all()
    assert (x[18000:27000] / 2).view(np.int64).any()
    assert np.float64(1e-308) / 100 > 0


@pytest.mark.parametrize(
    "samples",
    [
        3.0,
        None,
        b"ab",
        ["a"],
        [[1, 2], [3]],
        np.ones((4, 2)),
        np.ones(3) * 1j,
        np.zeros(2, "M8[s]"),
    ],
)
def test_what_is_not_a_signal_is_refused_and_harms_nothing(samples):
    stream = dsp.Resampler(4000)
    with pytest.raises(BmciError, match="Give"):
        stream.process(samples)
    assert stream.process([1, 2]).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (partial(dsp.BandPower, 4000, []), "one or more bands"),
        (partial(dsp.BandPower, 4000, (80, 100)), "two edges"),
        (partial(dsp.BandPower, 250, BANDS), "130-150 Hz does not fit"),
        (partial(dsp.BandPower, 4000, BANDS, window_s=0), "window_s is 0 s"),
        (partial(dsp.BandPower, 4000, BANDS, kernel="mmx"), "Use one of: .*portable"),
        (partial(dsp.FilterBank, SOS[0]), "bands, sections, 6"),
        (partial(dsp.FilterBank, [[[1, 0, 0, 1, -2.1, 0.9]]]), "not a stable filter"),
        (partial(dsp.FilterBank, SOS, 0), "channels is 0"),
        (partial(dsp.Deviation, 80, hop_s=0.001), "hop_s is 0.001 s"),
        (partial(dsp.Deviation, 80, np.inf), "window_s is inf s"),
        (partial(dsp.Resampler, 10), "from 15 to 384000 Hz"),
        (partial(dsp.HumCanceller, np.nan), "from 50 to 384000 Hz"),
        (partial(dsp.Ring, -1), "capacity is -1"),
    ],
)
def test_a_bad_setting_is_named(build, words):
    with pytest.raises(BmciError, match=words) as caught:
        build()
    assert isinstance(caught.value, ValueError)


def test_a_long_call_lets_other_threads_run_but_not_use_the_same_filter():
    stream, x, refused = dsp.HumCanceller(4000), np.tile(SIGNAL, 20), threading.Event()

    def work():
        for _ in range(300):
            if not refused.is_set():
                stream.process(x)

    worker = threading.Thread(target=work)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so this thread runs again only if the worker gives up the GIL
    try:
        worker.start()
        for misuse in (stream.reset, partial(stream.process, [1.0])):
            with pytest.raises(RuntimeError, match="Another thread"):
                misuse()
    finally:
        refused.set()
        sys.setswitchinterval(interval)
        worker.join()
