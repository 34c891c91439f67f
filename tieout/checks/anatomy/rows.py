"""What a table's rows are: items, totals, or other summaries."""

from __future__ import annotations

import re

from tieout.model import Figure, Row, Table

_TOTAL = re.compile(
    r"\b(?:sub-?)?totals?\b|^(?:sum|all|overall|combined|pooled|statewide)$"
    r"|^all (?:years|coverages|classes|groups|lines|territories|companies|forms|perils)(?: combined)?$",
    re.I,
)
_SUMMARY = re.compile(
    r"\b(?:average|avg|mean|median|weighted|wtd|select\w*|projected|indicated|latest|last"
    r"|\d+ ?(?:pt|point|yr|year)s?)\b",
    re.I,
)


def is_total(row: Row) -> bool:
    return _TOTAL.search(row.label.text.rstrip(":*")) is not None


def is_summary(row: Row) -> bool:
    """A total, an average or a selection: not worked out as the rows above it are."""
    return is_total(row) or _SUMMARY.search(row.label.text) is not None


def items_in(rows: list[Row], column: int) -> list[Figure]:
    return [cell for row in rows if (cell := row.cells[column]) and cell.is_quantity]


def is_average(row: Row) -> bool:
    return re.search(r"\b(?:average|avg|mean)\b", row.label.text, re.I) is not None


def body_rows(table: Table) -> dict[Row, list[Row]]:
    """For each row, the items between the totals on either side of it; for a total, the items above it."""
    found: dict[Row, list[Row]] = {}
    body: list[Row] = []
    for row in table.rows:
        found[row] = body
        if is_total(row):
            body = []
        elif not is_summary(row):
            body.append(row)
    return found
