"""On-level factors, by the parallelogram method from a printed history of rate changes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from tieout.checks.anatomy.line import Line, Role, View
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.tables import read_both_ways, read_down
from tieout.checks.anatomy.vocabulary import has
from tieout.checks.rules.claim import Certainty, Choice, Claim, searched
from tieout.checks.rules.rule import rule
from tieout.model import Figure, Kind
from tieout.recompute import parallelogram_factor

History = list[tuple[float, Figure]]  # when each change took effect, and the change

_TERMS = (12, 6)  # in months
_PAGES_BACK = 2
_MOST_HISTORIES = 8
_LONGEST_HISTORY = 30


@once
def _histories(scope: Scope) -> dict[int, list[History]]:
    """By page. A table with a column for each coverage holds several."""
    found = defaultdict(list)
    for view in read_down(scope):
        dates = next((field for field in view.fields if field.role is Role.PERIOD), None)
        if not dates or not has(view.table.wording, "trend.rate_history"):
            continue
        dated = [(when.number, line) for line in view.lines if (when := line.cells[dates.index]) and when.date]
        for field in view.values:
            history = [(when, change) for when, line in dated if (change := line.at(field))]
            if 0 < len(history) <= _LONGEST_HISTORY and all(change.kind is Kind.PERCENT for _, change in history):
                found[view.table.place.page or 0].append(history)
    return found


@rule("parallelogram", on=read_both_ways)
def parallelogram(view: View, scope: Scope) -> Iterator[Choice]:
    """An on-level factor is the current rate level over the average level at which the year's premium was earned.

    The rate changes and their dates are on the same page or one of the two before it. Policies are taken as written
    evenly, for twelve months or for six. Factors worked in another way, such as by rerating each policy, are left
    unchecked.

    Example: 1.068 for 2030 after one change of 10.0% on 7/1/2030, which gives 1.086.
    """
    page = view.table.place.page or 0
    for field in view.values:
        if not has(field.label, "trend.on_level") or any(figure in scope.filing.derived for figure in field.figures):
            continue
        dated = (line for line in view.lines if line.role is Role.ITEM and line.period is not None)
        own = {line: f for line in dated if (f := line.at(field)) and f.kind is Kind.NUMBER and f.decimals > 2}
        pages = range(page, page - _PAGES_BACK - 1, -1) if own else ()
        histories = [history for at in pages for history in _histories(scope).get(at, [])][:_MOST_HISTORIES]
        bases = [*((term, False) for term in _TERMS), (12, True)]
        ways = product(histories, _offsets(own, view), bases)
        yield searched([_claims(own, history, offset, *basis) for history, offset, basis in ways], Certainty.LIKELY)


def _offsets(own: dict[Line, Figure], view: View) -> tuple[int, ...]:
    """From a line's period to the start of its year. A date is more often the year's end."""
    periods = (view.table.rows[line.index].period for line in own if not view.is_across)
    return (-1, 0) if view.is_across or any(when and when.date for when in periods) else (0,)


def _claims(own: dict[Line, Figure], history: History, offset: int, term: int, policy_year: bool) -> list[Claim]:
    dates, changes = zip(*history)
    starts = {figure: (line.period or 0) + offset for line, figure in own.items()}
    return [
        Claim(figure, parallelogram_factor(changes, dates, start, term, policy_year=policy_year))
        for figure, start in starts.items()
    ]
