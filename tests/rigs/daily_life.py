"""SIMULATED muscle activity that means nothing: rest, spasms, coughs, chewing, talking and hum."""

import numpy as np

from bmci.dsp import RATE_HZ
from bmci.simulated.muscle import Muscle


def _spasm(rng):
    """One burst of 0.1 to 4 s, or a few jerks."""
    jerks = [(np.exp(rng.uniform(np.log(0.1), np.log(4))), rng.exponential(1.0))]
    while rng.random() < 0.4:
        jerks.append((rng.uniform(0.1, 0.8), rng.exponential(1.0)))
    return jerks


def _cough(rng):
    """One to three bouts, each of one to five coughs, with a breath between bouts."""
    coughs = []
    for _ in range(rng.integers(1, 4)):
        coughs += [
            (rng.uniform(0.15, 0.5), rng.uniform(0.15, 0.8)) for _ in range(rng.integers(1, 6))
        ]
        coughs[-1] = (coughs[-1][0], rng.uniform(1, 3))
    return coughs


def _mouthful(rng):
    """5 to 30 chews at 0.9 to 1.8 Hz, now and then with a pause."""
    period_s = 1 / rng.uniform(0.9, 1.8)
    cycles = period_s * rng.normal(1, 0.1, rng.integers(5, 31))
    return [(0.35 * s, 0.65 * s + (rng.random() < 0.08) * rng.uniform(0.5, 2.5)) for s in cycles]


def _talk(rng):
    """A word or up to six phrases, as syllables at 3 to 6 Hz with a dip or a breath between."""
    syllables = []
    for _ in range(rng.integers(1, 7)):
        lengths_s = 1 / rng.uniform(3, 6, rng.integers(1, 16))
        syllables += [(0.65 * s, 0.35 * s) for s in lengths_s]
        syllables[-1] = (syllables[-1][0], rng.uniform(0.25, 1.5))
    return syllables


# How often each kind of episode comes.
DAILY = {_spasm: 0.45, _cough: 0.35, _mouthful: 0.2}
CHEWING, TALKING = {_mouthful: 1.0}, {_talk: 1.0}


def daily_life(seconds, bands, seed, gap_s=20.0, kinds=DAILY):
    """Blocks at 4 kHz. An episode begins after ``gap_s`` on average; hum comes and goes."""
    rng, muscle, made = np.random.default_rng(seed), Muscle(RATE_HZ, bands, seed), 0
    hum = np.zeros(3)
    while made < seconds * RATE_HZ:
        episode = rng.choice(list(kinds), p=list(kinds.values()))(rng)
        strength = np.exp(rng.uniform(np.log(0.02), np.log(1.0)))
        if rng.random() < 0.15:
            hum = rng.choice([0, 0.003, 0.03]) * np.array([1, 0.2, 0.3])
        for burst_s, pause_s in [(0, rng.exponential(gap_s)), *episode]:
            drives = np.minimum(strength * rng.lognormal(0, 0.3) * rng.lognormal(0, 0.2, 2), 1)
            for length_s, now in (burst_s, tuple(drives)), (pause_s, (0.0, 0.0)):
                for left in range(round(length_s * RATE_HZ), 0, -RATE_HZ):
                    samples = muscle.contract(min(left, RATE_HZ), now)
                    t = (made + np.arange(len(samples))) / RATE_HZ
                    phase = 2 * np.pi * 50 * t + 3 * np.sin(t / 10)
                    made += len(samples)
                    yield samples + sum(a * np.sin((n + 1) * phase) for n, a in enumerate(hum) if a)
