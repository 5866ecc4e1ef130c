"""The figures in docs/neuro.md: python -m bench.neuro [scores] [speed] [hour]

``scores`` needs the real recordings. ``hour`` writes a 0.9 GB file and needs a POSIX system.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from bmci.neuro import EcogDecoder, LocallyLinearEmbedding, TwoMeans, eigenvalue_features
from bmci.neuro.embedding import agreement
from tests.conftest import DATA
from tests.neuro import planted

METHODS = ("pls", "sparse")
CHANNELS, RATE_HZ = 128, 1000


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


def scores():
    clip = next((DATA / "neuro" / "ecog_gripforce").glob("*.vhdr"))
    for method in METHODS:
        choice = ("--inputs", "ECOG_*", "--target", "MOV_RIGHT", "--method", method)
        show(f"Grip force, {method}:", bmci("ecog", "decode", clip, *choice)[0])
        for title, depth, runs in (("Planted", 0.4, 5), ("Unrelated", 0.0, 40)):
            recordings = (planted.ecog(60, 16, depth=depth, seed=seed) for seed in range(runs))
            r2 = [EcogDecoder(500, method).study(*r).score(shifts=0).r2 for r in recordings]
            print(f"{title}, {method}: R2 median {np.median(r2):.3f}, highest {max(r2):.3f}")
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


def hour():
    with tempfile.TemporaryDirectory() as folder:
        header, decoder = Path(folder, "hour.vhdr"), Path(folder, "decoder.npz")
        names = [*(f"E{k}" for k in range(CHANNELS)), "FORCE"]
        header.write_text(
            "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n"
            "DataFile=hour.eeg\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
            f"NumberOfChannels={len(names)}\nSamplingInterval={1e6 / RATE_HZ}\n"
            "[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n"
            + "".join(f"Ch{k + 1}={name},,1,uV\n" for k, name in enumerate(names))
        )
        with header.with_suffix(".eeg").open("wb") as file:
            for seed in range(120):
                X, y = planted.ecog(30, CHANNELS, rate_hz=RATE_HZ, seed=seed)
                (200 * np.hstack([X - X.mean(axis=0), y])).astype("<i2").tofile(file)
        fit = ("ecog", "decode", header, "--inputs", "E*", "--target", "FORCE", "--save", decoder)
        jobs = {f"fit, {method}": (*fit, "--method", method) for method in METHODS}
        jobs["apply"] = ("ecog", "apply", decoder, header, "--target", "FORCE")
        for job, words in jobs.items():
            events, cpu_s, peak_gb = bmci(*words)
            show(f"An hour, {job}: {cpu_s:.0f} s, {peak_gb:.2f} GB,", events)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (scores, speed, hour)}
    for name in sys.argv[1:] or parts:
        parts[name]()
