"""Looks up a heading's or a label's words in vocabulary.toml."""

from __future__ import annotations

import re
import tomllib
from functools import cache, lru_cache
from importlib.resources import files
from itertools import groupby, pairwise
from typing import NamedTuple

COUNTS = (
    "one", "two", "three", "four", "five", "six", "seven", "eight",
    "nine", "ten", "eleven", "twelve", "thirteen", "fourteen", "fifteen",
)  # fmt: skip
_WORD_START = "(?<![a-z])"
_COUNT = rf"(?:\d\d?|{'|'.join(COUNTS)})"
_LISTS: dict[str, dict[str, list[str]]] = tomllib.loads(
    files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8")
)
_ABBREVIATION = 3  # letters: a word so short that ends in "s" is no plural


def _body(phrase: str) -> str:
    words = [_COUNT if word == "#" else re.escape(word).replace(r"\*", r"\w*") for word in phrase.split()]
    start = r"(?<![\d,.])" if phrase[0] in "0123456789#" else ""
    plural = "(?:es)?" if phrase[-1] in "sx" else "s?"
    return start + r"[\s.-]*".join(words) + plural * _is_word(phrase)


def _is_word(phrase: str) -> bool:
    """At its end, as against a number, a sign or a short abbreviation."""
    return phrase[-1].isalpha() and len(phrase) > 2


def _ending(phrase: str) -> str:
    if _is_word(phrase):
        return "(?![a-z])"
    return r"(?![a-z\d])" if phrase[-1].isalnum() else ""


def _any_phrase(phrases: list[str]) -> str:
    """Neighbours share their ending, which is slow to compile."""
    return "|".join(f"(?:{'|'.join(map(_body, alike))}){ending}" for ending, alike in groupby(phrases, _ending))


@cache
def pattern(term: str) -> re.Pattern[str]:
    """Matches any phrase of a list, such as "role.total", or of a whole section, such as "role".

    Give it text in lower case: a pattern that ignores case is much slower to compile and to match.
    """
    return re.compile(_source(term))


def _source(term: str) -> str:
    section, _, name = term.partition(".")
    lists = [_LISTS[section][name]] if name else _LISTS[section].values()
    phrases = sorted((phrase.lower() for phrases in lists for phrase in phrases), key=len, reverse=True)
    # Trying each phrase only where a word starts is several times faster.
    words = _any_phrase([phrase for phrase in phrases if phrase[0].isalpha()])
    others = _any_phrase([phrase for phrase in phrases if not phrase[0].isalpha()])
    return "|".join(filter(None, (others, words and f"{_WORD_START}(?:{words})")))


@lru_cache(maxsize=1 << 15)
def has(text: str, term: str) -> bool:
    """
    >>> has("Sub-Totals:", "role.total"), has("Totally", "role.total")
    (True, False)
    """
    return pattern(term).search(text.lower()) is not None


@lru_cache(maxsize=1 << 13)
def is_only(text: str, term: str) -> bool:
    return pattern(term).fullmatch(text.lower().strip(" :.*")) is not None


@lru_cache(maxsize=1 << 13)
def starts_with(text: str, term: str) -> bool:
    return pattern(term).match(text.lower().lstrip(" (-")) is not None


def leads_to(words_before: str, term: str) -> bool:
    """Whether a figure is the one that a phrase names, with no other figure or clause between them."""
    words = words_before.lower()
    return any(re.fullmatch(r"[^\d;]{0,30}", words[match.end() :]) for match in pattern(term).finditer(words))


def ends_with(text: str, term: str) -> bool:
    text = text.lower().rstrip(" :.*#")
    return any(match.end() == len(text) for match in pattern(term).finditer(text))


@lru_cache(maxsize=1 << 13)
def first_of(text: str, section: str) -> str | None:
    """The first list in a section that the text has a phrase of."""
    text = text.lower()
    return next((name for name in _LISTS[section] if pattern(f"{section}.{name}").search(text)), None)


@lru_cache(maxsize=1 << 12)
def without(text: str, section: str) -> str:
    """In lower case."""
    return pattern(section).sub(" ", text.lower())


def lists(section: str) -> dict[str, list[str]]:
    return _LISTS[section]


@cache
def _any_of(section: str) -> re.Pattern[str]:
    groups = (f"(?P<{name}>{_source(f'{section}.{name}')})" for name in _LISTS[section])
    return re.compile(rf"\b(?:{'|'.join(groups)})")


def renamed(text: str, section: str) -> str:
    """In lower case, with each phrase of a section replaced by its list's name.

    >>> renamed("Bodily Injury and Med Pay", "coverage")
    'bi and medpay'
    """
    return _any_of(section).sub(lambda match: match.lastgroup or "", text.lower())


class _Entry(NamedTuple):
    quantity: str
    needs: list[set[str]]  # a word of each
    bars: set[str]


def _entry(quantity: str, text: str) -> _Entry:
    needs, bars = [], set()
    for choices in text.split():
        words = set(choices.replace("-", "").split("|"))
        if choices.startswith("-"):
            bars |= words
        else:
            needs.append(words)
    return _Entry(quantity, needs, bars)


QUANTITIES = tuple(_LISTS["quantity"])
_ENTRIES = [_entry(quantity, text) for quantity, texts in _LISTS["quantity"].items() for text in texts]
_QUANTITY_WORDS = {word for entry in _ENTRIES for words in (*entry.needs, entry.bars) for word in words}
_STEMS = tuple(word[:-1] for word in _QUANTITY_WORDS if word.endswith("*"))


@lru_cache(maxsize=1 << 14)
def _known_as(word: str) -> frozenset[str]:
    """The words of [quantity] that this one is, or is a form of."""
    forms = {word, word.removesuffix("s"), word.removesuffix("es")} if len(word) > _ABBREVIATION else {word}
    if word.startswith(_STEMS):
        forms |= {f"{stem}*" for stem in _STEMS if word.startswith(stem)}
    return frozenset(forms & _QUANTITY_WORDS)


@lru_cache(maxsize=1 << 13)
def quantities(text: str) -> tuple[str, ...]:
    """The quantities that a heading could name, the one with most of its words first.

    >>> quantities("Projected Loss & LAE Ratio")[0]
    'loss ratio'
    """
    words = re.findall(r"[a-z]+|[%$#]", text.lower())
    return _named_by(frozenset().union(*map(_known_as, [*words, *map("".join, pairwise(words))])))


@lru_cache(maxsize=1 << 12)
def _named_by(words: frozenset[str]) -> tuple[str, ...]:
    found: dict[str, int] = {}
    for quantity, needs, bars in _ENTRIES:
        if not any(map(words.isdisjoint, needs)) and words.isdisjoint(bars):
            found[quantity] = max(found.get(quantity, 0), len(needs))
    return tuple(sorted(found, key=lambda name: -found[name]))
