"""The figures in docs/neuro.md: python -m bench.neuro [PART]...

All but ``live``, ``speed`` and ``long`` need the real recordings. It needs a POSIX system.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from bmci.files import open_channels
from bmci.neuro import (
    EcogDecoder,
    EegClassifier,
    LocallyLinearEmbedding,
    TwoMeans,
    eigenvalue_features,
)
from bmci.neuro.embedding import agreement
from tests.conftest import DATA
from tests.neuro import planted
from tests.rigs import brain

METHODS = ("pls", "sparse")
CHANNELS, RATE_HZ, LONG_S = 128, 1000, 600
PHYSIONET = DATA / "neuro" / "eegmmidb"


def bmci(*words):
    """A command's events, its CPU seconds and its peak memory in GB."""
    command = [sys.executable, "-m", "bmci", "--json", *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        events = [json.loads(line) for line in child.stdout]
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return events, usage.ru_utime + usage.ru_stime, peak_bytes / 1e9


def show(title, events):
    for event in events:
        if numbers := [f"{k} {v:.3f}" for k, v in event.items() if isinstance(v, float)]:
            print(title, event.get("method", event["event"]), ", ".join(numbers), flush=True)


def clip():
    return next((DATA / "neuro" / "ecog_gripforce").glob("*.vhdr"))


def scores():
    for method in METHODS:
        choice = ("--inputs", "ECOG_*", "--target", "MOV_RIGHT", "--method", method)
        show(f"Grip force, {method}:", bmci("ecog", "decode", clip(), *choice)[0])
        for title, depth, runs in (("Planted", 0.4, 5), ("Unrelated", 0.0, 10)):
            recordings = (planted.ecog(60, 16, depth=depth, seed=seed) for seed in range(runs))
            r2 = [EcogDecoder(500, method).study(*r).score(shifts=0).r2 for r in recordings]
            print(f"{title}, {method}: R2 median {np.median(r2):.3f}, highest {max(r2):.3f}")


def fingers():
    """A finger's trace planted on a few electrodes of each background: (title, rate, X, y)."""
    ecog = open_channels(clip(), ["ECOG_*"]).read()
    yield "real ECoG, 2 of 6, 19 s", 1000, *planted.plant_finger(ecog, 1000, [1, 4], 2)
    shifted = np.hstack([np.roll(ecog, k * 3100, axis=0) for k in range(5)])
    yield "shifted copies, 2 of 30, 19 s", 1000, *planted.plant_finger(shifted, 1000, [1, 4], 1.5)
    scalp = np.vstack(
        [open_channels(run).read()[:19800] for run in sorted(PHYSIONET.glob("*.edf"))[:2]]
    )
    yield "real EEG, 3 of 64, 99 s", 400, *planted.plant_finger(scalp, 400, [9, 10, 12], 1.2)
    for seconds, channels, depth in (120, 32, 1.5), (60, 48, 2.5), (120, 24, 0.7):
        X = planted.cortex(np.random.default_rng(0), seconds * 400, channels, 400)
        title = f"synthetic, 3 of {channels}, {seconds} s"
        yield title, 400, *planted.plant_finger(X, 400, [1, 5, 6], depth)


def ridge():
    paper = {"log": False, "keep_artefacts": True}
    for title, rate_hz, X, y in fingers():
        popped, start = X.copy(), len(X) // 2
        popped[start : start + rate_hz // 5, 1] += 100 * X[:, 1].std()
        cases = {
            "default": (X, {}),
            "sparse": (X, {"method": "sparse"}),
            "pop": (popped, {}),
            "pop, linear and kept": (popped, paper),
        }
        r2 = {
            name: EcogDecoder(rate_hz, **settings).study(inputs, y).score(shifts=0).r2
            for name, (inputs, settings) in cases.items()
        }
        r2["ridge"] = planted.ridge_r2(EcogDecoder(rate_hz, **paper).study(X, y))
        print(
            f"{title}:", ", ".join(f"{name} {value:.2f}" for name, value in r2.items()), flush=True
        )


def chance():
    """Real trials whose labels are shuffled within their runs, so that there is nothing to find."""
    random, found = np.random.default_rng(0), []
    for path in sorted(PHYSIONET.glob("*.npz")):
        with np.load(path) as file:
            X, y, runs = file["X"][:, 7:14], file["y"], file["run"]
        for _ in range(10):
            for run in np.unique(runs):
                y[runs == run] = random.permutation(y[runs == run])
            score = EegClassifier(160).assess(X, y, runs, permutations=19)
            found.append((score.accuracy > score.commonest, score.p_value <= 0.05))
    beat, passed = np.sum(found, axis=0)
    print(f"Of {len(found)} shuffles, {beat} beat the commonest label and {passed} have p <= 0.05")


def imagery():
    for path in sorted(PHYSIONET.glob("*.npz")):
        for choice in (), ("--inputs", "C*", "--views", "rhythms"):
            events, cpu_s, _ = bmci("eeg", "classify", path, *choice)
            warned = any(event.get("topic") == "gaze" for event in events)
            show(f"{path.stem} {' '.join(choice)}: {cpu_s:.0f} s, warned {warned},", events)


def eeg():
    berlin = DATA / "neuro" / "berlin_train.npz"
    for action in ("classify", "cluster"):
        show(f"Berlin, {action}:", bmci("eeg", action, berlin)[0])
    with np.load(berlin) as trials:
        features, y = eigenvalue_features(trials["X"]), trials["y"]
    embeddings = (
        LocallyLinearEmbedding(neighbours, dimensions, weighted=True).fit_transform(features)
        for neighbours in (6, 8, 12, 16, 24, 32, 48)
        for dimensions in (2, 3, 5)
    )
    matches = [agreement(TwoMeans().fit_predict(points), y)[0] for points in embeddings]
    print(
        f"Berlin, {len(matches)} settings: median {np.median(matches):.3f}, best {max(matches):.3f}"
    )


def live():
    with tempfile.TemporaryDirectory() as folder:
        switch, cursor = (brain.train(Path(folder, f"{n}.npz"), n) for n in (1, 2))
        loop, onsets_s = brain.Loop(switch), np.arange(2, 120, 3.0)
        loop.give(loop.brain.act(brain.efforts(122, onsets_s, [0.3])))
        late = np.array([(g["t"], g["recognised_t"] - 0.3) for g in loop.named("gesture")])
        onset_s, known_s = np.median((late - 2) % 3, axis=0)
        print(f"{len(late)} gestures for {len(onsets_s)} efforts of 0.3 s; in the median the onset")
        print(
            f"is {onset_s:.2f} s late, and it is recognised {known_s:.2f} s after the effort ends"
        )
        false = 0
        for seed in range(2, 7):
            idle = brain.Loop(switch, seed)
            idle.hold([0], 60)
            false += len(idle.named("gesture"))
        print(f"{false} gestures in 5 minutes of rest")
        loop, times_s = brain.Loop(cursor), []
        loop.hold([0, 0], 2)
        loop.controller.choose("resume")
        goals = loop.controller.settings["cursor"]["goals"] * 5
        for goal in goals:
            loop.hold([0, 0], 1)
            start_s = loop.t
            loop.steer((goal["x"], goal["y"]))
            sent = [e for e in loop.named("command") if e["t"] > start_s]
            if [event["command"] for event in sent] == [goal["command"]]:
                times_s.append(sent[0]["t"] - start_s)
        print(
            f"{len(times_s)} of {len(goals)} goals sent, in a median of {np.median(times_s):.1f} s"
        )


def speed():
    X, y = planted.ecog(30, CHANNELS, rate_hz=RATE_HZ)
    decoder = EcogDecoder(RATE_HZ).fit(X, y)
    for block_ms in (1000, 100, 10):
        best_s = np.inf
        for _ in range(3):
            stream, start = decoder.stream(), time.process_time()
            for block in np.split(X, len(X) // block_ms):
                stream.process(block)
            best_s = min(best_s, time.process_time() - start)
        print(f"{CHANNELS} channels in blocks of {block_ms} ms: {30 / best_s:.0f}x real time")


def long():
    with tempfile.TemporaryDirectory() as folder:
        header, decoder = Path(folder, "long.vhdr"), Path(folder, "decoder.npz")
        names = [*(f"E{k}" for k in range(CHANNELS)), "FORCE"]
        header.write_text(
            "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n"
            "DataFile=long.eeg\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
            f"NumberOfChannels={len(names)}\nSamplingInterval={1e6 / RATE_HZ}\n"
            "[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n"
            + "".join(f"Ch{k + 1}={name},,1,uV\n" for k, name in enumerate(names))
        )
        with header.with_suffix(".eeg").open("wb") as file:
            for seed in range(LONG_S // 30):
                X, y = planted.ecog(30, CHANNELS, rate_hz=RATE_HZ, seed=seed)
                (200 * np.hstack([X - X.mean(axis=0), y])).astype("<i2").tofile(file)
        fit = ("ecog", "decode", header, "--inputs", "E*", "--target", "FORCE", "--save", decoder)
        jobs = {"fit": fit, "fit, no shifts": (*fit, "--shifts", 0)}
        jobs["apply"] = ("ecog", "apply", decoder, header, "--target", "FORCE")
        for job, words in jobs.items():
            events, cpu_s, peak_gb = bmci(*words)
            show(f"{LONG_S} s, {job}: {cpu_s:.0f} s, {peak_gb:.2f} GB,", events)


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (scores, ridge, eeg, imagery, chance, live, speed, long)
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
