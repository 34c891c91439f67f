"""Where a spreadsheet's error code stands in place of a figure."""

from __future__ import annotations

from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.tables import anatomy
from tieout.checks.anatomy.vocabulary import lists
from tieout.model import Figure, Kind

_WIDEST_CELL = 20  # characters


def residue(scope: Scope) -> list[Figure]:
    codes = (figure for figure in scope.document.figures if figure.kind is Kind.RESIDUE)
    return [code for code in codes if not _is_ruling(code) and _is_due(code, scope)]


def is_broken_reference(code: Figure) -> bool:
    return code.text.upper() in lists("residue")["broken"]


def _is_ruling(code: Figure) -> bool:
    """A line of # signs, drawn across a page of text."""
    is_whole_line = code.text == code.place.context.strip()
    return not code.text.strip("#") and (is_whole_line or len(code.text) >= _WIDEST_CELL)


def _is_due(code: Figure, scope: Scope) -> bool:
    """Where no figure exists, one is due only if a total takes it in."""
    if code.text.upper() not in lists("residue")["undefined"]:
        return True
    if not (cell := scope.filing.cells.get(code)):
        return False
    rows = anatomy(cell.table, scope.filing).rows
    return any(row.is_named_total and row.cells[cell.column] for row in rows[cell.row :])
