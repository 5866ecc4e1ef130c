"""Recordings from disk: one reader a format, one result type."""

from bmci.files.npz import load_arrays
from bmci.files.opening import open_channels, open_signal
from bmci.files.signal import Signal

__all__ = ["Signal", "load_arrays", "open_channels", "open_signal"]
