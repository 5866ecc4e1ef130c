"""Choosing channels and rates, bridging gaps, and the real recordings."""

import os

import numpy as np
import pytest
from scipy.io import savemat

from bmci.errors import BmciError
from bmci.files import gaps, open_channels, open_signal, opening, signal

NAMES = ["ECOG_1", "ECOG_2", "Flexo-Extension", "Flexo", "Extension", "Arm: EMG 1 (mV)", "a*"]
DATA = np.random.default_rng(0).normal(size=(30, len(NAMES)))


@pytest.fixture
def saved(tmp_path):
    def saved(data=DATA, **more):
        np.savez(tmp_path / "a.npz", data=data, fs=100, **more)
        return tmp_path / "a.npz"

    return saved


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ("ecog_2", DATA[:, 1]),
        (" 4 ", DATA[:, 3]),
        ("flexo-extension", DATA[:, 2]),
        ("4-5", DATA[:, 3] - DATA[:, 4]),
        ("ECOG_1 - Flexo", DATA[:, 0] - DATA[:, 3]),
        ("Flexo-Extension-ECOG_1", DATA[:, 2] - DATA[:, 0]),
        ("emg 1", DATA[:, 5]),
    ],
)
def test_a_channel_is_a_name_a_number_or_a_difference(saved, asked, expected):
    assert np.array_equal(open_signal(saved(channels=NAMES), asked).read()[:, 0], expected)


@pytest.mark.parametrize("asked", [None, "", "0", "8", "nothing", "ecog", "1-1", "1-nothing"])
def test_an_unclear_channel_gets_the_list_of_choices(saved, asked):
    with pytest.raises(BmciError, match=r"--channel\):\s+1: ECOG_1\s+2: ECOG_2"):
        open_signal(saved(channels=NAMES), asked)


def test_many_channels_come_in_the_order_asked(saved):
    chosen = open_channels(saved(channels=NAMES), ["5", "ecog_*", "ECOG_1", "1-2", "a*"])
    assert chosen.names == ("Extension", "ECOG_1", "ECOG_2", "ECOG_1-ECOG_2", "a*")
    assert np.array_equal(
        chosen.read(), np.c_[DATA[:, [4, 0, 1]], DATA[:, 0] - DATA[:, 1], DATA[:, 6]]
    )
    with pytest.raises(BmciError, match=r"(?s)no channel 'LFP_\*'.*ECOG_1"):
        open_channels(chosen.path, ["ECOG_*", "LFP_*"])


def test_dots_that_pad_a_name_may_be_left_off(saved):
    chosen = open_channels(saved(DATA[:, :3], channels=["C3..", "Cz..", "Fc5."]), ["fc5", "C?"])
    assert (chosen.names, chosen.notes) == (("Fc5.", "C3..", "Cz.."), [])


def test_a_rate_that_is_given_wins_and_says_so(saved):
    assert open_signal(saved(), "1", 100).notes == []
    faster = open_signal(saved(), "1", 200)
    assert faster.rate_hz == 200
    assert faster.notes == ["Read at 200 Hz as asked, although the file's own rate is 100 Hz."]


def test_gaps_are_straight_lines_across_blocks_and_counted_once(saved):
    line = np.arange(300_000.0)
    holed = line.copy()
    holed[np.r_[5, 100_000:280_000]] = np.nan
    bridged = open_signal(saved(holed))
    for _ in range(2):
        assert np.allclose(bridged.read()[:, 0], line)
        assert bridged.bridged_share == 180_001 / 300_000
        assert bridged.gaps == [(0.05, 0.06), (1000, 2800)]
        assert bridged.notes == [
            "Bridged 2 gaps of missing samples, 180001 of 300000 in all; the longest lasts 1800 s."
        ]


def test_blocks_and_the_list_of_gaps_stay_bounded(saved, monkeypatch):
    monkeypatch.setattr(gaps, "MAX_WAITING_VALUES", 1000)
    monkeypatch.setattr(signal, "MAX_GAPS", 3)
    holed = np.ones(900_000)
    holed[np.r_[1:20:2, 100:800_000]] = np.nan
    bridged = open_signal(saved(holed))
    blocks = list(bridged.blocks())
    assert max(map(len, blocks)) < 300_000
    assert np.array_equal(np.concatenate(blocks), np.ones((900_000, 1)))
    assert len(bridged.gaps) == 3
    assert "Bridged 11 gaps" in bridged.notes[0]


