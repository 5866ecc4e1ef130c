"""Whatever happens to a file, a reader gives finite samples or a clear error."""

import os
import random

import numpy as np
import pytest

from bmci.errors import BmciError
from bmci.files import open_channels

ROUNDS = int(os.environ.get("BMCI_DAMAGE_ROUNDS", "60"))
SAMPLES = np.random.default_rng(0).integers(-999, 999, (40, 2))
PIECES = [b"\0", b"\xff" * 4, b"\n", b",", b"\t", b'"', b"-", b"0", b"9" * 12, b"e99", b"nan", b" "]
TABLES = {
    "times": ("Sample rate: 100 Hz\ntime,a,b\ns,mV,mV\n", "{t},{a}.5,{b}\n"),
    "commas": ("Labels:= a;b\n", "{i};{a},5;{b}\n"),
    "clock": ("n\tclock\ta\n", "{wrapped}\t10:00:{t:06.3f}\t{a}\n"),
    "bare": ("", "{a},{i}\n"),
}


def damage(data, dice):
    for _ in range(dice.choice([1, 1, 2, 8])):
        # Half the blows land near the start, where the header is.
        at = dice.randrange(1 + dice.choice([len(data), min(len(data), dice.choice([64, 1024]))]))
        piece = dice.choice([*PIECES, dice.randbytes(dice.randint(1, 9)), data[at : at + 99]])
        head, tail = data[:at], data[at:]
        overwritten = head + piece + tail[len(piece) :]
        data = dice.choice(
            [head, head + piece + tail, head + tail[len(piece) :], *[overwritten] * 4]
        )
    return data


@pytest.fixture(params=["wav", "float", "edf", "bdf", "vhdr", "eeg", "npz", "zipped", *TABLES])
def whole(request, tmp_path, wav, edf, brainvision):
    kind = request.param
    if kind == "wav":
        return wav(SAMPLES.astype("<i2").tobytes(), channels=2)
    if kind == "float":
        return wav(SAMPLES.astype("<f4").tobytes(), bits=32, tag=3, extensible=True)
    if kind in ("edf", "bdf"):
        path = edf(f".{kind}", rates_hz=(10, 10))[0]
        path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D"))
        return path
    if kind in ("vhdr", "eeg"):
        return brainvision(SAMPLES.astype("<f4"), "IEEE_FLOAT_32").with_suffix(f".{kind}")
    if kind in ("npz", "zipped"):
        save = np.savez if kind == "npz" else np.savez_compressed
        save(tmp_path / "a.npz", data=SAMPLES, fs=100, channels=["a", "b"])
        return tmp_path / "a.npz"
    head, row = TABLES[kind]
    rows = (row.format(i=i, wrapped=i % 8, t=i / 100, a=a, b=b) for i, (a, b) in enumerate(SAMPLES))
    (tmp_path / "a.csv").write_text(head + "".join(rows))
    return tmp_path / "a.csv"


@pytest.mark.filterwarnings("error")
def test_a_damaged_file_gives_samples_or_a_clear_error(whole):
    original, read = whole.read_bytes(), 0
    for seed in range(ROUNDS):
        whole.write_bytes(damage(original, random.Random(seed)))
        try:
            signal = open_channels(whole, rate_hz=100 if seed % 2 else None)
            samples = signal.read()
        except BmciError as error:
            assert str(error).startswith(f"Cannot read {whole}: "), seed
        else:
            assert samples.size and np.isfinite(samples).all(), seed
            assert samples.shape[1] == len(signal.names) == len(signal.units), seed
            assert 0 < signal.rate_hz < np.inf, seed
            read += 1
    assert read > 0
