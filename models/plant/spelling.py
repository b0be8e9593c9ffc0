"""Names that differ by a slip of the keyboard, and not by a number or a tag such as the "B" of "pump B"."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

_SHORTEST_WORD = 4
_LONGEST_NAME = 100
_MOST_PAIRS = 10


def near_matches(names: Iterable[str]) -> list[tuple[str, str]]:
    """The first few pairs that differ only in case, spacing, punctuation or one letter of a word."""
    return list(islice(_pairs(names), _MOST_PAIRS))


def _pairs(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Names are filed under their spellings with one letter left out, so no two need be compared."""
    filed: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name in names:
        words = re.findall(r"\d+|[^\W\d_]+", name.casefold())
        if not words or len(name) > _LONGEST_NAME:
            continue
        whole = _joined(words)
        own = {("whole", whole)}
        sought = [("whole", whole), ("shortened", whole)]
        for shortened, inner in _shortened(words):
            # Only inside a word may one letter stand for another: "pumpA" and "pumpB" are two pumps.
            own |= {("shortened", shortened), *([("inner", shortened)] if inner else [])}
            sought += [("whole", shortened), *([("inner", shortened)] if inner else [])]
        yield from ((other, name) for other in dict.fromkeys(other for key in sought for other in filed.get(key, ())))
        for key in own:
            filed[key].append(name)


def _joined(words: Iterable[str]) -> str:
    return "".join(f"<{word}>" if word.isdecimal() else word for word in words)


def _shortened(words: list[str]) -> Iterator[tuple[str, bool]]:
    """The name without each letter of its longer words, and whether that letter is inside its word."""
    for at, word in enumerate(words):
        if len(word) >= _SHORTEST_WORD and not word.isdecimal():
            before = _joined(words[:at])
            after = _joined(words[at + 1 :])
            for letter in range(len(word)):
                yield before + word[:letter] + word[letter + 1 :] + after, 0 < letter < len(word) - 1
