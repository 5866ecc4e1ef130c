import pytest

from bmci.errors import BmciError
from bmci.files import open_channels, open_signal


def overwrite(path, at, text):
    data = path.read_bytes()
    path.write_bytes(data[:at] + text + data[at + len(text) :])


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_values_match_edflib(edf, suffix):
    path, expected = edf(suffix)
    signal = open_channels(path)
    assert (signal.names, signal.units, signal.rate_hz) == (("EMG1", "EMG2"), ("uV", "uV"), 200)
    assert signal.read() == pytest.approx(expected.T, abs=1e-9)


def test_each_channel_keeps_its_own_rate(edf):
    path, expected = edf(rates_hz=(200, 50))
    slow = open_signal(path, "emg2")
    assert slow.rate_hz == 50
    assert slow.read()[:, 0] == pytest.approx(expected[1])
    with pytest.raises(BmciError, match=r"different rates \('EMG1' 200 Hz, 'EMG2' 50 Hz\)"):
        open_signal(path, "1-2")


@pytest.mark.parametrize(("claim", "note"), [(b"99999999", "2 of the 99999999"), (b"-1", "all 2")])
def test_the_file_and_not_its_header_sets_the_length(edf, claim, note):
    path, expected = edf()
    overwrite(path, 236, claim)
    path.write_bytes(path.read_bytes()[:-10])
    signal = open_signal(path, "1")
    assert signal.read()[:, 0] == pytest.approx(expected[0, :400])
    assert note in signal.notes[0]


def test_a_pause_between_records_is_a_gap(edf):
    path, _ = edf()
    overwrite(path, 192, b"EDF+D")
    overwrite(path, path.read_bytes().rindex(b"+2"), b"+5")
    signal = open_signal(path, "1")
    assert (len(signal.read()), signal.gaps) == (1200, [(2, 5)])


@pytest.mark.parametrize(
    ("at", "text", "message"),
    [(252, b"9999", "limit is 4096"), (252, b"99", "inside its header"), (244, b"0", "last 0 s")],
)
def test_a_header_that_cannot_be_true_is_refused(edf, at, text, message):
    path, _ = edf()
    overwrite(path, at, text)
    with pytest.raises(BmciError, match=message):
        open_signal(path, "1")
