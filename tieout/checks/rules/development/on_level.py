"""On-level factors, by the parallelogram method from a printed history of rate changes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from tieout.checks.anatomy.exhibits.rate_history import History, histories_near, on_level_factors_in, to_year_start
from tieout.checks.anatomy.line import Line, View
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.tables import read_both_ways
from tieout.checks.rules.claim import Certainty, Choice, Claim, searched
from tieout.checks.rules.rule import rule
from tieout.model import Figure
from tieout.recompute import parallelogram_factor

# The policies' term in months, and whether the years are policy years.
_BASES = ((12, False), (6, False), (12, True))


@rule("parallelogram", on=read_both_ways)
def parallelogram(view: View, scope: Scope) -> Iterator[Choice]:
    """An on-level factor is the current rate level over the average level at which the year's premium was earned.

    The rate changes and their dates are on the same page or one of the two before it. Policies are taken as written
    evenly, for twelve months or for six. Factors worked in another way, such as by rerating each policy, are left
    unchecked.

    Example: 1.068 for 2030 after one change of 10.0% on 7/1/2030, which gives 1.086.
    """
    for field in view.values:
        own = on_level_factors_in(field, view)
        if not own or any(figure in scope.filing.derived for figure in field.figures):
            continue
        ways = product(histories_near(view.table, scope), to_year_start(own, view), _BASES)
        yield searched([_claims(own, history, offset, *basis) for history, offset, basis in ways], Certainty.LIKELY)


def _claims(own: dict[Line, Figure], history: History, offset: int, term: int, policy_year: bool) -> list[Claim]:
    dates, changes = zip(*history)
    starts = {figure: (line.period or 0) + offset for line, figure in own.items()}
    return [
        Claim(figure, parallelogram_factor(changes, dates, start, term, policy_year=policy_year))
        for figure, start in starts.items()
    ]
