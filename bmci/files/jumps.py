"""Telling a break in a column of times from rounding, and from rows that were stamped late."""

import numpy as np
from numpy.typing import NDArray

from bmci.files.open_file import Block

Mask = NDArray[np.bool_]

# Steps, as multiples of the usual one.
_LONG, _SHORT = 1.5, 0.6
_JUMP_TICKS = 2.5  # a coarse clock may skip one tick, but not two
_SPAN_STEPS = 8  # long steps in a span, when their evenness is judged
_EVEN_SPANS = 0.1  # spans vary by a quarter if losses come at random
_LONGEST_BATCH_S = 1.5
_LOOP_STEP_S = 2e-4  # stamps closer than this time a program's loop, not a muscle's samples
_CATCH_UP_ROWS = (16, 4096)  # the least and the most in which late stamps must catch up
_MOST_JUMPS = 1000  # that are looked at one by one
_SIZE_GRAIN = 20  # steps count as one size if they differ by less than this part of their mean


def mended(times: Block) -> Block:
    """With the blanks filled in, and each lone time that is out of order replaced."""
    good = np.isfinite(times)
    before, own, after = times[:-2], times[1:-1], times[2:]
    good[1:-1] &= ~((before <= after) & ((own < before) | (own > after)))
    known = np.flatnonzero(good)
    if len(known) in (0, 1, len(times)):
        return np.nan_to_num(times)
    rows = np.arange(len(times))
    # Blanks at either end carry on at the usual pace.
    pace = np.median(np.diff(times[known]) / np.diff(known))
    return np.asarray(np.interp(rows, known, times[known] - pace * known) + pace * rows)


def find_jumps(times: Block, unit_s: float) -> Mask:
    """Which steps between times are breaks in the recording."""
    steps = np.diff(times)
    usual, forward = np.median(steps), steps[steps > 0]
    if not len(forward):
        return steps < 0
    if len(pauses := _pauses_between_batches(steps, unit_s)):
        forward = pauses
    # Lost rows only lengthen steps. Rounding also shortens some, or lengthens every so many.
    elif usual > 0 and not (abs(steps) < _SHORT * usual).any():
        long = steps > max(_LONG * usual, usual + _JUMP_TICKS * _jitter(steps, usual))
        if not _come_evenly(np.flatnonzero(long)):
            return np.asarray(long | (steps < 0))
    tick = np.quantile(forward, 0.95, method="lower")
    jumps = abs(steps) > _JUMP_TICKS * tick
    # A computer that stamps rows late soon catches up. After a loss the delay stays.
    pace = steps[~jumps].mean()
    delay = times - np.arange(len(times)) * pace
    for row in np.flatnonzero(jumps & (steps > 0))[:_MOST_JUMPS] + 1:
        step = steps[row - 1]
        reach = int(np.clip(np.nan_to_num(2 * step / pace), *_CATCH_UP_ROWS))
        stays = delay[row : row + reach].min() - delay[row - 1]
        jumps[row - 1] = stays > step / 2 and row + _CATCH_UP_ROWS[0] < len(times)
    # A clock such as Arduino's millis() skips a tick now and then, on top of its rounding.
    return np.asarray(jumps & ((steps < 0) | (steps > (_JUMP_TICKS + 1) * usual)))


def _jitter(steps: Block, usual: float) -> float:
    """How far the ordinary steps stray from the usual one, if more than a few of them do."""
    strays = abs(steps[(steps > 0) & (steps <= _LONG * usual)] - usual)
    return float(np.quantile(strays, 0.98, method="lower"))


def _come_evenly(rows: NDArray[np.intp]) -> bool:
    """Whether these rows are spread evenly, as by rounding, and not at random, as by losses."""
    spacing = np.diff(rows)
    if len(spacing) > 3 and (abs(spacing - np.median(spacing)) <= 1).mean() > 0.9:
        return True
    if len(rows) < 4 * _SPAN_STEPS:
        return False
    spans = rows[_SPAN_STEPS:] - rows[:-_SPAN_STEPS]
    return bool(np.median(abs(spans - np.median(spans))) < _EVEN_SPANS * np.median(spans))


def _pauses_between_batches(steps: Block, unit_s: float) -> Block:
    """The waits of a program that reads many rows at once and stamps each as it comes to it.

    Empty if the times are not like that. Such waits take up much of the time. Unlike lost rows,
    they are no whole number of the other steps, or those steps are too short to be samples.
    """
    steps = steps[steps >= 0]
    is_pause = steps > _JUMP_TICKS * steps.mean()
    pauses: Block = steps[is_pause]
    within = steps[~is_pause]
    if len(pauses) < 3 or np.median(pauses) * unit_s > _LONGEST_BATCH_S:
        return pauses[:0]
    share = np.median(pauses) * len(pauses) / steps.sum()
    if within.mean() * unit_s < _LOOP_STEP_S and share > 0.75:
        return pauses
    multiples = pauses / np.median(within)
    off_the_grid = not np.median(abs(multiples - np.rint(multiples))) < 0.1
    # Rounded times are off the grid too, but their steps have only two or three sizes.
    sizes = len(np.unique(np.rint(_SIZE_GRAIN * within / within.mean())))
    return pauses if share > 0.25 and off_the_grid and sizes > 3 else pauses[:0]
