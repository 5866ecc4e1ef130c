# cython: boundscheck=False, wraparound=False, cdivision=True
"""The senses' loops over samples and bins. Each would take numpy a dozen passes."""

from libc.math cimport INFINITY, fabs, sqrt

from collections import namedtuple

import numpy as np

cdef double TOO_LARGE = 2.0 ** 128  # for a float32, and so for the core's filters
cdef double[2] NEVER_LEAST = [0, INFINITY]  # for a step of something, and of nothing

Scan = namedtuple(
    "Scan", "mean deviation low high step_power largest_step least_step repeats longest_stall"
)


def mend(double[::1] samples, double before):
    """As in the filters, each sample that is not a usable number repeats the one before."""
    cdef Py_ssize_t n
    for n in range(samples.shape[0]):
        if not fabs(samples[n]) < TOO_LARGE:
            samples[n] = samples[n - 1] if n else before


def scan(const double[::1] samples, double before):
    """Describe one or more samples, and the steps that lead to them from the one ``before``."""
    if not samples.shape[0]:
        raise IndexError("There are no samples to scan.")
    cdef double first = samples[0], low = first, high = first, total = 0, squares = 0
    cdef double sample, step, power = 0, largest = 0, least = INFINITY
    cdef Py_ssize_t n, count = samples.shape[0], repeated, repeats = 0, stall = 0, longest = 0
    for n in range(count):
        sample = samples[n]
        low, high = min(low, sample), max(high, sample)
        total += sample - first  # so that an offset costs no precision
        squares += (sample - first) * (sample - first)
        step, before = fabs(sample - before), sample
        power += step * step
        # No branch, since in a quiet signal nothing predicts which samples repeat.
        repeated = step == 0
        largest, least = max(largest, step), min(least, step + NEVER_LEAST[repeated])
        repeats, stall = repeats + repeated, (stall + 1) * repeated
        longest = max(longest, stall)
    cdef double mean = total / count
    cdef double deviation = sqrt(max(squares / count - mean * mean, 0))
    return Scan(first + mean, deviation, low, high, power / count, largest, least, repeats, longest)


def mean_squares(const double[:, :] samples):
    """The mean square of each column."""
    cdef Py_ssize_t n, column
    cdef double total
    means = []
    for column in range(samples.shape[1]):
        total = 0
        for n in range(samples.shape[0]):
            total += samples[n, column] * samples[n, column]
        means.append(total / samples.shape[0])
    return means


def correlation(const double[::1] a, const double[::1] b):
    """The cosine of the angle between two signals of one length; 0 if either is silent."""
    cdef double both = 0, first = 0, second = 0
    cdef Py_ssize_t n
    if a.shape[0] != b.shape[0]:
        raise IndexError("The signals differ in length.")
    for n in range(a.shape[0]):
        both += a[n] * b[n]
        first += a[n] * a[n]
        second += b[n] * b[n]
    return both / (sqrt(first) * sqrt(second)) if first and second else 0.0


def lines(const double[::1] spectrum, int near, int far, int first, int last, double ratio):
    """The bins from ``first`` up to ``last`` that stand out on both sides.

    Such a bin has over ``ratio`` times the mean of the bins that are ``near`` to ``far`` away.
    """
    cdef double below, above
    cdef int k, away
    found = []
    if not 0 <= near <= far:
        raise IndexError(f"Bins cannot be {near} to {far} away.")
    for k in range(max(first, far), min(last, spectrum.shape[0] - far)):
        below = above = 0
        for away in range(near, far + 1):
            below += spectrum[k - away]
            above += spectrum[k + away]
        if spectrum[k] * (far - near + 1) > ratio * max(below, above):
            found.append(k)
    return found


cdef class Ranks:
    """The latest ``size`` numbers, in order of size: ``ranks[0]`` is the least."""

    cdef double[::1] latest, ranked
    cdef Py_ssize_t size, count, oldest

    def __cinit__(self, Py_ssize_t size):
        if size < 1:
            raise ValueError(f"size is {size}, but must be 1 or more.")
        self.latest, self.ranked, self.size = np.zeros(size), np.zeros(size), size

    def add(self, double value):
        """Take the next number, in place of the oldest once it is full."""
        cdef double[::1] ranked = self.ranked
        cdef Py_ssize_t gap = 0
        if self.count < self.size:
            gap, self.count = self.count, self.count + 1
        else:
            while gap < self.count - 1 and ranked[gap] != self.latest[self.oldest]:
                gap += 1
        while gap > 0 and ranked[gap - 1] > value:
            ranked[gap], gap = ranked[gap - 1], gap - 1
        while gap < self.count - 1 and ranked[gap + 1] < value:
            ranked[gap], gap = ranked[gap + 1], gap + 1
        ranked[gap] = self.latest[self.oldest] = value
        self.oldest = (self.oldest + 1) % self.size

    def median(self):
        """The middle number, or the mean of the middle two."""
        return (self[(self.count - 1) // 2] + self[self.count // 2]) / 2

    def __len__(self):
        return self.count

    def __getitem__(self, Py_ssize_t rank):
        if not 0 <= rank < self.count:
            raise IndexError(f"There is no rank {rank} among {self.count} numbers.")
        return self.ranked[rank]
