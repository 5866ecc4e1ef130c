"""From band powers to a place on the screen: the paper's cursor, and a quicker one."""

from libc.math cimport INFINITY

from bmci.sense import moment
from bmci.sense.moment import Frame

ctypedef (double, double) Point

cdef int WINDOW_TICKS = moment.WINDOW_TICKS

cdef enum:
    SMOOTHED_WINDOWS = 7
    # At constant force the wide-band power of 3 ticks stays within a factor of 4 of its mean, and
    # that of 16 ticks within a factor of 2. Outside either, the contraction has changed.
    FAST_TICKS = 3
    FAST_CHANGE = 4
    SLOW_TICKS = 16
    SLOW_CHANGE = 2
    # An exponential average over 40 ticks is a little steadier than the paper's 7 windows.
    MEMORY_TICKS = 40
    # How many ticks of evidence a first guess counts for.
    GUESS_TICKS = 8

# Changes that could move the cursor by less than this are not worth following quickly.
cdef double NEGLIGIBLE = 0.04


cdef class Cursor:
    """Vernon and Joshi, section IV. With no calibration it stays at the origin."""

    cdef readonly Point position
    cdef object _settings
    cdef Point effort, strongest, start, end
    cdef double firsts[SLOW_TICKS]  # the latest powers, oldest first
    cdef double seconds[SLOW_TICKS]
    cdef double xs[SMOOTHED_WINDOWS]
    cdef double ys[SMOOTHED_WINDOWS]
    cdef int ticks  # in the window so far

    def __init__(self, settings, calibration):
        self.settings = settings
        self.strongest = tuple(calibration.max_power) if calibration else (INFINITY, INFINITY)

    @property
    def settings(self):
        return self._settings

    @settings.setter
    def settings(self, settings):
        self._settings, self.effort = settings, (settings.effort_x, settings.effort_y)

    def step(self, t, powers):
        """Move on by one tick; return the frame if a window has ended."""
        first, second = self.take(powers)
        self.position = between(self.start, self.end, <double>self.ticks / WINDOW_TICKS)
        if self.ticks < WINDOW_TICKS:
            return None
        self.ticks = 0
        x, y = self.place(first, second)
        x = push(self.xs, SMOOTHED_WINDOWS, x, SMOOTHED_WINDOWS)
        y = push(self.ys, SMOOTHED_WINDOWS, y, SMOOTHED_WINDOWS)
        self.start, self.end = self.end, (x, y)
        return self.frame(t, first, second, self.end)

    cdef Point take(self, powers) except *:
        """Add a tick to the window, and return the two bands' mean powers in it."""
        self.ticks = min(self.ticks + 1, WINDOW_TICKS)
        return (
            push(self.firsts, SLOW_TICKS, powers[0], self.ticks),
            push(self.seconds, SLOW_TICKS, powers[1], self.ticks),
        )

    cdef Point place(self, double first, double second) except *:
        """Equations 1 and 2, clamped to the screen."""
        cdef double l1 = first / self.strongest[0], l2 = second / self.strongest[1]
        cdef double x = (1.75 * l1 - 0.75 * l2) / self.effort[0]
        cdef double y = (1.75 * l2 - 0.75 * l1) / self.effort[1]
        return min(max(x, 0.0), 1.0), min(max(y, 0.0), 1.0)

    cdef object frame(self, t, double first, double second, Point cursor):
        level = first / self.strongest[0], second / self.strongest[1]
        return Frame(t, (first, second), level, cursor)


cdef class QuickCursor(Cursor):
    """The same equations on a sliding window, averaged only since the contraction last changed.

    A 20 Hz band needs about a second to be measured, but the wide band shows a change of strength
    within a tenth. After one, the cursor goes to where that strength and the latest balance of
    the bands put it, and the average starts again from there.
    """

    cdef Point rest, share
    cdef double peak, rest_wide
    cdef double wide  # the mean since the last change
    cdef double wides[SLOW_TICKS]
    cdef double sums[3]
    cdef long long age

    def __init__(self, settings, calibration):
        super().__init__(settings, calibration)
        self.rest, self.share = tuple(calibration.rest_power), tuple(calibration.share)
        self.peak, self.rest_wide = calibration.peak_rms**2, calibration.rest_rms**2
        for n in range(SLOW_TICKS):
            self.wides[n] = self.rest_wide
        self.wide, self.age = self.rest_wide, MEMORY_TICKS

    def step(self, t, powers):
        cdef Point target
        cdef double gain
        first, second = self.take(powers)
        for band in range(3):
            self.sums[band] = self.sums[band] * (1 - 1.0 / MEMORY_TICKS) + <double>powers[band]
        self.follow_strength(powers[2])
        if self.age < WINDOW_TICKS:
            # The window still holds signal from before the change.
            target, gain = self.guess(), 0.5
        else:
            target = self.place(first - self.rest[0], second - self.rest[1])
            gain = 1.0 / min(self.age + GUESS_TICKS, MEMORY_TICKS)
        self.position = between(self.position, target, gain)
        if self.ticks < WINDOW_TICKS:
            return None
        return self.frame(t, first, second, self.position)

    cdef void follow_strength(self, double wide) except *:
        cdef double fast = push(self.wides, SLOW_TICKS, wide, FAST_TICKS)
        if self.has_changed(FAST_TICKS, FAST_CHANGE) or self.has_changed(SLOW_TICKS, SLOW_CHANGE):
            self.wide, self.age = fast, 0
        else:
            self.age += 1
            self.wide += (wide - self.wide) / min(self.age + FAST_TICKS, MEMORY_TICKS)

    cdef bint has_changed(self, int ticks, double change) except -1:
        cdef double floor = self.rest_wide + NEGLIGIBLE * self.peak * self.effort[0] + 1e-300
        cdef double ratio = (mean(self.wides, SLOW_TICKS, ticks) + floor) / (self.wide + floor)
        return self.age + FAST_TICKS >= ticks and not 1 / change < ratio < change

    cdef Point guess(self) except *:
        """The present strength, split between the bands as lately seen and as calibrated."""
        cdef double active = max(self.wide - self.rest_wide, 0.0)
        cdef double prior = GUESS_TICKS * self.wide + 1e-300
        return self.place(
            active * (self.sums[0] + prior * self.share[0]) / (self.sums[2] + prior),
            active * (self.sums[1] + prior * self.share[1]) / (self.sums[2] + prior),
        )


cdef double mean(const double *values, int size, int latest) noexcept:
    cdef double total = 0
    for n in range(size - latest, size):
        total += values[n]
    return total / latest


cdef double push(double *values, int size, double value, int latest) noexcept:
    """Drop the oldest value for a new one, and return the mean of the `latest`."""
    for n in range(1, size):
        values[n - 1] = values[n]
    values[size - 1] = value
    return mean(values, size, latest)


cdef Point between(Point start, Point end, double part) noexcept:
    return start[0] + (end[0] - start[0]) * part, start[1] + (end[1] - start[1]) * part


def make_cursor(settings, calibration):
    return (QuickCursor if settings.quick and calibration else Cursor)(settings, calibration)