def test_a_channel_with_no_value_at_all_is_an_error(saved):
    with pytest.raises(BmciError, match="no samples in 'b'"):
        open_channels(saved(np.c_[np.ones(9), np.full(9, np.nan)], channels=["a", "b"])).read()


@pytest.mark.parametrize(
    ("start", "message"),
    [
        (b"", "empty"),
        (b"PK\3\4" + bytes(26) + b"[Content_Types].xml", "spreadsheet.*Save it as CSV"),
        (b"PK\3\4" + bytes(26) + b"emg.csv", "zip archive"),
        (b"ID3\3\0", "MP3.*Convert it to WAV"),
        (b"MATLAB 5.0 MAT-file", "MATLAB"),
        (bytes(range(256)), "not a format that bmci reads"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_we_do_not_read_is_named(tmp_path, start, message):
    (tmp_path / "a.wav").write_bytes(start)
    with pytest.raises(BmciError, match=message):
        open_signal(tmp_path / "a.wav")


def test_what_is_not_a_file_is_refused(tmp_path):
    for path, message in [(tmp_path / "gone", "gone: "), (tmp_path, "folder"), (os.devnull, "")]:
        with pytest.raises(BmciError, match=message or "device"):
            open_signal(path)


def test_sizes_past_the_limits_are_refused(saved, monkeypatch):
    monkeypatch.setattr(signal, "MAX_MEMORY_BYTES", 100)
    with pytest.raises(BmciError, match="need more than the limit"):
        open_channels(saved()).read()
    monkeypatch.setattr(opening, "MAX_FILE_BYTES", 100)
    with pytest.raises(BmciError, match="larger than the limit"):
        open_channels(saved())


@pytest.mark.parametrize(
    ("name", "channel", "given_hz", "rate_hz", "samples", "second", "bridged"),
    [
        ("biosppy_emg_1.txt", None, None, 1000, 63880, 2011, 0),
        ("byb_pulse_max.wav", None, None, 44100, 70144, 13 / 2**15, 0),
        ("delsys_trigno.csv", "Mini sensor 11: EMG 11", None, 1259.259, 2519, None, 0),
        ("delsys_trigno.csv", "ACC.X 10", None, 148.1481, 297, None, 0),
        ("emgflow_01.csv", "emg_zyg", None, 2000, 20000, -0.129089355, 1),
        ("openbci_v6_jaw_cut.txt", "1", None, 250, 4990, 59898.85, 0),
        ("openhdemg_2048hz.derived.csv", "emg_uV", 2048, 2048, 66560, -12.2, 0),
        ("opensignals_ecg.txt", "A2", None, 1000, 22350, 496, 0),
        ("uci_3Amar.txt", "Flexo-Extension", 1000, 1000, 43665, 4.9, 0),
        ("myonset_example_data.bdf", "EXG1-EXG2", None, 2048, 58 * 2048, None, 0),
        ("../neuro/ecog_gripforce", "MOV_RIGHT", None, 1000, 19001, None, 0),
    ],
)
def test_real_recordings_open(data, name, channel, given_hz, rate_hz, samples, second, bridged):
    real = open_signal(data / "emg" / name, channel, given_hz)
    values = real.read()
    assert (real.rate_hz, values.shape) == (rate_hz, (samples, 1))
    assert second in (None, values[1, 0])
    assert len(real.gaps) >= bridged if bridged else not real.gaps


@pytest.mark.parametrize(
    ("name", "start", "message"),
    [
        ("a", b"\2P\x10\0" + bytes(600), "C3D.*CSV"),
        ("a", b"XDF:\1\x3a\1\0<?xml", "XDF.*pyxdf"),
        ("a.acq", b"\0\0\x2d\0\0\0" + bytes(99), "AcqKnowledge.*as text"),
        ("a", b"# gait\r\ns01 2 2048\r\ns01.dat 16 200 12\r\n", "WFDB header.*mit2edf"),
        ("s01.dat", bytes(range(256)), "WFDB record"),
        ("a_raw.fif", b"\0\0\0d\0\0\0\x1f" + bytes(99), "`bmci eeg`.*EDF"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_laboratorys_format_is_named_with_a_way_forward(tmp_path, name, start, message):
    (tmp_path / "s01.hea").write_text("s01 1\n")
    (tmp_path / name).write_bytes(start)
    with pytest.raises(BmciError, match=message):
        open_signal(tmp_path / name)


def test_the_oldest_matlab_format_is_named(tmp_path):
    savemat(tmp_path / "a.bin", {"val": DATA}, format="4")
    with pytest.raises(BmciError, match="old MATLAB"):
        open_signal(tmp_path / "a.bin")
