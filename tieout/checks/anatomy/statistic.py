"""Which statistic a label names, and over what window."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

from tieout.checks.anatomy.vocabulary import COUNTS, has, pattern, without

T = TypeVar("T")

_KINDS = ("other", "standard deviation", "median", "geometric", "simple", "weighted")
_YEAR = r"(?:19|20)\d\d"
_SPAN = re.compile(rf"({_YEAR}) ?(?:-|to|through|thru) ?({_YEAR}|\d\d)\b")
_SO_MANY_OF = re.compile(r"\b(\d\d?) (?:out )?of (?:the )?(?:last |latest )?(\d\d?)\b")
_ENOUGH_TO_TRIM = 5  # values, as the late ages of a triangle do not have
_LESS_SO_MANY = re.compile(r"\b(\d\d?) ?x ?(\d)\b")  # 5x1: the latest five, less one high and one low
_SPELT = re.compile(rf"\b(?:{'|'.join(COUNTS)})\b")
_COUNT = re.compile(r"(?<![\d/.-])\d\d?(?![\d/.%])")


@dataclass(frozen=True)
class Statistic:
    kind: str  # a key of [statistic] in the vocabulary; "average" if the label does not say which
    latest: int | None = None
    span: tuple[int, int] | None = None  # first and last year
    highs: int = 0  # how many are dropped
    lows: int = 0
    newest: int = 0
    years_left_out: tuple[int, ...] = ()

    def window(self, points: Sequence[tuple[float | None, T]]) -> list[T]:
        """Those of the dated points, oldest first, that it runs over, before highs and lows are dropped."""
        kept = list(points[: len(points) - self.newest])
        if self.span:
            kept = [(when, one) for when, one in kept if when and self.span[0] <= when < self.span[1] + 1]
        kept = kept[-self.latest :] if self.latest else kept
        if not self.years_left_out:
            return [one for _, one in kept]
        return [one for when, one in kept if when is None or int(when) not in self.years_left_out]

    def may_drop_none(self, count: int) -> bool:
        """Whether so many values are too few for a filer to have dropped the highs and lows that the label names."""
        return self.highs + self.lows > 0 and count < _ENOUGH_TO_TRIM

    def __str__(self) -> str:
        kinds = {"simple": "simple average", "weighted": "volume-weighted average", "geometric": "geometric average"}
        words = kinds.get(self.kind, "statistic" if self.kind == "other" else self.kind)
        words += f" of the latest {self.latest}" if self.latest else ""
        words += f" of {self.span[0]} to {self.span[1]}" if self.span else ""
        dropped = ["high"] * bool(self.highs) + ["low"] * bool(self.lows) + ["the newest"] * bool(self.newest)
        dropped += map(str, self.years_left_out)
        return f"{words} excluding {' and '.join(dropped)}" if dropped else words


@lru_cache(maxsize=1 << 12)
def says_nothing_else(label: str) -> bool:
    """Whether it is a statistic wherever it stands, as "3-Year Average" is and "Average Premium" is not."""
    return not re.search(r"[a-z]{2}", without(_in_digits(label), "statistic"))


@lru_cache(maxsize=1 << 12)
def year_span(label: str) -> tuple[int, int] | None:
    if not (match := _SPAN.search(label)):
        return None
    first, last = int(match[1]), int(match[2])
    return first, first + (last - first) % 100 if len(match[2]) == 2 else last


def _in_digits(label: str) -> str:
    label = re.sub(r"(?i)\b(e?x)(?=hi|lo)", r"\1 ", label)
    return _SPELT.sub(lambda word: str(COUNTS.index(word[0]) + 1), label.lower())


@lru_cache(maxsize=1 << 12)
def statistic_of(label: str, heading: str = "") -> Statistic | None:
    """A label that only names a window takes its kind from the heading above it.

    >>> str(statistic_of("Latest 5x1", "Medial Average")), str(statistic_of("Wtd. avg. ex 2020"))
    ('average of the latest 5 excluding high and low', 'volume-weighted average excluding 2020')
    """
    if re.search(r"[<≤] ?=? ?x\b|\bx ?[<>≤≥]", label, re.I):  # a range of sizes: 25 < X <= 50
        return None
    label = _in_digits(label)
    exclusion = next((m for m in pattern("statistic.without").finditer(label) if not _LESS_SO_MANY.search(label)), None)
    kept, dropped = (label[: exclusion.start()], label[exclusion.end() :]) if exclusion else (label, "")
    windowed = has(kept, "statistic.latest") or bool(re.search(r"\b(?:all|\d\d?)[ -]?(?:year|yr)|\d of |\dx\d", kept))
    kind = _kind(kept) or ("average" if has(dropped, "statistic.average") else None)
    governed = _kind(heading) if (windowed or exclusion or kind == "average") and says_nothing_else(label) else None
    kind = (governed if kind in (None, "average") else None) or kind
    kind = kind or ("average" if (windowed or dropped) and _COUNT.search(kept) and says_nothing_else(label) else None)
    kind = kind or ("average" if has(dropped, "statistic.high") and says_nothing_else(label) else None)
    if kind is None:
        return None
    if has(kept, "statistic.earlier"):
        return Statistic("other")
    counts = [int(count) for count in _COUNT.findall(_SPAN.sub("", kept))]
    latest = counts[-1] if counts else None
    so_many = int(match[0]) if (match := _COUNT.search(dropped)) else 1
    highs, lows = so_many * has(dropped, "statistic.high"), so_many * has(dropped, "statistic.low")
    if match := _SO_MANY_OF.search(label):
        latest, highs = int(match[2]), max(int(match[2]) - int(match[1]), 0) // 2
        lows = highs
    elif match := _LESS_SO_MANY.search(label):
        latest, highs, lows = int(match[1]), int(match[2]), int(match[2])
    elif not highs + lows and has(f"{kept} {heading if governed else ''}", "statistic.medial"):
        highs = lows = 1
    newest = so_many * has(dropped, "statistic.latest") if not highs + lows else 0
    years = tuple(map(int, re.findall(_YEAR, dropped)))
    return Statistic(kind, latest or None, year_span(kept), highs, lows, newest, years)


def _kind(words: str) -> str | None:
    kind = next((kind for kind in _KINDS if has(words, f"statistic.{kind}")), None)
    if kind is None and (has(words, "statistic.average") or has(words, "statistic.medial")):
        return "average"
    extremes = [kind for kind in ("minimum", "maximum") if has(words, f"statistic.{kind}")]
    return kind or (extremes[0] if len(extremes) == 1 else None)
