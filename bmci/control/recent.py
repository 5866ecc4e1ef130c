"""What the muscle has done lately, which says how far the next twitch can be believed."""

import math

from bmci.sense.moment import TICK_HZ, Moment

_HALF_LIFE_S = 300.0  # spasms and coughs come in bouts, with minutes of quiet between
_MOST_STRAYS = 50.0  # so that a long meal is forgotten as soon as a short one
_RHYTHM = 0.1  # two intervals that differ by less than this share are a rhythm


class RecentActivity:
    """The last contraction, and a fading count of those that nobody asked for.

    A contraction that the guard spoiled is left out: it is as likely a click in the cable.
    """

    def __init__(self) -> None:
        self.contracted = False  # whether this moment ended the judging of one
        self.onset_t = self.end_t = self.stray_t = -math.inf
        self.quiet_s = math.inf  # before it
        self.in_rhythm = False  # whether it kept time with the two before
        self._interval_s = math.inf
        self._strays = 0.0
        self.stray_count = 0  # ever
        self.watched_s = 0.0

    def step(self, moment: Moment) -> None:
        """Take each moment before anything that asks about it."""
        self.watched_s += 1 / TICK_HZ
        contraction = moment.gesture or (moment.miss if moment.stray else None)
        self.contracted = contraction is not None
        if contraction:
            interval_s = contraction.t - self.onset_t
            self.in_rhythm = abs(interval_s - self._interval_s) < _RHYTHM * interval_s
            self.quiet_s, self._interval_s = contraction.t - self.end_t, interval_s
            self.onset_t, self.end_t = contraction.t, contraction.t + contraction.duration
        elif moment.held_s and moment.t - moment.held_s <= self.end_t:
            self.end_t = moment.t  # one that was judged too long goes on

    def add_stray(self, t: float, count: int = 1) -> None:
        """Count contractions that answered nothing."""
        self._strays = min(self.restlessness(t) + count, _MOST_STRAYS)
        self.stray_t, self.stray_count = t, self.stray_count + count

    def forget_strays(self) -> None:
        """Take the muscle for one that has been still."""
        self._strays, self.stray_t = 0.0, -math.inf

    def restlessness(self, t: float) -> float:
        """About how many stray contractions there were in the last seven minutes."""
        return float(self._strays * 0.5 ** ((t - self.stray_t) / _HALF_LIFE_S))
