"""A column that is printed twice, with no citation, agrees with itself."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.repeats import Column, repeated
from tieout.checks.anatomy.scope import Filing, Scope, whole_document
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Document
from tieout.recompute.expression import expr


def _reading(copy: Column, source: Column, filing: Filing) -> Reading:
    claims = [
        Claim(cell, expr(source.cells[row]), Basis.INFERRED)
        for row, cell in copy.cells.items()
        if row in source.cells and cell not in filing.derived
    ]
    if not copy.is_namesake_of(source):
        for claim in claims:
            claim.doubt = "the column that it repeats has another heading, and may be another quantity"
    return Reading(claims, Certainty.GUESS)


@rule("repeated-column", on=whole_document)
def repeated_columns(document: Document, scope: Scope) -> Iterator[Offer]:
    """A column that is printed twice, for the same rows, is the same both times.

    One of the two may run across the page. Columns that differ are taken to be different quantities, unless they
    have the same heading and coverage, and differ only by one slip of the pen.

    Example: 2031 earned premium is 4,182,500 in the indication, and 4,128,500 in the on-level exhibit.
    """
    filing = scope.filing
    for copy, sources in repeated(filing).items():
        if copy.scope is scope:
            yield Choice(_reading(copy, source, filing) for source in sources)
