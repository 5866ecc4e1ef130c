"""What a laptop's own microphone hears: espeak-ng's speech, synthetic music, and a room."""

import io
import subprocess
import wave
from fractions import Fraction

import numpy as np
from scipy import signal

WORDS = (
    "Good evening, and welcome to the news at nine. Heavy rain is moving in from the west, "
    "and many roads will be closed by morning. No one knows how long it may last. "
    "In sport, the home side won by 3 goals to 2. Stay with us, we will be back soon."
)
# The strength of each harmonic, and how fast a note dies away (1/s).
TIMBRES = {
    "sine": ([1], 0),
    "organ": ([1, 0.6, 0.4, 0.3, 0, 0.2], 0),
    "piano": ([1, 0.5, 0.3, 0.15, 0.1, 0.05], 3),
    "pluck": ([1, 0.7, 0.5, 0.4, 0.3, 0.2, 0.1, 0.1], 9),
    "strings": ([1 / k for k in range(1, 11)], 0),
    "square": ([k % 2 / k for k in range(1, 10)], 0),
}


def resample(samples, from_hz, to_hz):
    ratio = Fraction(to_hz / from_hz).limit_denominator(2000)
    return signal.resample_poly(samples, ratio.numerator, ratio.denominator, padtype="line")


def speech(rate_hz, words=WORDS, *, voice="en", speed=175, pitch=50, peak=0.5):
    """About 15 s as it stands. ``voice`` is a language, with a variant if wanted: ``de+f3``."""
    command = ["espeak-ng", "--stdout", "-v", voice, "-s", str(speed), "-p", str(pitch)]
    spoken = subprocess.run(command, input=words.encode(), capture_output=True, check=True)
    with wave.open(io.BytesIO(spoken.stdout)) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), "<i2").astype(float)
        return _scaled(resample(samples, file.getframerate(), rate_hz), peak)


def music(
    rate_hz, seconds=12, *, seed=0, timbre="piano", parts="chords melody bass drums", peak=0.5
):
    """A tune whose key, tempo and notes follow from ``seed``."""
    rng = np.random.default_rng(seed)
    beat_s, key = 60 / rng.uniform(60, 170), rng.integers(45, 60)
    scale = key + np.add.outer([0, 12, 24], [0, 2, 4, 5, 7, 9, 11]).ravel()
    mix = np.zeros(round(seconds * rate_hz))

    def play(part, beat, sound):
        if part in parts.split():
            room = mix[round(beat * beat_s * rate_hz) :][: len(sound)]
            room += sound[: len(room)]

    for beat in range(int(seconds / beat_s) + 1):
        if beat % 4 == 0:
            root = rng.integers(6)
            for pitch in scale[root : root + 5 : 2]:
                play("chords", beat, 0.5 * _note(rate_hz, pitch, 4 * beat_s, timbre))
        play("bass", beat, _note(rate_hz, scale[root] - 12, 0.8 * beat_s, "piano"))
        play("drums", beat, _drum(rate_hz, "snare" if beat % 2 else "kick", rng))
        for half in (beat, beat + 0.5):
            play("drums", half, _drum(rate_hz, "hat", rng))
            if rng.random() < 0.8:
                pitch = rng.choice(scale[7:])
                play("melody", half, 0.7 * _note(rate_hz, pitch, 0.45 * beat_s, timbre))
    return _scaled(mix, peak)


def through_laptop(sound, rate_hz, *, seed=0, echo_s=0.5, cut_hz=150, noise_db=-30, peak=0.1):
    """``sound`` from across a room: its echoes, a small microphone's low cut, and a fan."""
    rng = np.random.default_rng(seed)
    t = np.arange(round(echo_s * rate_hz)) / rate_hz
    echoes = rng.standard_normal(len(t)) * 1000 ** (-t / echo_s)
    echoes[0] = np.linalg.norm(echoes) / 2  # the echoes are 6 dB above the direct sound
    heard = signal.fftconvolve(sound, echoes)[: len(sound)]
    fan = signal.lfilter([1], [1, -np.exp(-2 * np.pi * 300 / rate_hz)], rng.normal(size=len(sound)))
    heard += fan * heard.std() / fan.std() * 10 ** (noise_db / 20)
    low_cut = signal.butter(2, cut_hz, "highpass", fs=rate_hz, output="sos")
    return _scaled(signal.sosfilt(low_cut, heard), peak)


def write_wav(path, samples, rate_hz):
    """A 16-bit file, clipped at full scale as a sound card would."""
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate_hz, 0, "NONE", ""))
        file.writeframes(np.clip(np.round(samples * 32768), -32768, 32767).astype("<i2").tobytes())
    return path


def _scaled(samples, peak):
    return samples * peak / np.abs(samples).max()


def _note(rate_hz, pitch, seconds, timbre):
    harmonics, decay = TIMBRES[timbre]
    hz = 440 * 2 ** ((pitch - 69) / 12)
    t = np.arange(round(seconds * rate_hz)) / rate_hz
    vibrato = 0.002 * np.sin(2 * np.pi * 5.5 * t) / 5.5 if timbre == "strings" else 0
    phase = (2 * np.pi * hz * (t + vibrato)).astype(np.float32)
    tone = sum(a * np.sin(k * phase) for k, a in enumerate(harmonics, 1) if k * hz < rate_hz / 2)
    return tone * np.exp(-decay * t) * np.clip(np.minimum(t, seconds - t) / 0.01, 0, 1)


def _drum(rate_hz, kind, rng):
    t = np.arange(round(0.3 * rate_hz)) / rate_hz
    noise = rng.standard_normal(len(t))
    if kind == "kick":
        return 2 * np.sin(2 * np.pi * (50 * t + 3 * (1 - np.exp(-30 * t)))) * np.exp(-14 * t)
    if kind == "snare":
        return (0.6 * noise + 0.6 * np.sin(2 * np.pi * 190 * t)) * np.exp(-22 * t)
    return 0.15 * np.diff(noise, prepend=0) * np.exp(-70 * t)
