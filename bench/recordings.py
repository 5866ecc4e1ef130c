"""The real recordings that the benchmarks use. They are other people's, and not shipped."""

import csv

import numpy as np

from bmci.files import open_signal
from tests.conftest import DATA

EMG = DATA / "emg"
_LEG = [str(n) for n in (1, 2, 3, 4)]
_HANDS = ["EXG1-EXG2", "EXG3-EXG4"]
# File: its muscle channels, and its rate where it has none.
CHANNELS = {
    "myonset_example_data.bdf": (_HANDS, None),
    "myonset_example_data.edf": (_HANDS, None),
    "openhdemg_2048hz.derived.csv": (["emg_uV"], 2048),
    "biosppy_emg_1.txt": ([None], None),
    "biosppy_emg.txt": ([None], None),
    **{f"uci_3A{part}.txt": (_LEG, 1000) for part in ("mar", "pie", "sen")},
    **{
        f"byb_{part}.wav": ([None], None)
        for part in ("amp_off", "amp_on_baseline", "pulse_1", "pulse_max")
    },
    **{f"emgflow_0{n}.csv": (["EMG_zyg", "EMG_cor"], None) for n in (1, 2)},
    "delsys_trigno.csv": (["Mini sensor 10: EMG 10", "Mini sensor 11: EMG 11"], None),
    "openbci_v6_jaw_cut.txt": (["EXG Channel 0"], None),
    "opensignals_ecg.txt": (["A2"], None),
}


def signal(name, channel=None):
    channels, rate_hz = CHANNELS[name]
    return open_signal(EMG / name, channel or channels[0], rate_hz)


def every_signal():
    return [
        signal(name, channel) for name, (channels, _) in CHANNELS.items() for channel in channels
    ]


def real_twitches(rate_hz):
    """The 16 triggered bursts of the myonset recording, each scaled to its own rest's deviation."""
    from scipy import signal as sp

    with (EMG / "myonset_example_events.csv").open() as file:
        triggers = [(row["code"], float(row["time"])) for row in csv.DictReader(file)]
    twitches = []
    for code, channel in zip(("100", "200"), _HANDS, strict=True):
        hand = signal("myonset_example_data.bdf", channel)
        clean = sp.sosfiltfilt(sp.butter(4, 20, "high", fs=2048, output="sos"), hand.read()[:, 0])
        clean = sp.resample_poly(clean, round(rate_hz), 2048)
        seconds = clean[: len(clean) // round(rate_hz) * round(rate_hz)].reshape(-1, round(rate_hz))
        rest = np.median(seconds.std(axis=1))
        labels = EMG / f"myonset_example_data.{channel}.model-labels.csv"
        for start, end in np.loadtxt(labels, delimiter=",", skiprows=1):
            if any(kind == code and start <= t <= end for kind, t in triggers):
                twitches.append(clean[round(start * rate_hz) : round(end * rate_hz)] / rest)
    return twitches
