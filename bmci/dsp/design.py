"""Butterworth filters, as second-order sections: one row of b0 b1 b2 1 a1 a2 a section."""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from bmci.errors import BmciError

__all__ = ["bandpass", "highpass", "lowpass"]

RATE_HZ = 4000
_HIGHEST_ORDER = 32


class SignalError(BmciError, ValueError):
    """A setting or an array that the signal core cannot work with."""


def bandpass(rate_hz: float, low_hz: float, high_hz: float, order: int = 4) -> NDArray[np.float64]:
    """A band-pass of total `order`: SciPy's ``butter(order // 2, band, "bandpass")``."""
    name = f"The band {low_hz:g}-{high_hz:g} Hz"
    if not low_hz < high_hz:
        raise SignalError(f"{name} is empty. Give its lower edge first, as in 80-100.")
    if order % 2:
        raise SignalError(f"A band-pass cannot have order {order}. Use an even order, such as 4.")
    _check_order(order)
    low, high = _warp(rate_hz, low_hz, name), _warp(rate_hz, high_hz, name)
    width, centre_squared = high - low, low * high
    sections = []
    for pole in _prototype(order // 2):
        if pole.imag == 0:
            denominators = [(1.0, width, centre_squared)]
        else:
            half = pole * width / 2
            root = cmath.sqrt(half * half - centre_squared)
            denominators = [(1.0, -2 * p.real, abs(p) ** 2) for p in (half + root, half - root)]
        sections += [_bilinear((0.0, width, 0.0), a) for a in denominators]
    return np.array(sections)


def lowpass(rate_hz: float, cutoff_hz: float, order: int) -> NDArray[np.float64]:
    """A low-pass that is 3 dB down at `cutoff_hz`."""
    return _one_edge(rate_hz, cutoff_hz, order, high=False)


def highpass(rate_hz: float, cutoff_hz: float, order: int) -> NDArray[np.float64]:
    """A high-pass that is 3 dB down at `cutoff_hz`."""
    return _one_edge(rate_hz, cutoff_hz, order, high=True)


def _one_edge(rate_hz: float, cutoff_hz: float, order: int, *, high: bool) -> NDArray[np.float64]:
    _check_order(order)
    w = _warp(rate_hz, cutoff_hz, f"The cutoff {cutoff_hz:g} Hz")
    sections = []
    for pole in _prototype(order):
        if pole.imag == 0:
            b0, b1 = (1.0, -1.0) if high else (w, w)
            sections.append([b0 / (w + 1), b1 / (w + 1), 0.0, 1.0, (w - 1) / (w + 1), 0.0])
        else:
            numerator = (1.0, 0.0, 0.0) if high else (0.0, 0.0, w * w)
            sections.append(_bilinear(numerator, (1.0, -2 * pole.real * w, w * w)))
    return np.array(sections)


def _check_order(order: int) -> None:
    if order not in range(1, _HIGHEST_ORDER + 1):
        raise SignalError(f"A filter cannot have order {order}. Use 1 to {_HIGHEST_ORDER}.")


def _warp(rate_hz: float, edge_hz: float, name: str) -> float:
    """The analogue frequency that the bilinear transform carries to `edge_hz`."""
    if not 0 < edge_hz < rate_hz / 2 < math.inf:
        raise SignalError(
            f"{name} does not fit a signal sampled at {rate_hz:g} Hz. "
            f"Keep it above 0 and below {rate_hz / 2:g} Hz, or record at a higher rate."
        )
    return math.tan(math.pi * edge_hz / rate_hz)


def _prototype(order: int) -> list[complex]:
    """The unit low-pass's poles, one of each conjugate pair, the most damped first."""
    angles = [math.pi * k / (2 * order) for k in range(1 - order % 2, int(order), 2)]
    return [-cmath.exp(1j * angle) for angle in angles]


def _bilinear(b: tuple[float, float, float], a: tuple[float, float, float]) -> list[float]:
    """Put s = (z - 1) / (z + 1) into a ratio of quadratics in s, highest power first."""
    row = [c for p, q, r in (b, a) for c in (p + q + r, 2 * (r - p), p - q + r)]
    return [c / row[3] for c in row]
