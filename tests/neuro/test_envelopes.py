import numpy as np
import pytest
from scipy import signal

from bmci.neuro import EcogDecoder
from bmci.neuro.envelopes import BANDS, Amplitudes, envelopes, frame_means


def test_features_follow_the_papers_recipe_done_with_scipy():
    X = np.random.default_rng(0).standard_normal((3000, 4))
    X[0] = 0
    referenced = X - X.mean(axis=1, keepdims=True)
    gaussian = signal.windows.gaussian(100, 40)
    features = EcogDecoder(1000).transform(X)
    assert features.shape == (300, 9, 4)
    for k, band in enumerate(BANDS):
        sections = signal.butter(2, band, "bandpass", fs=1000, output="sos")
        rectified = np.abs(signal.sosfilt(sections, referenced, axis=0))
        expected = signal.lfilter(gaussian / gaussian.sum(), 1, rectified, axis=0)[9::10]
        np.testing.assert_allclose(features[:, k], expected, atol=0.02 * expected.mean())


@pytest.mark.parametrize("rate_hz", [128, 250, 512, 1000, 1017.25, 24414.0625])
def test_any_rate_gives_100_frames_a_second_and_the_same_amplitude(rate_hz):
    t = np.arange(int(np.ceil(3 * rate_hz))) / rate_hz
    features = EcogDecoder(rate_hz).transform(1e4 + np.sin(2 * np.pi * 24.5 * t))
    assert len(features) == 300
    assert features[100:, 4].mean() == pytest.approx(2 / np.pi, rel=0.02)
    assert features[:, 0].max() < 0.1  # the offset makes no splash


def test_bands_that_the_rate_cannot_hold_are_left_out():
    assert EcogDecoder(250).bands == BANDS[:8]


def test_thinned_frames_are_the_last_of_each_stride_however_the_blocks_fall():
    X = np.random.default_rng(0).standard_normal((1000, 2))
    (whole,) = envelopes(Amplitudes(512, 2, BANDS), [X])
    thinned = envelopes(Amplitudes(512, 2, BANDS), np.split(X, [0, 3, 77, 700]), stride=10)
    np.testing.assert_allclose(np.concatenate(list(thinned)), whole[9::10])


@pytest.mark.parametrize("rate_hz", [30, 100, 256, 1000])
def test_a_target_keeps_its_timing_at_any_rate(rate_hz):
    clock = (np.arange(2 * rate_hz) + 0.5) / rate_hz
    frames = frame_means(clock[:, None], rate_hz)[:, 0]
    np.testing.assert_allclose(frames, (np.arange(200) + 0.5) / 100, atol=0.5 / rate_hz)
