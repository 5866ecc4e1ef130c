import struct

import numpy as np
import pytest
from scipy.io import wavfile

from bmci.errors import BmciError
from bmci.files import open_channels, open_signal

LEVELS = np.array([0, 0.5, -0.25, -1])
FRAMES = (LEVELS * 2**15).astype("<i2").tobytes()


@pytest.mark.parametrize(
    ("kind", "scale", "zero"),
    [("u1", 128, 128), ("i2", 2**15, 0), ("i4", 2**31, 0), ("f4", 1, 0), ("f8", 1, 0)],
)
def test_every_sample_type_is_scaled_to_one(tmp_path, kind, scale, zero):
    stereo = np.c_[LEVELS, LEVELS[::-1]]
    wavfile.write(tmp_path / "named wrongly.csv", 44100, (stereo * scale + zero).astype(kind))
    signal = open_channels(tmp_path / "named wrongly.csv")
    assert (signal.names, signal.rate_hz, signal.full_scale) == (("left", "right"), 44100, 1.0)
    assert np.array_equal(signal.read(), stereo)


@pytest.mark.parametrize("extensible", [False, True])
def test_24_bits_keep_their_sign_and_last_bit(wav, extensible):
    counts = [1, -1, 2**23 - 1, -(2**23)]
    frames = b"".join(count.to_bytes(3, "little", signed=True) for count in counts)
    samples = open_signal(wav(frames, bits=24, extensible=extensible)).read()
    assert (samples[:, 0] * 2**23).tolist() == counts


@pytest.mark.parametrize(
    ("size", "note"), [(0, "no length"), (0xFFFFFFFF, "no length"), (4000, "4 of the 2000")]
)
def test_an_unfinished_file_gives_what_it_holds(wav, size, note):
    signal = open_signal(wav(FRAMES + b"\1", size=size))
    assert np.array_equal(signal.read()[:, 0], LEVELS)
    assert note in signal.notes[0]


def test_tags_after_the_samples_are_not_sound(wav):
    assert len(open_signal(wav(FRAMES + b"LIST\4\0\0\0abcd", size=len(FRAMES))).read()) == 4


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"frames": b""}, "no samples"),
        ({"tag": 7, "bits": 8}, "compressed"),
        ({"channels": 0}, "no channels"),
        ({"channels": 5000}, "limit is 4096"),
        ({"bits": 40}, "damaged"),
        ({"rate_hz": 0}, "0 Hz is outside"),
    ],
)
def test_a_header_that_cannot_be_used_is_refused(wav, settings, message):
    with pytest.raises(BmciError, match=message):
        open_signal(wav(**{"frames": FRAMES} | settings))


def test_samples_past_a_length_that_was_never_brought_up_to_date_are_read(wav):
    signal = open_signal(wav(FRAMES * 50, size=16))
    assert np.array_equal(signal.read()[:, 0], np.tile(LEVELS, 50))
    assert "counts 8 samples" in signal.notes[0]


@pytest.mark.parametrize(
    ("second_bytes", "block", "readable"), [(16000, 4, True), (16000, 1, True), (32000, 4, False)]
)
def test_a_block_size_that_contradicts_the_bits_is_outvoted_or_refused(
    wav, second_bytes, block, readable
):
    path = wav(FRAMES)
    right, wrong = struct.pack("<IIH", 8000, 0, 2), struct.pack("<IIH", 8000, second_bytes, block)
    path.write_bytes(path.read_bytes().replace(right, wrong))
    if readable:
        assert np.array_equal(open_signal(path).read()[:, 0], LEVELS)
    else:
        with pytest.raises(BmciError, match="16 bits in 4 bytes"):
            open_signal(path)
