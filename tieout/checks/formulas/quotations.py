"""What a quoted figure's source comes to in the quoting exhibit's own units."""

from __future__ import annotations

import math
from statistics import median

from tieout.checks.anatomy.citations import Citation, Quoted
from tieout.checks.anatomy.exhibits.timeline import RATE_OR_FACTOR
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.sources import GREATEST_RATIO, Source
from tieout.checks.formulas.trend_statements import trend_statements
from tieout.model import Figure, Kind
from tieout.recompute.expression import Expr, expr

# In powers of ten.
_THOUSANDS_OR_MILLIONS = (3, 6)
_PER_CENT = 2


def restated(source: Source) -> dict[Quoted, Expr]:
    """The cells in the quoted figures' units: 8.7% as 1.087, or dollars as thousands."""
    ours = median(abs(quoted.figure.number) for quoted in source.cells)
    theirs = median(abs(cell.number) for cell in source.cells.values())
    places = round(math.log10(ours / theirs)) if ours and theirs else 0
    cells = {quoted: expr(cell) for quoted, cell in source.cells.items()}
    first, cell = next(iter(source.cells.items()))
    from_percent = cell.kind is Kind.PERCENT
    if first.figure.kind is cell.kind:
        is_scaled = cell.kind is Kind.NUMBER and abs(places) in _THOUSANDS_OR_MILLIONS
    else:
        rate, factor = (theirs, ours) if from_percent else (ours, theirs)
        if rate + RATE_OR_FACTOR < factor < GREATEST_RATIO:
            return {quoted: 1 + term if from_percent else term - 1 for quoted, term in cells.items()}
        is_scaled = places == (_PER_CENT if from_percent else -_PER_CENT)
    if not is_scaled:
        return cells
    return {quoted: term * 10**places if places > 0 else term / 10**-places for quoted, term in cells.items()}


def cited_trends(citation: Citation, scope: Scope) -> list[Figure]:
    """If it quotes a trend from an earlier filing, the trends that that filing states."""
    figure = citation.figures[0]
    if not citation.of_filing or figure.number >= RATE_OR_FACTOR:
        return []
    if not any(statement.figure is figure and statement.is_cited for statement in trend_statements(scope)):
        return []
    files = {section.blocks[0].place.file for section in citation.reference.found if section.blocks[0].place}
    statements = (one for file in sorted(files) for one in trend_statements(scope.filing.by_file[file]))
    return [statement.figure for statement in statements if not statement.is_factor]
