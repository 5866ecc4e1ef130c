"""The guard's measurements, against SciPy and against their plain definitions."""

import math

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from bmci.dsp.scans import scan
from bmci.sense.quality.converter import Converter, Reading
from bmci.sense.quality.hop import Hop
from bmci.sense.quality.spectra import OctaveMeter, Pitch, brightness


def band(x, edges_hz, order=4):
    return signal.sosfilt(signal.butter(order, edges_hz, "bandpass", fs=4000, output="sos"), x)


def test_a_hop_s_powers_rest_spectrum_and_trace():
    x = np.random.default_rng(0).normal(size=20_000) * np.repeat([1, 0.1, 1, 1, 1, 1, 1, 5], 2500)
    hop = Hop(8000)
    for samples in (x + 7).reshape(-1, 500):
        hop.measure(samples, Reading(samples, scan(samples, samples[0])), False)
    x -= x[0]
    low = signal.sosfilt(signal.butter(16, 550, fs=4000, output="sos"), x)
    edges = {"wide": (20, 450), "slow": (10, 40), "muscle": (60, 450)}
    waves = {name: band(low, hz) for name, hz in edges.items()} | {"level": band(low, (20, 450), 2)}
    for name, wave in waves.items():
        powers = (wave**2).reshape(-1, 500).mean(axis=1)
        found = [getattr(each, name) for each in (hop.now, hop.before, hop.rest)]
        assert found == pytest.approx([powers[-1], powers[-2], powers[-24:].min()])
    assert hop.now.steps == pytest.approx((np.diff(x[-500:]) ** 2).sum() / 500)
    assert hop.level_frame == pytest.approx(waves["level"][-1000:])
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
    ends = [math.ceil(n * rate_hz / 8) for n in range(1, 16)]
    for steps in np.split(np.diff(x, prepend=x[0]), ends):
        assert converter.take().scan.step_power == pytest.approx((steps**2).mean())


@pytest.mark.parametrize("rate_hz", [16000, 44100])
def test_octaves_measure_noise_and_overlook_a_tone_far_above_it(rate_hz):
    noise = np.random.default_rng(4).normal(size=rate_hz) * math.sqrt(rate_hz / 2)  # 1 a hertz
    tone = 3000 * np.sin(2 * np.pi * 1320 * np.arange(rate_hz) / rate_hz)
    octaves = OctaveMeter(len(noise), rate_hz).measure(noise + tone)
    assert octaves[:4] == pytest.approx((780, 800, 4800, 3200), rel=0.2)


def test_brightness_is_the_share_above_800_hz():
    noise = np.random.default_rng(5).normal(size=20_000)
    assert brightness(noise) == pytest.approx(1080 / 1860, rel=0.1)
    assert brightness(band(noise, (40, 250))) < 1e-3
    assert brightness([]) == brightness(np.zeros(4000)) == 0


@pytest.mark.parametrize("rate_hz", [20, 512, 886, 48000])
def test_a_converter_s_step_is_found_at_any_rate_and_outlasts_a_bridged_gap(rate_hz):
    rng, converter = np.random.default_rng(6), Converter(rate_hz, None)
    volts = 0.0049 * (511 + (rng.random(20 * rate_hz) < 0.1))
    volts[10 * rate_hz] += 0.001
    converter.add(volts)
    steps = [converter.take().step for _ in range(160)]
    assert steps[24:] == pytest.approx([0.0049] * 136)


def pitch_in_numpy(frame, background=np.inf):
    taper, bins, lags = np.hanning(250), np.arange(14, 85), np.arange(10, 66)
    power = abs(np.fft.rfft(sliding_window_view(frame[375:], 250)[::125] * taper, 500)) ** 2
    envelopes = sliding_window_view(power[:, 1:98], 27, axis=1).mean(axis=2)
    floor = np.minimum(background, envelopes.sum(axis=0)) + 1e-4 * power[:, 1:98].max()
    levelled = (power[:, bins] + floor) / (envelopes + floor)
    cosines = np.cos(np.pi * np.outer(bins, lags) / 250)
    gains = (taper @ taper) / np.correlate(taper, taper, "full")[249 + lags]
    each = levelled @ (cosines - cosines.mean(axis=0)) * gains / levelled.sum(axis=1)[:, None]
    return (each[1:] + each[:-1]).max() / 2, envelopes.sum(axis=0)


def test_pitch_is_found_in_pulses_that_stand_out_of_the_background():
    noise = np.random.default_rng(3).normal(size=1000)
    voice, pitch = noise + 100 * (np.arange(1000) % 30 == 0), Pitch()
    expected, background = pitch_in_numpy(noise)
    assert pitch.measure(noise, 11, 1e-4) == pytest.approx(expected)
    assert pitch.measure(voice, None, 1e-4) == pytest.approx(pitch_in_numpy(voice, background)[0])
    assert expected < 0.55 < pitch.measure(voice, None, 1e-4)
