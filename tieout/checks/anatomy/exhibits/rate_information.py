"""The Company Rate Information table that SERFF prints for every rate filing."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from tieout.checks.anatomy.scope import Scope, once
from tieout.model import Figure, Kind, Passage, Place, Row, Table

# In the order SERFF prints them, for text that has lost its headings' alignment.
_COLUMNS = {
    "indicated": r"indicated",
    "impact": r"impact",
    "change": r"premium change",
    "holders": r"holders",
    "premium": r"premium for",
    "maximum": r"max",
    "minimum": r"min",
}
_SHAPE = [Kind.PERCENT] * 2 + [Kind.NUMBER] * 3 + [Kind.PERCENT] * 2
_SUMMARIES = {
    "indicated": r"overall percentage rate indicated",
    "impact": r"overall percentage rate impact",
    "change": r"effect of rate filing.{0,5}written premium change",
    "holders": r"effect of rate filing.{0,5}number of policy ?holders",
}


@dataclass(eq=False)
class RateInformation:
    place: Place
    companies: list[tuple[Row, dict[str, Figure]]] = field(default_factory=list)
    summary: dict[str, Figure] = field(default_factory=dict)
    whole: bool = True

    def column(self, role: str) -> list[Figure]:
        return [figures[role] for _, figures in self.companies if role in figures]

    def places(self, role: str) -> int:
        """SERFF pads every percentage to three decimals; the filer gave only as many as the column uses."""
        return max([2, *(-int(figure.value.normalize().as_tuple().exponent) for figure in self.column(role))])


def _roles(table: Table, scope: Scope) -> dict[str, int]:
    headings = [column.heading.text for column in table.columns]
    found = {
        role: [at for at, text in enumerate(headings) if re.search(words, text, re.I)]
        for role, words in _COLUMNS.items()
    }
    roles = {role: columns[0] for role, columns in found.items() if len(columns) == 1}
    if {"impact", "change", "premium"} <= set(roles) and len(set(roles.values())) == len(roles):
        return roles
    shaped = len(headings) == len(_SHAPE) and [table.kind(at) for at in range(len(headings))] == _SHAPE
    return (
        {role: at for at, role in enumerate(_COLUMNS)}
        if shaped and "this program" in scope.wording + table.wording
        else {}
    )


@once
def rate_information(scope: Scope) -> list[RateInformation]:
    found: list[RateInformation] = []
    for block in scope.document.blocks:
        rows = block.rows if isinstance(block, Table) else ()
        if isinstance(block, Table) and len(block.columns) > 3 and (roles := _roles(block, scope)):
            first = [figure.text for figure in rows[0].figures]
            # The table may go on over a page, or be printed a second time.
            if (
                not found
                or found[-1].summary
                or any(first == [f.text for f in row.figures] for row, _ in found[-1].companies)
            ):
                found.append(RateInformation(block.place))
            for row in (row for row in rows if len(row.figures) > 1):
                cells = {role: cell for role, at in roles.items() if row.placed and (cell := row.cells[at])}
                found[-1].companies.append((row, cells))
                found[-1].whole &= row.placed
        lines = (
            [(block.text, block.figures[-1:])]
            if isinstance(block, Passage)
            else [(r.label.text, r.figures) for r in rows]
        )
        for text, figures in lines if found else ():
            role = next((role for role, words in _SUMMARIES.items() if re.match(words, text, re.I)), None)
            if role and len(figures) == 1:
                found[-1].summary.setdefault(role, figures[0])
    return found
