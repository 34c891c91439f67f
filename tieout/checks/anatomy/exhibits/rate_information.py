"""The Company Rate Information table that SERFF prints for every rate filing."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from tieout.checks.anatomy.scope import Scope, once
from tieout.model import Figure, Kind, Passage, Place, Row, Table

# In the order SERFF prints them, for text that has lost its headings' alignment.
_COLUMNS = {
    "indicated": "indicated",
    "impact": "impact",
    "change": "premium change",
    "holders": "holders",
    "premium": "premium for",
    "maximum": "max",
    "minimum": "min",
}
_SHAPE = [Kind.PERCENT] * 2 + [Kind.NUMBER] * 3 + [Kind.PERCENT] * 2
_SUMMARIES = {
    "indicated": r"overall percentage rate indicated",
    "impact": r"overall percentage rate impact",
    "change": r"effect of rate filing.{0,5}written premium change",
    "holders": r"effect of rate filing.{0,5}number of policy ?holders",
}
_FEWEST_COLUMNS = 4
_WHOLE_PERCENT = 2  # decimals of the fraction


@dataclass(eq=False)
class Company:
    row: Row
    figures: dict[str, Figure]  # by their roles

    @property
    def name(self) -> str:
        return self.row.label.text or "the company"

    @property
    def extremes(self) -> tuple[Figure, Figure] | None:
        """Its minimum and maximum change. Both left at zero are not given."""
        least, most = self.figures.get("minimum"), self.figures.get("maximum")
        return (least, most) if least and most and (least.value or most.value) else None

    @property
    def has_extremes_reversed(self) -> bool:
        return self.extremes is not None and self.extremes[0].value > self.extremes[1].value


@dataclass(eq=False)
class RateInformation:
    place: Place
    companies: list[Company] = field(default_factory=list)
    summary: dict[str, Figure] = field(default_factory=dict)
    whole: bool = True

    def column(self, role: str) -> list[Figure]:
        return [company.figures[role] for company in self.companies if role in company.figures]

    def places(self, role: str, *others: Figure) -> int:
        """SERFF pads every percentage to three decimals; the filer gave only as many as the column uses."""
        used = (-int(figure.value.normalize().as_tuple().exponent) for figure in (*self.column(role), *others))
        return max([_WHOLE_PERCENT, *used])

    def goes_on_in(self, table: Table) -> bool:
        """The table may go on over a page, or be printed a second time."""
        first = [figure.text for figure in table.rows[0].figures]
        is_repeated = any(first == [figure.text for figure in company.row.figures] for company in self.companies)
        return not self.summary and not is_repeated


def _roles(table: Table, scope: Scope) -> dict[str, int]:
    headings = [column.heading.text.lower() for column in table.columns]
    found = {role: [at for at, text in enumerate(headings) if words in text] for role, words in _COLUMNS.items()}
    roles = {role: columns[0] for role, columns in found.items() if len(columns) == 1}
    if {"impact", "change", "premium"} <= set(roles) and len(set(roles.values())) == len(roles):
        return roles
    shaped = len(headings) == len(_SHAPE) and [table.kind(at) for at in range(len(headings))] == _SHAPE
    is_serff = shaped and any("this program" in words for words in (table.wording, scope.wording))
    return {role: at for at, role in enumerate(_COLUMNS)} if is_serff else {}


@once
def rate_information(scope: Scope) -> list[RateInformation]:
    found: list[RateInformation] = []
    for block in scope.document.blocks:
        if isinstance(block, Table) and len(block.columns) >= _FEWEST_COLUMNS and (roles := _roles(block, scope)):
            if not found or not found[-1].goes_on_in(block):
                found.append(RateInformation(block.place))
            for row in (row for row in block.rows if len(row.figures) > 1):
                cells = {role: cell for role, at in roles.items() if row.placed and (cell := row.cells[at])}
                found[-1].companies.append(Company(row, cells))
                found[-1].whole &= row.placed
        for role, figure in _summaries(block) if found else ():
            found[-1].summary.setdefault(role, figure)
    return found


def _summaries(block: Table | Passage) -> Iterator[tuple[str, Figure]]:
    lines: list[tuple[str, Sequence[Figure]]]
    if isinstance(block, Passage):
        lines = [(block.text, block.figures[-1:])]
    else:
        lines = [(row.label.text, row.figures) for row in block.rows]
    for text, figures in lines:
        role = next((role for role, words in _SUMMARIES.items() if re.match(words, text, re.I)), None)
        if role and len(figures) == 1:
            yield role, figures[0]
