"""bmci's own speech, when it leaks from the loudspeaker's wire into the sensor's.

Speech lies in the muscle's band, so no filter removes it. Distrusting it would shut out the person
whom it prompts. So it is measured, and while it may be heard, a twitch must stand out from it.
"""

import math
from collections import deque
from statistics import median_low

_LATEST_S = 0.4  # from the request to the sound
_ECHO_S = 0.4  # the room's echo, and the rest of the last frame that holds it
_WORD_CHARACTERS = 5
_DIGIT_CHARACTERS = 6  # a digit takes as long to say as a word
_SPARE_CHARACTERS = 3
_UTTERANCES = 5  # a twitch or two that are taken for speech do not move the median of so many
_LOUDEST_WORD = 4  # times the usual one's power. A short word often shows no sign of a voice


class OwnSpeech:
    """Times are seconds of signal."""

    def __init__(self) -> None:
        self._said_t = -math.inf  # when the last words would end if they began at once
        self._voice = self._loudest = 0.0  # powers in this utterance: of a voice, and of anything
        self._earlier: deque[float] = deque(maxlen=_UTTERANCES)

    def expect(self, t: float, words: str, words_a_minute: float) -> None:
        """These words were asked for at ``t``."""
        if self._voice:
            self._earlier.append(self._voice)
        elif self._loudest < self._usual:  # anything louder may have been a twitch
            self._earlier.append(self._loudest)
        digits = sum(character.isdigit() for character in words)
        length = len(words) + digits * (_DIGIT_CHARACTERS - 1) + _SPARE_CHARACTERS
        self._said_t = max(self._said_t, t + 60 * length / _WORD_CHARACTERS / words_a_minute)
        self._voice = self._loudest = 0.0

    def may_sound(self, t: float) -> bool:
        """Whether a voice at ``t`` may be bmci's."""
        return t <= self._said_t + _LATEST_S + _ECHO_S

    def hear(self, power: float, is_voice: bool) -> None:
        """While it may sound, a hop stood out of rest with this power in the muscle's band."""
        self._loudest = max(self._loudest, power)
        if is_voice:
            self._voice = max(self._voice, power)

    def leak(self, t: float) -> float:
        """The RMS that it may have at ``t``, from what has been heard of it."""
        if not self.may_sound(t):
            return 0.0
        return math.sqrt(max(self._voice, _LOUDEST_WORD * self._usual))

    @property
    def _usual(self) -> float:
        return median_low(self._earlier or [0.0])
