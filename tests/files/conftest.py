"""Writers of small files in each binary format. None of them shares code with the readers."""

import struct

import numpy as np
import pytest


@pytest.fixture
def wav(tmp_path):
    def write(frames, bits=16, tag=1, channels=1, size=None, extensible=False, rate_hz=8000):
        frame = channels * bits // 8
        form = struct.pack(
            "<HHIIHH", 0xFFFE if extensible else tag, channels, rate_hz, 0, frame, bits
        )
        if extensible:
            form += struct.pack("<HHII12x", 22, bits, 0, tag)
        chunks = b"WAVELIST\3\0\0\0abc\0fmt " + struct.pack("<I", len(form)) + form
        chunks += b"data" + struct.pack("<I", len(frames) if size is None else size) + frames
        (tmp_path / "a.wav").write_bytes(b"RIFF" + struct.pack("<I", len(chunks)) + chunks)
        return tmp_path / "a.wav"

    return write


@pytest.fixture
def edf(tmp_path):
    def write(suffix=".edf", rates_hz=(200, 200), seconds=3):
        import pyedflib.highlevel

        top = 2**23 if suffix == ".bdf" else 2**15
        headers = [
            pyedflib.highlevel.make_signal_header(
                f"EMG{i + 1}", "uV", rate, -300, 500, digital_min=-top, digital_max=top - 1
            )
            for i, rate in enumerate(rates_hz)
        ]
        random = np.random.default_rng(0)
        signals = [random.uniform(-300, 500, seconds * rate) for rate in rates_hz]
        path = tmp_path / f"a{suffix}"
        pyedflib.highlevel.write_edf(str(path), signals, headers)
        return path, pyedflib.highlevel.read_edf(str(path))[0]

    return write


@pytest.fixture
def brainvision(tmp_path):
    def write(samples, kind="INT_16", layout="MULTIPLEXED", more=""):
        (tmp_path / "a.vhdr").write_text(
            "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\n"
            f"DataFormat=BINARY\nDataOrientation={layout}\nNumberOfChannels=2\n{more}\n"
            f"SamplingInterval=2000\n[Binary Infos]\nBinaryFormat={kind}\n"
            "[Channel Infos]\n; a remark\nCh1=C3,,0.5,µV\nCh2=Grip\\1 left,,,N\n"
            "[Coordinates]\nCh1=1,-45,0\nCh2=0,0,0\n",
            encoding="cp1252",
        )
        (samples if layout == "MULTIPLEXED" else samples.T).tofile(tmp_path / "a.eeg")
        (tmp_path / "a.vmrk").write_text("Brain Vision Data Exchange Marker File, Version 1.0\n")
        return tmp_path / "a.vhdr"

    return write
