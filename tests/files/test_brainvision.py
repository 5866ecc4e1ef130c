import numpy as np
import pytest

from bmci.errors import BmciError
from bmci.files import open_channels

COUNTS = np.random.default_rng(0).integers(-999, 999, (50, 2)).astype("<i2")


@pytest.mark.parametrize("layout", ["MULTIPLEXED", "VECTORIZED"])
@pytest.mark.parametrize(("kind", "dtype"), [("INT_16", "<i2"), ("IEEE_FLOAT_32", "<f4")])
def test_samples_are_scaled_by_each_channels_resolution(brainvision, layout, kind, dtype):
    signal = open_channels(brainvision(COUNTS.astype(dtype), kind, layout))
    assert (signal.names, signal.units, signal.rate_hz) == (("C3", "Grip, left"), ("µV", "N"), 500)
    assert np.array_equal(signal.read(), COUNTS * [0.5, 1])


@pytest.mark.parametrize("name", ["a.eeg", "a.vmrk", "."])
def test_any_file_of_the_three_or_their_folder_opens_it(brainvision, name):
    assert open_channels(brainvision(COUNTS).parent / name).read().shape == (50, 2)


def test_renamed_files_still_open_and_a_lost_one_is_named(brainvision, tmp_path):
    header = brainvision(COUNTS).rename(tmp_path / "b.vhdr")
    data = (tmp_path / "a.eeg").rename(tmp_path / "b.EEG")
    assert "b.EEG was read" in open_channels(header).notes[0]
    data.unlink()
    with pytest.raises(BmciError, match=r"'a\.eeg' is missing"):
        open_channels(header)


def test_a_folder_of_several_recordings_lists_them(brainvision, tmp_path):
    (tmp_path / "b.vhdr").write_bytes(brainvision(COUNTS).read_bytes())
    with pytest.raises(BmciError, match=r"a\.vhdr\s+b\.vhdr"):
        open_channels(tmp_path)


def test_a_short_file_is_read_only_if_its_channels_can_be_told_apart(brainvision):
    assert "50 of the 80" in open_channels(brainvision(COUNTS, more="DataPoints=80")).notes[0]
    with pytest.raises(BmciError, match="wrong length"):
        open_channels(brainvision(COUNTS, layout="VECTORIZED", more="DataPoints=80"))
