"""Two bands and their power at 4 kHz, as other libraries would compute them."""

import ctypes
import ctypes.util
import functools
from collections.abc import Callable

import numpy as np
from scipy import signal

RATE_HZ, WINDOW = 4000, 1000
BANDS = [(80, 100), (130, 150)]
SOS = np.array([signal.butter(2, band, "bandpass", fs=RATE_HZ, output="sos") for band in BANDS])


def _power(band_pass: Callable[[int], np.ndarray]) -> np.ndarray:
    columns = []
    for band in range(len(BANDS)):
        y = band_pass(band)
        columns.append(np.square(y, out=y).reshape(-1, WINDOW).mean(axis=1))
    return np.stack(columns, axis=1)


def with_scipy(x: np.ndarray) -> np.ndarray:
    return _power(lambda band: signal.sosfilt(SOS[band], x))


def with_scipy_in_blocks(blocks: list[np.ndarray]) -> np.ndarray:
    """Filtering alone is done a block at a time; the powers are left to one pass at the end."""

    def band_pass(band: int) -> np.ndarray:
        state, pieces = np.zeros((2, 2)), []
        for block in blocks:
            y, state = signal.sosfilt(SOS[band], block, zi=state)
            pieces.append(y)
        return np.concatenate(pieces)

    return _power(band_pass)


def with_numba(x: np.ndarray) -> np.ndarray:
    return _numba_loop()(x, SOS)


@functools.cache
def _numba_loop() -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    import numba

    @numba.njit(inline="always")
    def biquad(c, x, z0, z1):
        y = c[0] * x + z0
        return y, c[1] * x + z1 - c[4] * y, c[2] * x - c[5] * y

    # One pass, both bands at once, state in registers, fused multiply-adds allowed.
    @numba.njit(fastmath=True)
    def loop(x, sos):
        out = np.empty((len(x) // WINDOW, 2))
        a, b, c, d = sos[0, 0], sos[0, 1], sos[1, 0], sos[1, 1]
        a0 = a1 = b0 = b1 = c0 = c1 = d0 = d1 = 0.0
        for window in range(len(out)):
            low = high = 0.0
            for value in x[window * WINDOW : (window + 1) * WINDOW]:
                y, a0, a1 = biquad(a, value, a0, a1)
                y, b0, b1 = biquad(b, y, b0, b1)
                low += y * y
                y, c0, c1 = biquad(c, value, c0, c1)
                y, d0, d1 = biquad(d, y, d0, d1)
                high += y * y
            out[window, 0], out[window, 1] = low / WINDOW, high / WINDOW
        return out

    return loop


def with_brainflow(x: np.ndarray) -> np.ndarray:
    from brainflow.data_filter import DataFilter, FilterTypes

    def band_pass(band: int) -> np.ndarray:
        y = x.copy()
        DataFilter.perform_bandpass(y, RATE_HZ, *BANDS[band], 2, FilterTypes.BUTTERWORTH, 0)
        return y

    return _power(band_pass)


def with_liquid(x: np.ndarray) -> np.ndarray:
    """liquid-dsp filters in float32 only."""
    if not (path := ctypes.util.find_library("liquid")):
        raise ImportError(name="libliquid")
    liquid = ctypes.CDLL(path)
    liquid.iirfilt_rrrf_create_sos.restype = ctypes.c_void_p
    x32 = x.astype(np.float32)

    def band_pass(band: int) -> np.ndarray:
        b, a = (np.ascontiguousarray(half, np.float32) for half in np.hsplit(SOS[band], 2))
        y = np.empty_like(x32)
        handle = ctypes.c_void_p(liquid.iirfilt_rrrf_create_sos(b.ctypes, a.ctypes, len(b)))
        liquid.iirfilt_rrrf_execute_block(handle, x32.ctypes, len(x32), y.ctypes)
        liquid.iirfilt_rrrf_destroy(handle)
        return y

    return _power(band_pass)


def with_cmsis(x: np.ndarray) -> np.ndarray:
    """CMSIS-DSP's float32 cascade, through its own Python wrapper."""
    import cmsisdsp

    x32 = x.astype(np.float32)

    def band_pass(band: int) -> np.ndarray:
        coefficients = (SOS[band][:, [0, 1, 2, 4, 5]] * [1, 1, 1, -1, -1]).ravel()
        cascade = cmsisdsp.arm_biquad_cascade_df2T_instance_f32()
        cmsisdsp.arm_biquad_cascade_df2T_init_f32(cascade, 2, coefficients, np.zeros(4))
        return cmsisdsp.arm_biquad_cascade_df2T_f32(cascade, x32)

    return _power(band_pass)
