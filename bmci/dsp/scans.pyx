"""The signal guard's loops over samples and bins. Each would take numpy a dozen passes."""

from libc.math cimport INFINITY, fabs, sqrt

from collections import namedtuple

cdef double TOO_LARGE = 2.0 ** 128  # for a float32, and so for the core's filters

Scan = namedtuple(
    "Scan", "mean deviation low high step_power largest_step least_step repeats longest_stall"
)


def mend(double[::1] samples, double before):
    """As in the filters, each sample that is not a usable number repeats the one before."""
    cdef Py_ssize_t n
    for n in range(samples.shape[0]):
        if not fabs(samples[n]) < TOO_LARGE:
            samples[n] = before
        before = samples[n]


def scan(const double[::1] samples, double before):
    """Describe one or more samples, and the steps that lead to them from the one ``before``."""
    cdef double first = samples[0], low = first, high = first, total = 0, squares = 0
    cdef double sample, step, power = 0, largest = 0, least = INFINITY
    cdef Py_ssize_t n, count = samples.shape[0], repeats = 0, stall = 0, longest = 0
    for n in range(count):
        sample = samples[n]
        low, high = min(low, sample), max(high, sample)
        total += sample - first  # so that an offset costs no precision
        squares += (sample - first) * (sample - first)
        step, before = fabs(sample - before), sample
        if step:
            power += step * step
            largest, least, stall = max(largest, step), min(least, step), 0
        else:
            repeats, stall = repeats + 1, stall + 1
            longest = max(longest, stall)
    cdef double mean = total / count
    cdef double deviation = sqrt(max(squares / count - mean * mean, 0))
    return Scan(first + mean, deviation, low, high, power / count, largest, least, repeats, longest)


def mean_squares(const double[:, ::1] samples):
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


def lines(const double[::1] spectrum, int near, int far, int first, int last, double ratio):
    """The bins from ``first`` up to ``last`` that stand out on both sides.

    Such a bin has over ``ratio`` times the mean of the bins that are ``near`` to ``far`` away.
    """
    cdef double below, above
    cdef int k, away
    found = []
    for k in range(max(first, far), min(last, spectrum.shape[0] - far)):
        below = above = 0
        for away in range(near, far + 1):
            below += spectrum[k - away]
            above += spectrum[k + away]
        if spectrum[k] * (far - near + 1) > ratio * max(below, above):
            found.append(k)
    return found
