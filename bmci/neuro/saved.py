"""Saved models: .npz files with no pickle, in which one array names the kind and the version."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np

from bmci.errors import BmciError
from bmci.files import load_arrays
from bmci.neuro.arrays import Array
from bmci.system.paths import write_atomically

ECOG, EEG = "bmci_ecog_decoder", "bmci_eeg_classifier"
_WHAT = {ECOG: "an ECoG decoder, for `bmci ecog apply`", EEG: "a classifier, for `bmci eeg apply`"}


def write_model(path: str | os.PathLike[str], kind: str, version: int, **arrays: Any) -> None:
    """Write the whole file or none of it."""
    file = io.BytesIO()
    np.savez(file, **{kind: version}, **arrays)  # type: ignore[arg-type]
    write_atomically(Path(path), file.getvalue())


def read_model(
    path: str | os.PathLike[str], kind: str, newest: int
) -> tuple[int, dict[str, Array]]:
    """The version, which is 0 if the file has none, and the arrays."""
    arrays = load_arrays(path)
    for other, what in _WHAT.items():
        if other != kind and other in arrays:
            raise BmciError(f"{path} is {what}.")
    version = np.asarray(arrays.get(kind, 0)).tolist()
    if not isinstance(version, int):
        return 0, arrays
    if version > newest:
        raise BmciError(f"{path} was saved by a newer bmci. Update bmci, or fit it again.")
    return version, arrays
