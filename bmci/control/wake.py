"""The wake pattern: be still, twitch twice, then twitch once at each of two prompts.

Coughs, spasms and chewing can make any fixed rhythm by chance. They cannot wait for a prompt.
"""

from bmci.events import Ask, Cue, Prompt, Tone
from bmci.sense.moment import Emit, Moment

_STILL_S = 1.5
_PAIR_S = 1.3  # onset to onset
# Longer than a pair and unequal, so that no steady rhythm lands on both prompts.
_PROMPT_AFTER_S = (1.0, 2.3)
_ANSWER_S = (0.1, 0.9)  # as long as a key stays lit
_USUAL_PACE_S = 0.9

OPENING_TWITCHES = 2
TWITCHES = OPENING_TWITCHES + len(_PROMPT_AFTER_S)


class WakePattern:
    def __init__(self, pace_s: float, t: float, emit: Emit) -> None:
        # Someone who scans slowly gets as much more time here.
        self._slowness = max(pace_s / _USUAL_PACE_S, 1.0)
        self._emit = emit
        self._still_t = t
        self._prompt_t = self._from_t = self._until_t = 0.0
        self.progress = 0
        self.prompting = False

    def step(self, moment: Moment) -> bool:
        """True when this moment completes the pattern."""
        t, gesture = moment.t, moment.gesture
        if gesture:
            if self.progress and self._from_t <= gesture.t <= self._until_t:
                self.progress += 1
            else:
                self.progress = int(gesture.t - self._still_t >= _STILL_S)
            self._still_t, self.prompting = gesture.t + gesture.duration, False
            if self.progress == TWITCHES:
                self.progress = 0
                return True
            self._expect(t, gesture.t)
        elif moment.stray or not moment.trusted:
            self._still_t, self.progress, self.prompting = t, 0, False
        elif t > self._until_t and moment.onset_t is None:
            self.progress, self.prompting = 0, False
        elif self.progress >= 2 and not self.prompting and t >= self._prompt_t:
            self.prompting = True
            self._emit(Prompt(t, Ask.TWITCH))
            self._emit(Cue(t, Tone.PROMPT))
        return False

    def _expect(self, t: float, onset_t: float) -> None:
        if self.progress < 2:
            self._from_t, self._until_t = onset_t, onset_t + _PAIR_S * self._slowness
        else:
            self._prompt_t = t + _PROMPT_AFTER_S[self.progress - 2] * self._slowness
            self._from_t = self._prompt_t + _ANSWER_S[0]
            self._until_t = self._prompt_t + _ANSWER_S[1] * self._slowness
