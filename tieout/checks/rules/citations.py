"""Figures quoted from another exhibit, page or filing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from tieout.checks.anatomy.citations import Citation, citations
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.words import key_words, plain_words, same_number
from tieout.checks.formulas.trend_statements import trend_statements
from tieout.checks.rules.claim import Certainty, Choice, Claim, Reading, copy_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Basis, Figure, Gap, Row, Table
from tieout.recompute.expression import expr


@rule("cited-figure", on=citations)
def cited_figures(citation: Citation, scope: Scope) -> Iterator[Offer]:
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
    yield Choice(_by_row(citation, tables))
    rows = [row for table in tables for row in table.rows]
    pool = [figure for figure in printed if figure not in echoes]
    tied = {figure for figure in figures if (account := scope.filing.derived.get(figure)) and account.is_copy}
    claims = [claim for f in figures if f not in tied and (claim := _by_value(f, citation, rows, pool, scope))]
    yield Reading([replace(claim, basis=Basis.PRINTED) for claim in claims])
    settled = {figure.value for figure in (*echoes, *(claim.figure for claim in claims))}
    if left := tuple(f for f in figures if f.value not in settled and f not in scope.filing.derived):
        yield Gap(f"{source} is cited, but no figure in it could be tied to these", left[0].place, left)


def _is_echo(figure: Figure, quoting: set[Figure], scope: Scope) -> bool:
    """A figure is not confirmed by words that were themselves checked against it."""
    account = scope.filing.derived.get(figure)
    return account is not None and len(found := account.inputs) == 1 and found[0] in quoting


def _by_row(citation: Citation, tables: list[Table]) -> Iterator[Reading]:
    if not citation.rows or len({figure.value for figure in citation.figures}) < 2:
        return
    for table in tables:
        for at in range(len(table.columns)):
            theirs = {row.name.lower(): cell for row, cell in zip(table.rows, table.cells(at)) if cell and row.name}
            pairs = [(figure, theirs.get(row.name.lower())) for row, figure in zip(citation.rows, citation.figures)]
            certainty = Certainty.LIKELY if len(table.columns) < 3 else Certainty.GUESS
            yield Reading([Claim(figure, expr(source), Basis.PRINTED) for figure, source in pairs if source], certainty)


def _by_value(figure: Figure, citation: Citation, rows: list[Row], pool: list[Figure], scope: Scope) -> Claim | None:
    words = key_words(plain_words(citation.label)) - {"selected"}
    labelled = [
        (theirs, row) for row in rows if words and (theirs := key_words(plain_words(row.label.text)) - {"selected"})
    ]
    alike = [cell for theirs, row in labelled if theirs <= words or words <= theirs for cell in row.figures]
    near = [source for source in pool if abs(source.number - figure.number) <= figure.unit and len(figure.digits) > 1]
    for source in (*alike, *near):
        if source.decimals >= figure.decimals and same_number(figure, source):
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
            nearest = min(theirs_stated, key=lambda source: abs(source.number - figure.number))
            return copy_of(figure, nearest, subject=f"the trend cited from {citation.source}")
    return None


def _agree_scaled(figure: Figure, source: Figure) -> bool:
    """One exhibit may be in thousands."""
    return any(
        abs(figure.number - source.number * scale) <= max(figure.unit, source.unit * scale) for scale in (1000, 0.001)
    )
