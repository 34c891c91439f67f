"""Percentage changes stated in words."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tieout.checks.anatomy.prose import Sentence, sentences
from tieout.checks.anatomy.scope import Scope
from tieout.checks.rules.claim import Certainty, Claim, one_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Kind
from tieout.recompute import percentage_change
from tieout.recompute.expression import Expr, expr

_MOVE = r"(?:increas|decreas|chang|reduc|ris|rose|fall|fell|drop|declin)\w*"
# In a sentence with each figure masked as #, the three figures in their order.
_WORDINGS = {
    re.compile(rf"from # to #(?:, | \(| - )(?:or |an? |which is an? )?(?:{_MOVE} of #|# {_MOVE}|#\))", re.I): (0, 1, 2),
    re.compile(rf"{_MOVE} (?:by |of )?#,? \(?from # to #", re.I): (1, 2, 0),
}


def _with_three_figures(scope: Scope) -> list[Sentence]:
    return [sentence for sentence in sentences(scope) if len(sentence.passage.figures) > 2 and "%" in sentence.text]


@rule("stated-change", on=_with_three_figures)
def stated_changes(sentence: Sentence, scope: Scope) -> Iterator[Offer]:
    """A change said to be from one figure to another is that change.

    Between two percentages it may be relative, or in points. A yearly rate of change is not questioned.

    Example: "from $400 to $430, an increase of 7.0%", where it is 7.5%.
    """
    masked = sentence.text.replace("#", " ")
    for start, end, _ in reversed(list(sentence.passage.spans())):
        masked = f"{masked[:start]}#{masked[end:]}"
    for wording, order in _WORDINGS.items():
        for match in wording.finditer(masked):
            old, new, stated = (sentence.passage.figures[masked.count("#", 0, match.start()) + at] for at in order)
            if stated.kind is not Kind.PERCENT or old.kind is not new.kind or not old.is_quantity or not old.value:
                continue
            changes: list[Expr] = [percentage_change(new, old), *[expr(new) - old] * (old.kind is Kind.PERCENT)]
            if new.value < old.value and stated.value > 0:  # the words carry the sign
                changes = [0 - change for change in changes]
            subject = f"the change from {old.text} to {new.text}"
            plain = old.kind is Kind.NUMBER and not sentence.has(r"annual|a year|per year|about|approx|average|after")
            doubt = "" if plain else "its words may mean another kind of change"
            claims = [Claim(stated, change, Basis.PRINTED, subject=subject, doubt=doubt) for change in changes]
            yield one_of(claims, Certainty.STATED)
