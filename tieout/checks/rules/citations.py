"""Figures quoted from another exhibit, page or filing."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.citations import Citation, citations
from tieout.checks.anatomy.scope import Scope, key_words, plain_words
from tieout.checks.formulas.trend_statements import trend_statements
from tieout.checks.rules.claim import Claim, agree, best_reading, closest, copy_of, looks_like_slip, share_holding
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Figure, Gap, Row, Table


@rule("cited-figure", on=citations)
def cited_figures(citation: Citation, scope: Scope) -> Iterator[Claim | Gap]:
    """A figure quoted from another exhibit, page or filing agrees with its source.

    It is accused only where the source has the same row, the same label or, for a trend, no such trend at all.
    A source that was not supplied is listed, so that it can be asked for. Pages go by their printed numbers.

    Example: "Commission (Exhibit 4) 15.0%", where Exhibit 4 shows Commission as 15.5%.
    """
    source = citation.source
    if not citation.found:
        yield Gap(f"{source} is cited but was not supplied", citation.place, tuple(citation.figures), source)
        return
    figures = [figure for figure in citation.figures if figure.is_quantity]
    own = {scope.filing.cells[figure].table for figure in figures if figure in scope.filing.cells}
    tables = [table for section in citation.found for table in section.tables if table not in own]
    quoting = {*figures, *(cell for table in own for row in table.rows for cell in row.figures)}
    printed = [f for section in citation.found for f in section.figures() if f.is_quantity and f not in quoting]
    echoes = {figure for figure in printed if _is_echo(figure, quoting, scope)}
    claims = _by_row(citation, tables) or _by_values(
        figures, citation, tables, [f for f in printed if f not in echoes], scope
    )
    for claim in claims:
        claim.basis, claim.series = Basis.PRINTED, citation
        yield claim
    settled = {figure.value for figure in (*echoes, *(claim.figure for claim in claims))}
    if left := tuple(f for f in figures if f.value not in settled and f not in scope.filing.derived):
        yield Gap(f"{source} is cited, but no figure in it could be tied to these", left[0].place, left)


def _is_echo(figure: Figure, quoting: set[Figure], scope: Scope) -> bool:
    """A figure is not confirmed by words that were themselves checked against it."""
    claim = scope.filing.derived.get(figure)
    return claim is not None and len(found := claim.inputs) == 1 and found[0] in quoting


def _by_values(
    figures: list[Figure], citation: Citation, tables: list[Table], pool: list[Figure], scope: Scope
) -> list[Claim]:
    rows = [row for table in tables for row in table.rows]
    found = {figure: _by_value(figure, citation, rows, pool, scope) for figure in figures}
    claims = [claim for claim in found.values() if claim]
    if len(claims) >= max(3, 0.7 * len(figures)):  # the column is there, so a near miss in it is a slip
        for figure in (figure for figure in figures if not found[figure] and len(figure.digits) > 3):
            claims += [copy_of(figure, source) for source in pool if looks_like_slip(figure, source.number)][:1]
    return claims


def _by_row(citation: Citation, tables: list[Table]) -> list[Claim]:
    if not citation.rows or len({figure.value for figure in citation.figures}) < 2:
        return []
    readings = []
    for table in tables:
        for at in range(len(table.columns)):
            theirs = {row.name.lower(): cell for row, cell in zip(table.rows, table.cells(at)) if cell and row.name}
            pairs = [(figure, theirs.get(row.name.lower())) for row, figure in zip(citation.rows, citation.figures)]
            readings.append([copy_of(figure, source) for figure, source in pairs if source])
    best = best_reading(readings)
    return best if len(best) > 1 and share_holding(best) > 0.6 else []


def _by_value(figure: Figure, citation: Citation, rows: list[Row], pool: list[Figure], scope: Scope) -> Claim | None:
    words = key_words(plain_words(citation.label)) - {"selected"}
    labelled = [
        (theirs, row) for row in rows if words and (theirs := key_words(plain_words(row.label.text)) - {"selected"})
    ]
    alike = [cell for theirs, row in labelled if theirs <= words or words <= theirs for cell in row.figures]
    near = [source for source in pool if abs(source.number - figure.number) <= figure.unit and len(figure.digits) > 1]
    for source in (*alike, *near):
        if source.decimals >= figure.decimals and agree(figure, source):
            return copy_of(figure, source)
    same = [row for theirs, row in labelled if theirs == words]
    if len(same) == len(citation.figures) == 1 and (cells := [c for c in same[0].figures if c.kind is figure.kind]):
        scaled = any(_agree_scaled(figure, cell) for cell in cells)
        return None if scaled else copy_of(figure, cells[-1])
    if citation.of_filing and any(s.figure is figure and s.is_cited for s in trend_statements(scope)):
        files = {section.blocks[0].place.file for section in citation.found if section.blocks[0].place}
        theirs_stated = [
            s.figure for file in sorted(files) for s in trend_statements(scope.filing.by_file[file]) if not s.is_factor
        ]
        if theirs_stated and figure.number < 0.5:
            return closest(
                [copy_of(figure, source, subject=f"the trend cited from {citation.source}") for source in theirs_stated]
            )
    return None


def _agree_scaled(figure: Figure, source: Figure) -> bool:
    """One exhibit may be in thousands."""
    return any(
        abs(figure.number - source.number * scale) <= max(figure.unit, source.unit * scale) for scale in (1000, 0.001)
    )
