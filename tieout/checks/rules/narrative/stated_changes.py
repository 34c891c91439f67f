"""Percentage changes stated in words."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.prose import Sentence
from tieout.checks.anatomy.scope import Scope
from tieout.checks.formulas.change_statements import changes_in, sentences_with_percentages
from tieout.checks.rules.claim import Certainty, Claim, one_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Kind
from tieout.recompute import percentage_change
from tieout.recompute.expression import Expr, expr


@rule("stated-change", on=sentences_with_percentages)
def stated_changes(sentence: Sentence, scope: Scope) -> Iterator[Offer]:
    """A change said to be from one figure to another is that change.

    Between two percentages it may be relative, or in points. A yearly rate of change is not questioned.

    Example: "from $400 to $430, an increase of 7.0%", where it is 7.5%.
    """
    for old, new, stated, is_plain in changes_in(sentence):
        changes: list[Expr] = [percentage_change(new, old)]
        if old.kind is Kind.PERCENT:
            changes.append(expr(new) - old)
        if new.value < old.value and stated.value > 0:  # the words carry the sign
            changes = [0 - change for change in changes]
        subject = f"the change from {old.text} to {new.text}"
        doubt = "" if is_plain else "its words may mean another kind of change"
        claims = [Claim(stated, change, Basis.PRINTED, subject=subject, doubt=doubt) for change in changes]
        yield one_of(claims, Certainty.STATED)
