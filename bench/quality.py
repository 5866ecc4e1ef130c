"""What the signal monitor catches, misses and costs: python -m bench.quality [--data FOLDER]

The muscles are real recordings. The speech is espeak-ng's; the music, the room and every fault
are simulated.
"""

import argparse
import itertools
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from bmci.dsp import RATE_HZ, HumCanceller
from bmci.files import open_signal
from bmci.sense.gestures import Gesture, GestureSettings, Recogniser
from bmci.sense.quality import Monitor, Problem, Quality, Trust, judge
from bmci.sense.resampling import SourceResampler
from tests.conftest import DATA
from tests.rigs import room

Samples = NDArray[np.float64]
BANDS = ((80, 100), (130, 150))
CARD_HZ = 48000
MUSCLES = {
    "myonset": [("myonset_example_data.bdf", c, None) for c in ("EXG1-EXG2", "EXG3-EXG4")],
    "biosppy": [("biosppy_emg_1.txt", None, None), ("biosppy_emg.txt", None, None)],
    "openhdemg": [("openhdemg_2048hz.derived.csv", "1", 2048)],
    "uci, sitting and standing": [
        (f"uci_3A{task}.txt", channel, 1000) for task in ("sen", "pie") for channel in "1234"
    ],
    "uci, walking": [("uci_3Amar.txt", channel, 1000) for channel in "1234"],
}
LANGUAGES = ["en", "en-us", "de", "fr", "es", "ru", "cmn", "hi", "fi", "pt", "it", "pl", "tr"]
VARIANTS = ["m1", "m2", "m3", "m5", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt3"]
VARIANTS += ["grandpa", "grandma", "Andy", "Annie", "robosoft", "Storm", "steph", "paul"]


def watch(samples: Samples, rate_hz: float, full_scale: float | None = 1.0) -> list[Quality]:
    return Monitor(rate_hz, full_scale, BANDS).process(
        samples, SourceResampler(rate_hz).process(samples)
    )


def through_card(samples: Samples, rate_hz: float) -> Samples:
    """At half of full scale in 16 bits, over a noise floor of -75 dB."""
    low_cut = signal.butter(1, 10, "highpass", fs=rate_hz, output="sos")
    sound = room.resample(signal.sosfilt(low_cut, samples - samples[0]), rate_hz, CARD_HZ)
    noise = np.random.default_rng(0).normal(0, 10 ** (-75 / 20), len(sound))
    return np.round((0.5 * sound / np.abs(sound).max() + noise) * 32768) / 32768


def bursts(samples: Samples, rate_hz: float, over_rest: float) -> list[slice]:
    """The hops of each stretch of 70 ms or more that stands out in 70-450 Hz."""
    band = signal.butter(4, (70, 450), "bandpass", fs=rate_hz, output="sos")
    power = signal.sosfilt(band, samples - samples[0]) ** 2
    power = ndimage.uniform_filter1d(power, round(0.05 * rate_hz))
    least = max(over_rest**2 * np.percentile(power, 3), 0.003 * np.percentile(power, 99))
    loud = ndimage.maximum_filter1d(power > least, round(0.02 * rate_hz))
    runs = [run for (run,) in ndimage.find_objects(ndimage.label(loud)[0])]
    return [
        slice(int(8 * run.start / rate_hz), int(8 * run.stop / rate_hz) + 1)
        for run in runs
        if run.stop - run.start >= 0.12 * rate_hz and 8 * run.stop < (len(samples) * 8 - rate_hz)
    ]


def distrusted(hops: list[Quality]) -> bool:
    return any(hop.trust is Trust.NONE for hop in hops)


def twitches(samples: Samples, rate_hz: float, hops: list[Quality]) -> NDArray[np.int64]:
    """How many twitches the recogniser finds, and how many keep trust until they are known."""
    cleaned = HumCanceller(RATE_HZ).process(SourceResampler(rate_hz).process(samples))
    found = [
        e for e in Recogniser(GestureSettings(), rate_hz).process(cleaned) if isinstance(e, Gesture)
    ]
    spans = [hops[max(0, int(8 * (e.t - 0.1))) : int(8 * e.recognised_t)] for e in found]
    return np.array([len(found), sum(not distrusted(span) for span in spans)])


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def muscles(data: Path) -> None:
    row("Muscle", "Input", "Bursts trusted", "Twitches trusted", "Hops trusted", "Room sound")
    for name, files in MUSCLES.items():
        signals = [open_signal(data / "emg" / file, channel, rate) for file, channel, rate in files]
        for card in (False, True):
            kept, hops, twitched = [], [], np.zeros(2, int)
            for each in signals:
                samples, rate_hz = each.read()[:, 0], each.rate_hz
                runs = bursts(samples, rate_hz, 4)
                if card:
                    samples, rate_hz = through_card(samples, rate_hz), CARD_HZ
                judged = watch(samples, rate_hz, 1.0 if card else None)
                kept += [not distrusted(judged[run]) for run in runs]
                twitched += twitches(samples, rate_hz, judged)
                hops += judged
            row(
                name,
                "sound card" if card else "file",
                f"{sum(kept)} of {len(kept)}",
                "{1} of {0}".format(*twitched),
                f"{np.mean([hop.trust is not Trust.NONE for hop in hops]):.1%}",
                f"{sum(Problem.ROOM_SOUND in hop.problems for hop in hops) / 8:g} s",
            )


def voices(variants: list[str], rng: np.random.Generator) -> Iterator[tuple[Samples, int]]:
    for variant in variants:
        rate_hz, voice = int(rng.choice([8000, 22050, 48000])), f"{rng.choice(LANGUAGES)}+{variant}"
        speed, pitch = rng.integers(100, 320), rng.integers(10, 99)
        yield room.speech(rate_hz, voice=voice, speed=speed, pitch=pitch)[: 10 * rate_hz], rate_hz


def tunes(parts: list[str], rng: np.random.Generator) -> Iterator[tuple[Samples, int]]:
    for timbre, part in itertools.product(room.TIMBRES, parts):
        rate_hz = int(rng.choice([8000, 22050, 48000]))
        yield (
            room.music(rate_hz, 10, seed=rng.integers(1 << 30), timbre=timbre, parts=part),
            rate_hz,
        )


def sounds(seed: int) -> None:
    rng = np.random.default_rng(seed)
    groups = {
        "speech": voices(VARIANTS * 2, rng),
        "whisper or croak": voices(["whisper", "whisperf", "croak"] * 2, rng),
        "music": tunes(["chords melody bass drums", "chords melody", "chords", "melody"], rng),
        "bass or drums alone": tunes(["bass", "drums"], rng),
    }
    row("Sound", "Input", "Named", "Median delay", "Bursts trusted", "False twitches trusted")
    for name, group in groups.items():
        clips = list(group)
        for far in (False, True):
            delays, kept, twitched = [], [], np.zeros(2, int)
            for clip, rate_hz in clips:
                sound = np.concatenate([np.zeros(2 * rate_hz), clip])
                if far:
                    cut_hz, noise_db = rng.uniform(50, 300), rng.uniform(-35, -12)
                    sound = room.through_laptop(
                        sound,
                        rate_hz,
                        echo_s=rng.uniform(0.2, 0.9),
                        cut_hz=cut_hz,
                        noise_db=noise_db,
                    )
                sound = np.round(sound * 32768 + rng.normal(0, 3, len(sound))) / 32768
                hops = watch(sound, rate_hz)
                delays += [hop.t - 2 for hop in hops if Problem.ROOM_SOUND in hop.problems][:1]
                kept += [not distrusted(hops[run]) for run in bursts(sound, rate_hz, 3)]
                twitched += twitches(sound, rate_hz, hops)
            row(
                name,
                "across a room" if far else "direct",
                f"{len(delays)} of {len(clips)}",
                f"{np.median(delays):.1f} s",
                f"{sum(kept)} of {len(kept)}",
                "{1} of {0}".format(*twitched),
            )


def faults(data: Path) -> None:
    """Each fault falls on the myonset hand at rest, at 20 sizes and moments."""
    hand = open_signal(data / "emg" / "myonset_example_data.bdf", "EXG1-EXG2", None)
    rest = through_card(hand.read()[: 15 * 2048, 0], 2048)[2 * CARD_HZ : 8 * CARD_HZ]
    clock = np.arange(len(rest)) / CARD_HZ
    rng = np.random.default_rng(0)

    def hum(size: float) -> Samples:
        phase = 2 * np.pi * (rng.choice([50, 60]) + rng.uniform(-0.5, 0.5)) * clock
        harmonics = (np.sin(k * phase + rng.uniform(0, 7)) * rng.random() / k for k in range(2, 8))
        return size * (np.sin(phase) + sum(harmonics)) / 2

    def ring(hz: float, t: Samples) -> Samples:
        return np.sin(2 * np.pi * hz * t) * np.exp(-hz * t)

    # Each takes a size, and the time since the fault began (0 until then).
    kinds = {
        "click": lambda size, t: rest + 5 * size * ((t > 0) & (t < 0.001)),
        "electrode pop": lambda size, t: rest + size * (t > 0) * np.exp(-t / 0.03),
        "cable knock, 5-25 Hz": lambda size, t: rest + 3 * size * ring(rng.uniform(5, 25), t),
        "cable knock, 25-80 Hz": lambda size, t: rest + size * ring(rng.uniform(25, 80), t),
        "crackle": lambda size, t: (
            rest + size * rng.normal(size=len(t)) * ((t > 0) & (t < 0.2)) / 2
        ),
        "dropout of 20-200 ms": lambda size, t: rest * ((t == 0) | (t > size)),
        "hum comes": lambda size, t: rest + hum(size) * (t > 0),
        "hum goes": lambda size, t: rest + hum(size) * (t == 0),
        "hum doubles": lambda size, t: rest + hum(size) * (1 + (t > 0)),
        "hum for 0.2 s": lambda size, t: rest + hum(size) * ((t > 0) & (t < 0.2)),
        "hum swells for 0.4 s": lambda size, t: (
            rest + hum(size) * (0.3 + np.sin(np.pi * np.minimum(t / 0.4, 1)) ** 2)
        ),
    }
    row("Fault", "In its first hop", "By the next", "Trusted again by", "False twitches trusted")
    for name, spoil in kinds.items():
        first, second, longest_s, twitched = 0, 0, 0.0, np.zeros(2, int)
        for size in np.geomspace(0.02, 0.2, 20):
            start = rng.uniform(2, 2.5)
            spoilt = spoil(size, np.maximum(clock - start, 0))
            hops = watch(spoilt, CARD_HZ)
            twitched += twitches(spoilt, CARD_HZ, hops)
            hops = hops[int(8 * start) :]
            first += distrusted(hops[:1])
            second += distrusted(hops[:2])
            longest_s = max([longest_s, *(h.t - start for h in hops if h.trust is Trust.NONE)])
        row(name, first, second, f"{longest_s:.1f} s", "{1} of {0}".format(*twitched))


def verdicts(data: Path) -> None:
    files = [(f"byb_{n}.wav", None) for n in ("amp_off", "amp_on_baseline", "pulse_1", "pulse_max")]
    files += [("emgflow_02.csv", "EMG_zyg"), ("delsys_trigno.csv", "1")]
    files += [("opensignals_ecg.txt", "A2"), ("myonset_example_data.bdf", "EXG1")]
    row("File", "Problems", "Mains")
    for file, channel in files:
        each = open_signal(data / "emg" / file, channel, None)
        verdict = judge([each.read()[:, 0]], each.rate_hz, each.full_scale, BANDS)
        row(file, ", ".join(verdict.problems) or "none", verdict.mains_hz or "none")


def cost() -> None:
    hiss = np.round(np.random.default_rng(0).normal(0, 30, 20 * CARD_HZ)) / 32768
    for name, raw in {"at rest": hiss, "in music": hiss + room.music(CARD_HZ, 20)}.items():
        intake = SourceResampler(CARD_HZ)
        blocks = [(block, intake.process(block)) for block in raw.reshape(-1, CARD_HZ // 50)]
        best_s = np.inf
        for _ in range(7):
            monitor, began = Monitor(CARD_HZ, 1.0, BANDS), time.process_time()
            monitor.expect(1e-4, 0.1)
            for block in blocks:
                monitor.process(*block)
            best_s = min(best_s, time.process_time() - began)
        print(f"48 kHz in blocks of 20 ms, {name}: {best_s / 160 * 1e6:.0f} microseconds a hop")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that holds emg/")
    parser.add_argument("--seed", type=int, default=0, help="chooses the voices, tunes and rooms")
    args = parser.parse_args()
    for table in (muscles, faults, verdicts):
        table(args.data)
        print()
    sounds(args.seed)
    print()
    cost()


if __name__ == "__main__":
    main()
