"""Which heading or label a formula means by a name, an abbreviation or a symbol."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from tieout.checks.anatomy.words import key_words, plain_words

_SYMBOL = re.compile(r"[A-Z][A-Za-z]{0,3}\d?")
_SHORTEST_ABBREVIATION = 3


class Match(NamedTuple):
    at: int
    is_exact: bool


def best_match(words: str, names: Sequence[str]) -> int | None:
    """The one heading or label that has all these words, and the fewest others."""
    wanted = key_words(words)
    extra = {at: len(own - wanted) for at, name in enumerate(names) if wanted and wanted <= (own := key_words(name))}
    best = [at for at, count in extra.items() if count == min(extra.values())]
    return best[0] if len(best) == 1 and (len(extra) == 1 or not extra[best[0]]) else None


def find(words: str, labels: Sequence[str]) -> Match | None:
    """
    >>> labels = ["Fixed Expenses (F)", "Written Premium", "Average Written Premium"]
    >>> find("F", labels), find("Avg WP", labels)
    (Match(at=0, is_exact=True), Match(at=2, is_exact=False))
    """
    if symbol := defining(words, labels):
        return symbol
    names = [label.partition("=")[0] if label.count(" =") and label[:1].isalpha() else label for label in labels]
    if (at := best_match(words, names)) is not None:
        return Match(at, key_words(words) == key_words(plain_words(names[at])))
    shortened = [at for at, name in enumerate(names) if _abbreviates(words, name)]
    return Match(shortened[0], False) if len(shortened) == 1 else None


def defining(symbol: str, labels: Sequence[str]) -> Match | None:
    """The one label that defines a symbol: "Fixed Expenses (F)", "Net C = A - B", or else "Sales J MU"."""
    if not _SYMBOL.fullmatch(symbol):
        return None
    heads = [label.partition("=")[0].strip() for label in labels]
    bracketed = [at for at, head in enumerate(heads) if re.search(rf"\w [(\[]{symbol}[)\]](?! ?[-+*/x×÷^])", head)]
    if bracketed or len(symbol) > 1:
        return Match(bracketed[0], True) if len(bracketed) == 1 else None
    loose = [at for at, head in enumerate(heads) if symbol in head.split()]
    return Match(loose[0], False) if len(loose) == 1 else None


def _abbreviates(words: str, name: str) -> bool:
    """Each word is one of the name's, a shortening of one, or the initials of several."""
    own = re.findall(r"[a-z]+", plain_words(name).lower())
    initials = "".join(word[0] for word in own)
    capitals = {word.lower() for word in re.findall(r"\b[A-Z]{2,}\b", words)}

    def is_found(word: str) -> bool:
        if word in own or (word in capitals and word in initials):
            return True
        letters = r"\w*?".join(word)
        return len(word) >= _SHORTEST_ABBREVIATION and any(re.match(letters, other) for other in own)

    wanted = key_words(words)
    return bool(wanted) and all(map(is_found, wanted))
