"""What is known of a language before the person has said anything.

The lists stay as the text of their files and are searched as they are. Parsing them would take ten
times the memory, and longer than all the rest of starting up.
"""

import itertools
import re
from dataclasses import dataclass, field

Chances = dict[str, float]

CANDIDATES = 40  # from each source of evidence
# Zipf's law: a word's share of all words is about 0.1 over its rank.
_ZIPF_SHARE, _ZIPF_OFFSET = 0.1, 3


@dataclass(frozen=True)
class WordList:
    """Both lists are UTF-8 in lower case, and each of their lines follows a line feed.

    ``words`` has a word at the start of each line, the commonest first. ``pairs`` has lines of
    ``first second count``. ``sentences`` are examples of everyday talk.
    """

    words: bytes = field(default=b"", repr=False)
    pairs: bytes = field(default=b"", repr=False)
    sentences: tuple[str, ...] = field(default=(), repr=False)

    def starting(self, prefix: str) -> Chances:
        """The commonest words that begin so, each with its share of all words."""
        found = re.finditer(rb"\n(%b\S*)" % re.escape(prefix.encode()), self.words)
        chances, rank, place = {}, 0, 0
        for match in itertools.islice(found, CANDIDATES):
            rank += self.words.count(b"\n", place, match.start())
            place = match.start()
            chances[match[1].decode()] = _ZIPF_SHARE / (rank + _ZIPF_OFFSET)
        return chances

    def after(self, word: str) -> dict[str, int]:
        """How often each word follows this one."""
        found = re.findall(rb"\n%b (\S+) (\d+)" % re.escape(word.encode()), self.pairs)
        return {second.decode(): int(count) for second, count in found}
