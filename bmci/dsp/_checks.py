"""Turns what callers give into what the C core takes, or says why it cannot."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bmci.dsp.design import SignalError, bandpass

LOWEST_HZ = 15  # of a source: a board that aims at 20 Hz sends a little less
LOWEST_WORKING_HZ, HIGHEST_HZ = 50, 384_000

# Far above real use, and low enough that no size overflows on a 32-bit machine.
MOST_VALUES = 1 << 26


def rate(rate_hz: float, lowest_hz: int = LOWEST_WORKING_HZ) -> float:
    if not lowest_hz <= rate_hz <= HIGHEST_HZ:
        raise SignalError(
            f"A sample rate of {rate_hz:g} Hz is out of range. "
            f"Use a rate from {lowest_hz} to {HIGHEST_HZ} Hz."
        )
    return float(rate_hz)


def count(name: str, value: int, most: int = MOST_VALUES) -> int:
    if not (1 <= value <= most and value == int(value)):
        raise SignalError(f"{name} is {value}. Use a whole number from 1 to {most}.")
    return int(value)


def duration(name: str, seconds: float, rate_hz: float) -> int:
    """The nearest whole number of samples."""
    if not (seconds > 0 and 0.5 < seconds * rate_hz <= MOST_VALUES):
        raise SignalError(
            f"{name} is {seconds:g} s at {rate_hz:g} Hz. "
            f"Use a time that spans 1 to {MOST_VALUES} samples."
        )
    return round(seconds * rate_hz)


def samples(values: ArrayLike, channels: int) -> NDArray[Any]:
    """An aligned, contiguous array of native int16, float32 or float64."""
    array = _real(values, "Samples")
    if array.shape[1:] != (channels,) and not (
        array.ndim == 1 and (channels == 1 or not array.size)
    ):
        expected = "(n,)" if channels == 1 else f"(n, {channels})"
        raise SignalError(f"The samples have shape {array.shape}. Give them as {expected}.")
    return np.require(array, array.dtype.char if array.dtype.char in "hf" else "d", ["C", "A"])


def bands(rate_hz: float, edges_hz: Iterable[Sequence[float]], order: int) -> NDArray[np.float64]:
    """The sections of each band's filter."""
    edges = _real(list(edges_hz), "Bands")
    if edges.shape[1:] != (2,) or not edges.size:
        raise SignalError("Give one or more bands, each as two edges in Hz: [(80, 100)].")
    return np.array([bandpass(rate_hz, low, high, order) for low, high in edges.tolist()])


def sections(values: ArrayLike) -> NDArray[np.float64]:
    sos = np.array(_real(values, "Filter sections"), np.float64, order="C")
    if sos.shape[2:] != (6,) or not sos.size:
        raise SignalError(f"sos has shape {sos.shape}. Give it as (bands, sections, 6).")
    a0, a1, a2 = sos[..., 3], sos[..., 4], sos[..., 5]
    if not (np.isfinite(sos).all() and np.all((a0 == 1) & (a2 < 1) & (abs(a1) < 1 + a2))):
        raise SignalError(
            "sos is not a stable filter. Give rows of b0 b1 b2 1 a1 a2, as SciPy does."
        )
    return sos


def taper(values: ArrayLike, size: int) -> NDArray[np.float64]:
    weights = np.array(_real(values, "Tapers"), np.float64).ravel()
    twos_and_fives = 10 ** MOST_VALUES.bit_length() % count("size", size) == 0
    if size % 2 or not twos_and_fives or not 0 < len(weights) <= size:
        raise SignalError(
            f"A taper of {len(weights)} cannot give a spectrum of size {size}. "
            "Use an even product of twos and fives, no shorter than the taper."
        )
    return weights


def output(out: NDArray[Any], shape: tuple[int, ...], source: ArrayLike) -> NDArray[Any]:
    usable = isinstance(out, np.ndarray) and out.dtype == np.float64 and out.flags.carray
    if not usable or out.shape != shape or np.may_share_memory(out, source):
        raise SignalError(
            f"out cannot hold the result. Give a separate, writable, contiguous float64 array "
            f"of shape {shape}."
        )
    return out


def _real(values: ArrayLike, name: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise SignalError(f"{name} have rows of unequal length. Give a regular array.") from None
    if array.dtype.kind not in "biuf":
        raise SignalError(f"{name} are of type {array.dtype}. Give real numbers.")
    return array
