"""The guard's measurements, against SciPy and against their plain definitions."""

import math

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from bmci.sense.quality.converter import Converter
from bmci.sense.quality.hop import Hop
from bmci.sense.quality.spectra import Pitch, lines


def band(x, edges_hz, order=4):
    return signal.sosfilt(signal.butter(order, edges_hz, "bandpass", fs=4000, output="sos"), x)


def test_a_hop_s_powers_rest_spectrum_and_trace():
    x = np.random.default_rng(0).normal(size=20_000) * np.repeat([1, 0.1, 1, 1, 1, 1, 1, 5], 2500)
    hop = Hop(8000)
    for samples in (x + 7).reshape(-1, 500):
        hop.measure(samples, 2.0, False)
    x -= x[0]
    edges = {"wide": (20, 450), "slow": (10, 40), "muscle": (60, 450), "upper": (700, 1900)}
    waves = {name: band(x, hz) for name, hz in edges.items()}
    waves |= {"full": band(x, (20, 1900)), "level": band(x, (20, 450), 2)}
    for name, wave in waves.items():
        powers = (wave**2).reshape(-1, 500).mean(axis=1)
        found = [getattr(each, name) for each in (hop.now, hop.before, hop.rest)]
        assert found == pytest.approx([powers[-1], powers[-2], powers[-24:].min()])
    assert hop.now.slope == pytest.approx(2 * (8000 / (2 * math.pi)) ** 2)
    assert hop.full == pytest.approx(waves["full"][-1000:])
    assert hop.trace() == pytest.approx(x[-8000:])
    whole = signal.sosfilt(signal.butter(2, 20, "highpass", fs=4000, output="sos"), x)
    assert hop.spectrum == pytest.approx(abs(np.fft.rfft(whole[-1000:] * np.hanning(1000))) ** 2)
    now, before = waves["wide"][-500:], waves["wide"][-580:-80]
    assert hop.likeness(80) == pytest.approx(now @ before / math.hypot(*now) / math.hypot(*before))
    blocks = (waves["muscle"][-1000:] ** 2).reshape(-1, 25).mean(axis=1)
    assert hop.muscle_blocks(25) == pytest.approx(blocks)


@pytest.mark.parametrize("rate_hz", [50, 1259.259, 44100])
def test_every_step_of_the_source_counts_in_exactly_one_hop(rate_hz):
    rng = np.random.default_rng(1)
    x, converter = rng.normal(size=math.ceil(2 * rate_hz)), Converter(rate_hz, None)
    for block in np.split(x, np.sort(rng.integers(len(x), size=30))):
        converter.add(block)
    ends = [math.ceil(n * rate_hz / 8) - 1 for n in range(1, 16)]
    for steps in np.split(np.diff(x), ends):
        converter.take(0)
        assert converter.mean_step == pytest.approx((steps**2).mean())


def test_a_line_must_stand_above_both_its_sides():
    spectrum = np.ones(501)
    spectrum[[10, 100, 200, 300, 460]] = 90, 90, 70, 90, 90
    spectrum[303:309] = 2
    assert lines(spectrum, 3, 8, 16, 450, 80) == [100]


def pitch_in_numpy(frame, background=np.inf):
    taper, bins, lags = np.hanning(250), np.arange(15, 140), np.arange(10, 66)
    power = abs(np.fft.rfft(sliding_window_view(frame[375:], 250)[::125] * taper, 500)) ** 2
    envelopes = sliding_window_view(power[:, 2:153], 27, axis=1).mean(axis=2)
    floor = np.minimum(background, envelopes.sum(axis=0)) + 1e-4 * power[:, 2:153].max()
    levelled = (power[:, bins] + floor) / (envelopes + floor)
    cosines = np.cos(np.pi * np.outer(bins, lags) / 250)
    gains = (taper @ taper) / np.correlate(taper, taper, "full")[249 + lags]
    each = levelled @ (cosines - cosines.mean(axis=0)) * gains / levelled.sum(axis=1)[:, None]
    return (each[1:] + each[:-1]).max() / 2, envelopes.sum(axis=0)


def test_pitch_is_found_in_pulses_that_stand_out_of_the_background():
    noise = np.random.default_rng(3).normal(size=1000)
    voice, pitch = noise + 100 * (np.arange(1000) % 30 == 0), Pitch()
    expected, background = pitch_in_numpy(noise)
    assert pitch.measure(noise, survey=11) == pytest.approx(expected)
    assert pitch.measure(voice, None) == pytest.approx(pitch_in_numpy(voice, background)[0])
    assert expected < 0.55 < pitch.measure(voice, None)
