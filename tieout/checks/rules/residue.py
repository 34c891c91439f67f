"""What a spreadsheet prints when it has no number to print."""

from __future__ import annotations

import math
from collections.abc import Iterator

from tieout.checks.anatomy.scope import Scope, whole_document
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.rules.claim import Claim, Reading, Stance
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Document, Figure, Kind, Severity
from tieout.recompute.expression import Constant

_BROKEN, _UNDEFINED = ("#REF!", "#NAME?", "#VALUE!"), ("#N/A", "#NUM!")
_WIDEST_CELL = 20


@rule("spreadsheet-residue", on=whole_document)
def spreadsheet_residue(document: Document, scope: Scope) -> Iterator[Offer]:
    """No cell prints #DIV/0!, #REF!, #### or their like.

    A broken reference is an error. A division by zero or a narrow column is a warning. #N/A and #NUM! are what a
    spreadsheet rightly prints where no figure exists, so they are questioned only among the parts of a total.

    Example: #REF! in a column of trend factors.
    """
    for figure in document.figures:
        if figure.kind is Kind.RESIDUE and not _is_ruling(figure) and _is_due(figure, scope):
            claim = Claim(
                figure,
                Constant(math.nan),
                stance=Stance.GUARDS,
                series=(document, figure.place.page, figure.text),
                says="{stated} is printed where a figure should be",
                ceiling=Severity.ERROR if figure.text.upper() in _BROKEN else Severity.WARNING,
            )
            yield Reading([claim])


def _is_ruling(figure: Figure) -> bool:
    """A line of # signs, drawn across a page of text."""
    return not figure.text.strip("#") and (
        len(figure.text) >= _WIDEST_CELL or figure.text == figure.place.context.strip()
    )


def _is_due(figure: Figure, scope: Scope) -> bool:
    cell = scope.filing.cells.get(figure)
    if figure.text.upper() not in _UNDEFINED or not cell:
        return figure.text.upper() not in _UNDEFINED
    rows = anatomy(cell.table, scope.filing).rows
    totals = [row for row in rows if row.is_named_total and row.cells[cell.column]]
    return any(row.index >= cell.row for row in totals)
