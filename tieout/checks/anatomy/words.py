"""The words of a heading or a label, without what is not its name."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from tieout.model import Figure, Row

_JUST_UNDER = 1 - 1e-6  # ranges that merely touch are of different numbers


@lru_cache(maxsize=1 << 12)
def plain_words(text: str) -> str:
    """A heading or label without its column numbers, formula and footnote marks."""
    text = re.sub(r"^[(\[]\w\w?[)\]] (?=\d+[ -]?[A-Za-z]{2})", "", text)  # the 3 of "(2) 3-Year" is no formula
    text = re.sub(r"=.*?(?= [A-Z][a-z]|$)", " ", text)
    text = re.sub(
        r"[(\[{ ]*[(\[] ?(?:\d\d?[a-z]?|[A-Za-z]) ?[)\]](?:[^A-Za-z]|\b[a-z]\b|(?<=\d)[a-z])*?(?=[A-Za-z]{2}|$)",
        " ",
        text,
    )
    return " ".join(re.sub(r"[*#†‡]+|\^\w*|(?<= )\+(?= *$)|^\d+\)", " ", text).split()).strip(" :")


def row_name(row: Row) -> str:
    name = f"{plain_words(row.label.text)} {row.period.text if row.period else ''}".strip()
    return name or row.label.text or (row.figures[0].text if row.figures else "")


def is_in_brackets(figure: Figure) -> bool:
    """As accounts print a negative amount, or an outgoing one."""
    return re.fullmatch(r"\$? ?\(.*\d\)", figure.text) is not None


def same_number(a: Figure, b: Figure) -> bool:
    """Whether two figures print one number, perhaps to different places."""
    return abs(a.number - b.number) < (a.unit + b.unit) / 2 * _JUST_UNDER or a.value == b.value


def first_of_each_value(figures: Iterable[Figure]) -> list[Figure]:
    firsts: dict[object, Figure] = {}
    for figure in figures:
        firsts.setdefault(figure.value, figure)
    return list(firsts.values())


@lru_cache(maxsize=1 << 12)
def key_words(text: str) -> frozenset[str]:
    """The words that tell one heading or label from another."""
    words = re.findall(r"[a-z]{2,}|(?<![(\d])\d+(?![\d)])", text.lower())
    return frozenset(re.sub(r"(?<=ss)es$|(?<=[^s])s$", "", word) for word in words) - _FILLER


_FILLER = frozenset({"the", "of", "and", "for", "to", "in", "at", "on", "by", "from"})
