"""What is measured on a frame's spectrum: lines, pitch, and the levels of its bands."""

from libc.math cimport INFINITY, cos, pi

from bmci.dsp._core cimport Filter, address

import numpy as np

from bmci.sense.quality import hop
from bmci.dsp import Spectra

cdef enum:
    FRAME = 1000
    BINS = 501
    # A voice holds its pitch for about 60 ms, so it is sought in four short frames a hop.
    SHORT = 250
    SHORTS = 4
    SHORT_HOP = 125
    LOWEST = 15  # of their bins of 8 Hz: 120-1120 Hz
    VOICE = 125
    REACH = 13  # an envelope is the mean within 100 Hz
    SHORTEST_LAG = 10  # pitches of 62-400 Hz
    LAGS = 56
    _SURVEYS = 8

SURVEYS = _SURVEYS

cdef double TINY = hop.TINY
cdef double COSINES[VOICE][LAGS]
_TAPER = np.hanning(SHORT)


cdef void tabulate() except *:
    """The transform to an autocorrelation, less its mean and what the taper takes from each lag."""
    cdef double mean, gain
    cdef int lag, k
    for lag in range(LAGS):
        shift = SHORTEST_LAG + lag
        mean, gain = 0, (_TAPER * _TAPER).sum() / (_TAPER[shift:] * _TAPER[:-shift]).sum()
        for k in range(VOICE):
            COSINES[k][lag] = cos(pi * (LOWEST + k) * (SHORTEST_LAG + lag) / SHORT)
            mean += COSINES[k][lag] / VOICE
        for k in range(VOICE):
            COSINES[k][lag] = (COSINES[k][lag] - mean) * gain


tabulate()


cdef const double *values(array, Py_ssize_t count) except NULL:
    if array.nbytes != count * sizeof(double) or len(array) != count:
        raise ValueError(f"Give {count} float64 values.")
    return <double *>address(array)


def lines(spectrum, int near, int far, int first, int last, double ratio):
    """The bins from `first` up to `last` that are `ratio` times their neighbours' mean, `near` to
    `far` bins away, on both sides."""
    cdef const double *power = values(spectrum, BINS)
    cdef double below, above
    cdef int k, away
    found = []
    for k in range(max(first, far), min(last, BINS - far)):
        if power[k] * (far - near + 1) <= ratio * (power[k - far] + power[k + far]) / 2:
            continue  # as nearly all do
        below = above = 0
        for away in range(max(near, 0), far + 1):
            below += power[k - away]
            above += power[k + away]
        if power[k] > ratio * (max(below, above) / (far - near + 1) + TINY):
            found.append(k)
    return found


cdef class Pitch:
    cdef Filter spectra
    cdef double backgrounds[_SURVEYS][VOICE]

    def __init__(self):
        self.spectra = Spectra(_TAPER, SHORT_HOP, 2 * SHORT)
        for n in range(_SURVEYS * VOICE):
            self.backgrounds[n // VOICE][n % VOICE] = INFINITY

    def measure(self, frame, survey):
        """The autocorrelation of the levelled spectrum that two short frames in a row reach.

        Unless `survey` is None, the frame also becomes the background of that number.
        """
        cdef double spectra[SHORTS][SHORT + 1]
        cdef double levelled[SHORTS][VOICE]
        cdef double sums[LAGS]
        cdef double weight, best = -INFINITY
        cdef int row, k, lag, span = SHORT + (SHORTS - 1) * SHORT_HOP
        self.spectra.pour(values(frame, FRAME) + FRAME - span, span, spectra[0])
        self.level(spectra, -1 if survey is None else survey % SURVEYS, levelled)
        for row in range(1, SHORTS):
            for lag in range(LAGS):
                sums[lag] = 0
            for k in range(VOICE):
                weight = (levelled[row - 1][k] + levelled[row][k]) / 2
                for lag in range(LAGS):
                    sums[lag] += weight * COSINES[k][lag]
            for lag in range(LAGS):
                best = max(best, sums[lag])
        return best

    cdef void level(self, double[SHORT + 1] *spectra, int survey, double[VOICE] *out) except *:
        """Divide each spectrum by its envelope, and then by its sum."""
        cdef double total, floor, peak = 0
        cdef int row, k
        for row in range(SHORTS):
            total = 0
            for k in range(LOWEST - REACH, LOWEST + VOICE + REACH):
                total += spectra[row][k]
                peak = max(peak, spectra[row][k])
                if k >= LOWEST + REACH:
                    out[row][k - LOWEST - REACH] = max(total, 0) / (2 * REACH + 1)
                    total -= spectra[row][k - 2 * REACH]
        # What was there all along, and what is too faint to matter, is levelled out.
        for k in range(VOICE):
            floor = 0
            for row in range(SHORTS):
                floor += out[row][k]
            if survey >= 0:
                self.backgrounds[survey][k] = floor
            for row in range(_SURVEYS):
                floor = min(floor, self.backgrounds[row][k])
            floor += 1e-4 * peak + TINY
            for row in range(SHORTS):
                out[row][k] = (spectra[row][LOWEST + k] + floor) / (out[row][k] + floor)
        for row in range(SHORTS):
            total = 0
            for k in range(VOICE):
                total += out[row][k]
            for k in range(VOICE):
                out[row][k] /= total


cdef class Average:
    """A sum of spectra in which the older fade."""

    cdef double power[BINS]

    def add(self, spectrum, double keep):
        cdef const double *new = values(spectrum, BINS)
        cdef int k
        for k in range(BINS):
            self.power[k] = keep * self.power[k] + new[k] + TINY

    def medians(self, spans):
        """Of each span of bins, from a first up to a last."""
        cdef double ranked[BINS]
        cdef int first, last, n, at
        medians = []
        for first, last in spans:
            if not 0 <= first < last <= BINS:
                raise IndexError(f"There are no bins {first} to {last}.")
            for n in range(last - first):
                at = n
                while at and ranked[at - 1] > self.power[first + n]:
                    ranked[at] = ranked[at - 1]
                    at -= 1
                ranked[at] = self.power[first + n]
            medians.append((ranked[(last - first) // 2] + ranked[(last - first - 1) // 2]) / 2)
        return medians
