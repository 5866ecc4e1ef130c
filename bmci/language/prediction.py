"""Guessing the word that is being spelled, from its first letters and the two words before it.

Each source of evidence is blended into the ones before it: the list's words, the words of known
sentences, the list's pairs, and then the pairs and triples of known sentences. The last two weigh
more the more often their context was seen (Witten and Bell's rule).
"""

import heapq
from collections import defaultdict
from collections.abc import Mapping

from bmci.language.word_list import CANDIDATES, Chances, WordList

MARKS = ".,?!;:"  # these end a word
_START = ""  # stands before the first word of a sentence
_KNOWN_WORDS_SHARE = 0.6
_LISTED_PAIRS_SHARE = 0.5
_NOVELTY = 2.0  # how many sightings it takes to outweigh one different word after a context


def words_of(sentence: str) -> list[str]:
    """Its words in lower case, without punctuation."""
    return [word for part in sentence.lower().split() if (word := part.strip(MARKS))]


class Predictor:
    """Starts from a word list, and learns sentences."""

    def __init__(self, word_list: WordList) -> None:
        self._list = word_list
        self._counts: defaultdict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
        self._offers: dict[str, list[str]] = {}
        self._pairs: tuple[str, dict[str, int]] = (_START, {})
        for sentence in word_list.sentences:
            self.learn(sentence)

    def learn(self, sentence: str, weight: int = 1) -> None:
        """Count a sentence ``weight`` times. A lone word says nothing of how sentences begin."""
        words = [_START, *words_of(sentence)]
        longest = 2 if len(words) > 2 else 0
        for n, word in enumerate(words[1:], 1):
            for length in range(min(n, longest) + 1):
                counts = self._counts[tuple(words[n - length : n])]
                counts[word] = counts.get(word, 0) + weight
        self._offers.clear()

    def offer(self, text: str, count: int) -> list[str]:
        """The likeliest words to end ``text`` with, best first.

        A word that was offered a letter ago and not taken goes to the back. It is not left out,
        since the person may have missed it.
        """
        if text not in self._offers:
            before, _, prefix = text.rpartition(" ")
            shorter = (self._offers.get(text[:-n], ()) for n in range(1, len(prefix) + 1))
            passed = {word for offer in shorter for word in offer}
            chances = self._chances([_START, *words_of(before)], prefix)
            self._offers[text] = heapq.nlargest(
                count, chances, key=lambda word: (word not in passed, chances[word])
            )
        return self._offers[text]

    def _chances(self, before: list[str], prefix: str) -> Chances:
        if self._pairs[0] != before[-1]:
            self._pairs = before[-1], self._list.after(before[-1])
        chances = self._list.starting(prefix)
        chances = _blend(chances, self._counts[()], prefix, _KNOWN_WORDS_SHARE)
        chances = _blend(chances, self._pairs[1], prefix, _LISTED_PAIRS_SHARE)
        for context in dict.fromkeys([tuple(before[-1:]), tuple(before[-2:])]):
            if counts := self._counts.get(context):
                seen = sum(counts.values())
                chances = _blend(chances, counts, prefix, seen / (seen + _NOVELTY * len(counts)))
        return chances


def _blend(chances: Chances, counts: Mapping[str, int], prefix: str, share: float) -> Chances:
    if not counts:
        return chances
    blended = {word: chance * (1 - share) for word, chance in chances.items()}
    each = share / sum(counts.values())
    fitting = [word for word in counts if word.startswith(prefix)] if prefix else counts
    likeliest = heapq.nlargest(CANDIDATES, fitting, key=counts.__getitem__)
    for word in dict.fromkeys([*chances, *likeliest]):
        blended[word] = blended.get(word, 0.0) + counts.get(word, 0) * each
    return blended
