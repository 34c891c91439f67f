"""Why each unchecked figure is unchecked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from tieout.checks.anatomy.line import Line, Nature, Role, nature_at
from tieout.checks.anatomy.scope import Filing
from tieout.checks.anatomy.tables import lines_through
from tieout.checks.diagnosis.blame import Web
from tieout.model import Figure, Gap, Kind, Reason, Status

_DATE = Reason("it is a year or a date", routine=True)
_CODE = Reason("it is a line number or a code", routine=True)
_REFERENCE = Reason("it is a count, a reference or a page number in the text", routine=True)
_DATA = Reason("it is data that no calculation here derives or uses", routine=True)
_QUOTED = Reason("it is stated in words, with no working and no source that could be followed")
_SELECTED = Reason("it is a selection, which is judgement")
_SPREAD = Reason("it is a statistic that cannot be worked out from the figures beside it")
_SUMMARY = Reason("the figures that it totals or averages were not found")
_UNDERIVED = Reason("no formula, convention or relation was found for it")
_UNPLACED = Reason("the text does not show which column it is in")
_TOO_WIDE = Reason("its inputs are rounded so coarsely that almost any figure would pass")
_RESIDUE = Reason("a spreadsheet printed it in place of a number")


def reasons(gaps: Iterable[Gap], statuses: Mapping[Figure, Status], web: Web, filing: Filing) -> dict[Figure, Reason]:
    given = {figure: Reason(gap.reason) for gap in gaps for figure in gap.figures}
    return {
        figure: given.get(figure) or _reason(figure, web, filing)
        for figure, status in statuses.items()
        if status is Status.UNCHECKED
    }


def _reason(figure: Figure, web: Web, filing: Filing) -> Reason:
    if not figure.is_quantity:
        return _RESIDUE if figure.kind is Kind.RESIDUE else _DATE
    if any(one.claim.verifies and not one.is_telling for one in web.results.get(figure, ())):
        return _TOO_WIDE
    if lines := lines_through(figure, filing):
        return _in_table(*lines)
    return _REFERENCE if figure.text.isdigit() else _QUOTED


def _in_table(row: Line, column: Line) -> Reason:
    roles, nature = (row.role, column.role), nature_at(row, column)
    if not row.at(column):
        return _UNPLACED
    if nature is Nature.IDENTIFIER:
        return _CODE
    if Role.SELECTION in roles:
        return _SELECTED
    if nature is Nature.SPREAD:
        return _SPREAD
    if Role.TOTAL in roles or Role.STATISTIC in roles:
        return _SUMMARY
    return _UNDERIVED if nature in (Nature.RATIO, Nature.FACTOR) else _DATA
