"""The changes that the narrative states: "from $400 to $430, an increase of 7.5%"."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from tieout.checks.anatomy.prose import Sentence, sentences
from tieout.checks.anatomy.scope import Scope
from tieout.model import Figure, Kind

_MOVE = r"(?:increas|decreas|chang|reduc|ris|rose|fall|fell|drop|declin)\w*"
# In a sentence with each figure masked as #, where the old, the new and the change come among its three.
_WORDINGS = {
    re.compile(rf"from # to #(?:, | \(| - )(?:or |an? |which is an? )?(?:{_MOVE} of #|# {_MOVE}|#\))", re.I): (0, 1, 2),
    re.compile(rf"{_MOVE} (?:by |of )?#,? \(?from # to #", re.I): (1, 2, 0),
}
_QUALIFIED = r"annual|a year|per year|about|approx|average|after"


class ChangeStatement(NamedTuple):
    old: Figure
    new: Figure
    change: Figure
    is_plain: bool  # False if the words may mean another kind of change, such as a yearly one


def sentences_with_percentages(scope: Scope) -> list[Sentence]:
    """Those that have figures enough to state a change."""
    return [sentence for sentence in sentences(scope) if len(sentence.passage.figures) > 2 and "%" in sentence.text]


def changes_in(sentence: Sentence) -> Iterator[ChangeStatement]:
    masked = sentence.text.replace("#", " ")
    for start, end, _ in reversed(list(sentence.passage.spans())):
        masked = f"{masked[:start]}#{masked[end:]}"
    for wording, order in _WORDINGS.items():
        for match in wording.finditer(masked):
            first = masked.count("#", 0, match.start())
            old, new, change = (sentence.passage.figures[first + at] for at in order)
            if change.kind is Kind.PERCENT and old.kind is new.kind and old.is_quantity and old.value:
                is_plain = old.kind is Kind.NUMBER and not sentence.has(_QUALIFIED)
                yield ChangeStatement(old, new, change, is_plain)
