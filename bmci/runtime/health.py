"""Whether the person could call for help now, and when to chime because they could not."""

import math

_CHIME_AFTER_S, _CHIME_EVERY_S = 10.0, 300.0


class Health:
    """A function of time and facts, with no clock of its own."""

    def __init__(self) -> None:
        self._chime_at = math.inf

    def chimes(self, now: float, blocked: bool) -> bool:
        """Is it time to sound the fault?"""
        if not blocked or self._chime_at == math.inf:
            self._chime_at = now + _CHIME_AFTER_S
        elif now >= self._chime_at:
            self._chime_at = now + _CHIME_EVERY_S
            return True
        return False
