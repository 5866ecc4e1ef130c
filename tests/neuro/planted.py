"""Synthetic brain signals in which we know the answer."""

import numpy as np
from scipy import signal


def noise_in(random, shape, band_hz, rate_hz):
    """Unit noise along the first axis, in a band or under one frequency."""
    kind = "lowpass" if np.isscalar(band_hz) else "bandpass"
    sections = signal.butter(4, band_hz, kind, fs=rate_hz, output="sos")
    settle = int(5 * rate_hz / np.min(band_hz))
    white = random.standard_normal((shape[0] + settle, *shape[1:]))
    noise = signal.sosfilt(sections, white, axis=0)[settle:]
    return noise / noise.std(axis=0)


def ecog(seconds, channels, plants=((2, (55, 85)),), *, rate_hz=500, depth=0.4, seed=0):
    """One target for each (electrode, band), whose amplitude leads it by 0.2 s."""
    random = np.random.default_rng(seed)
    count, lead = round(seconds * rate_hz), round(0.2 * rate_hz)
    background = random.standard_normal((count, channels))
    X = 0.3 * signal.lfilter([1], [1, -0.9], background, axis=0) + 100 * np.arange(channels)
    X += 5 * noise_in(random, (count, 1), (2, 40), rate_hz)  # common to all, as a reference is
    y = noise_in(random, (count + lead, len(plants)), 1.0, rate_hz)
    for k, (electrode, band_hz) in enumerate(plants):
        amplitude = np.maximum(1 + depth * y[lead:, k], 0)
        X[:, electrode] += amplitude * noise_in(random, (count,), band_hz, rate_hz)
    return X, y[:count]


def eeg(trials, *, potential=0.0, rhythm=0.0, classes=2, seed=0):
    """Trials of 6 channels at 100 Hz. Class k shows on channel k, as a ramp or a 10 Hz rhythm."""
    random = np.random.default_rng(seed)
    y = random.permutation(np.arange(trials) % classes)
    X = random.standard_normal((trials, 6, 50))
    waves = np.sin(0.2 * np.pi * np.arange(50) + random.uniform(0, 2 * np.pi, (trials, 1)))
    X[np.arange(trials), y] += potential * np.linspace(0, 1, 50) + rhythm * waves
    return (np.eye(6) + 0.3) @ X + 20 * random.standard_normal((trials, 6, 1)), y
