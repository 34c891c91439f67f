"""Totals and subtotals, down and across."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from tieout.checks.anatomy.prose import latest_count
from tieout.checks.anatomy.rows import is_summary, is_total, items_in
from tieout.checks.anatomy.scope import Scope, tables
from tieout.checks.rules.claim import Claim, Stance, looks_like_slip, share_holding
from tieout.checks.rules.ratio_totals import RATIO, compounded, total_of_ratio
from tieout.checks.rules.rule import rule
from tieout.model import Basis, Figure, Gap, Kind, Row, Severity, Table
from tieout.recompute import average, total
from tieout.recompute.expression import Expr

# One policy may be counted under each of its coverages, and once in the total.
_COUNTED_ONCE = re.compile(r"polic(?:ies|y ?holders|y count)|insureds|vehicles|exposures?|car.years|risks", re.I)
_PLAIN = re.compile(
    r"(?:\(?\w\w?[.)] )?(?:(?:grand |sub-?)?totals?|all \w+)(?: \(\w+ (?:through|thru|to) \w+\))?\W*", re.I
)
_AVERAGE = re.compile(
    r"(?:(?:straight|simple|all.years?|weighted|wtd\.?|latest|last|\w+[- ](?:year|yr)s?\.?) )*"
    r"(?:average|avg\.?|mean)\W*",
    re.I,
)


def _is_item(row: Row) -> bool:
    return not is_total(row) and not _AVERAGE.fullmatch(row.label.text)


def _row_sets(rows: tuple[Row, ...], at: int) -> list[list[Row]]:
    """The rows that a total may be the total of, the likeliest first."""
    own = rows[at].period
    grouped = own is not None and any(row.period and row.period.value == own.value for row in rows[:at])
    above = [
        row
        for row in rows[max(at - 2000, 0) : at]
        if not grouped or (own and row.period and row.period.value == own.value)
    ]
    totals = [index for index, row in enumerate(above) if is_total(row)]
    since = [row for row in above[totals[-1] + 1 if totals else 0 :] if _is_item(row)]
    if _AVERAGE.fullmatch(rows[at].label.text) and (latest := latest_count(rows[at].label)):
        years = [row for row in above if row.period]
        years = sorted(years, key=lambda row: row.figures[0].number)[-latest[0] :]
        return [years] if len(years) == latest[0] > 1 else []
    sets = [since, [row for row in since if not is_summary(row)]]
    if totals:
        sets += [
            [above[totals[-1]], *since],
            [row for row in above if _is_item(row)],
            [above[i] for i in totals] + since,
        ]
    sets += [since[index + 1 :] for index, (a, b) in enumerate(pairwise(since)) if a.group != b.group][-4:]
    kinds = {figure.kind for figure in rows[at].figures}
    unlike = [index for index, row in enumerate(since) if kinds.isdisjoint(f.kind for f in row.figures)]
    sets += [since[unlike[-1] + 1 :]] if unlike else []
    end = next((index for index in range(at + 1, len(rows)) if is_total(rows[index])), len(rows))
    sets += [list(rows[at + 1 : end])] if not since else []
    return [list(found) for found in dict.fromkeys(map(tuple, sets)) if len(found) > 1]


def _is_whole(rows: list[Row], column: int) -> bool:
    """No item is missing from the column through being unreadable or out of place."""
    unread = any(re.search(r"[\d?]", row.texts.get(column, "")) or not row.placed for row in rows)
    between = any(
        len(note.figures) > 1 and not re.search("[a-z]{4}", note.text) for row in rows[:-1] for note in row.below
    )
    return not unread and not between and all(not (cell := row.cells[column]) or cell.is_quantity for row in rows)


def _is_additive(figure: Figure, items: list[Figure], table: Table, column: int) -> bool:
    """Under a ratio, a total is some kind of average and never a sum."""
    values = [item.number for item in items]
    if figure.kind is Kind.PERCENT or RATIO.search(table.columns[column].heading.text):
        return (
            abs(figure.number - sum(values)) < abs(figure.number - sum(values) / len(values)) / 2 and min(values) >= 0
        )
    if _COUNTED_ONCE.search(table.columns[column].heading.text) and max(values) <= figure.number < 0.9 * sum(values):
        return False
    return not min(values) <= figure.number <= max(values) or looks_like_slip(figure, sum(values))


@rule("total", on=tables)
def totals_down(table: Table, scope: Scope) -> Iterator[Claim | Gap]:
    """A total is the sum of the rows it covers. Under a ratio, it is their weighted average.

    Which rows a total covers is settled by the columns that do add up. Where nothing confirms the rows, or the
    weights of a ratio are not printed, the total is reported as not checked.

    Example: 1,450 under 500, 400 and 600.
    """
    for at, row in enumerate(table.rows):
        unlabelled = at == len(table.rows) - 1 > 2 and not row.name and len(row.figures) > 1
        if row.placed and (not _is_item(row) or unlabelled):
            cells = {c: f for c, f in enumerate(row.cells) if f and f.is_quantity and f not in scope.filing.derived}
            results = list(_summary_row(table, at, cells, total if is_total(row) or unlabelled else average))
            yield from (r for r in results if not unlabelled or (isinstance(r, Claim) and _stands(r)))


def _stands(claim: Claim) -> bool:
    """With no label to say that it is a total, the figures must."""
    long = len(claim.figure.digits.rstrip("0")) > 3
    return long and (
        claim.holds or (len(claim.figure.digits) > 5 and looks_like_slip(claim.figure, claim.computed().value))
    )


def _summary_row(
    table: Table, at: int, cells: dict[int, Figure], combine: Callable[[list[Figure]], Expr]
) -> Iterator[Claim | Gap]:
    row = table.rows[at]

    def sums(rows: list[Row]) -> dict[int, Claim]:
        items = {column: found for column in cells if len(found := items_in(rows, column)) > 1}
        return {
            c: Claim(cells[c], combine(found), Basis.PRINTED, series=(table, combine)) for c, found in items.items()
        }

    def support(claims: dict[int, Claim]) -> float:
        telling = [claim for claim in claims.values() if claim.figure.value]
        return sum(1.0 if c.holds else 0.5 * looks_like_slip(c.figure, c.computed().value) for c in telling)

    readings = [(rows, sums(rows)) for rows in _row_sets(table.rows, at)]
    if not readings:
        return
    rows, claims = max(readings, key=lambda reading: (support(reading[1]), _is_alike(reading[1])))
    if not support(claims) and row.label.text and not _PLAIN.fullmatch(row.label.text):
        # "Total expenses" may cover only the last few lines.
        tails = (list(sums(rows[-count:]).values()) for count in range(2, min(len(rows), 9)))
        if tail := next(filter(_is_borne_out, tails), None):
            column_of = {figure: column for column, figure in cells.items()}
            summed = (c for c in tail if c.holds or _is_additive(c.figure, c.inputs, table, column_of[c.figure]))
            yield from (replace(claim, ceiling=Severity.WARNING) for claim in summed)
            return
    holding = [column for column, claim in claims.items() if claim.holds]
    additive = [
        c for c in claims if c in holding or combine is average or _is_additive(cells[c], items_in(rows, c), table, c)
    ]
    confirmed = sum(len(cells[column].digits) for column in holding) >= 3 and 2 * len(holding) >= len(additive)
    unchecked = []
    for column, claim in claims.items():
        if column in holding:
            yield claim
        elif weighted := total_of_ratio(cells[column], rows, column, table, row):
            yield weighted
        elif (
            column in additive
            and _is_whole(rows, column)
            and _is_wrong(claim, row, rows, confirmed, len(additive), combine)
        ):
            yield claim
        else:
            unchecked.append(column)
    if len(unchecked) > 1 and not holding and (omission := _omission(claims, rows, unchecked, row)):
        yield omission
    elif unchecked:
        ratios = not any(column in additive for column in unchecked)
        reason = (
            "its weights are not printed" if ratios else "it is not the sum of the rows above it, and may cover others"
        )
        figures = tuple(cells[column] for column in unchecked)
        yield Gap(f'"{row.name[:60]}" was not checked: {reason}', figures[0].place, figures)


def _is_borne_out(claims: list[Claim]) -> bool:
    """Every column adds up, or all but one of three or more."""
    holding = sum(claim.holds and len(claim.figure.digits) > 2 for claim in claims)
    return holding > 0 and holding >= len(claims) - (len(claims) > 2)


def _is_alike(claims: dict[int, Claim]) -> bool:
    return bool(claims) and all(item.kind is claim.figure.kind for claim in claims.values() for item in claim.inputs)


def _is_wrong(claim: Claim, row: Row, rows: list[Row], confirmed: bool, columns: int, combine: object) -> bool:
    stated, computed = claim.figure.number, claim.computed().value
    slip = looks_like_slip(claim.figure, computed) and len(claim.figure.digits.rstrip("0")) > 3
    if combine is average:
        return slip and confirmed
    if confirmed or slip:
        return slip or 0.05 < abs(stated) / (abs(computed) or 1) < 20
    # Nothing else shows which rows are meant, so the label must, and the figure must be in the neighbourhood.
    alone = columns == 1 and len(rows) > 2 and len({other.group for other in rows}) == 1
    return alone and _PLAIN.fullmatch(row.label.text) is not None and abs(stated - computed) < 0.35 * abs(computed)


def _omission(claims: dict[int, Claim], rows: list[Row], columns: list[int], row: Row) -> Claim | None:
    """Every column's total leaves out the same row."""
    for left_out in rows if _PLAIN.fullmatch(row.label.text) and len(rows) < 200 else ():
        rest = [other for other in rows if other is not left_out]
        items = {column: found for column in columns if (found := items_in(rest, column))}
        short = [claims[c] for c, found in items.items() if Claim(claims[c].figure, total(found)).holds]
        if sum(len(claim.figure.digits) > 2 for claim in short) > 1:
            claim = short[0]
            claim.stance, claim.cause = Stance.DESCRIBES, f'the totals leave out "{left_out.name}"'
            return claim
    return None


@rule("total-across", on=tables)
def totals_across(table: Table, scope: Scope) -> Iterator[Claim]:
    """A column headed "Total" is the sum of the columns beside it, on every row.

    Which columns it covers is settled by the rows that do add up.

    Example: a total of 980 beside 400, 350 and 250.
    """
    count = len(table.columns)
    named = [
        at
        for at, column in enumerate(table.columns)
        if re.search(r"\b(?:sub)?totals?\b|\bsum\b", column.heading.text, re.I)
    ]
    if not named and any(re.search(r"\btotals?\W*$", line.text, re.I) for line in table.header):
        named = [count - 1]
    for column in named:
        kind = table.kind(column)
        body = [f for row in table.rows if (f := row.cells[column]) and not is_summary(row)]
        if kind not in (Kind.NUMBER, Kind.PERCENT) or 2 * sum(f in scope.filing.derived for f in body) > len(body):
            continue
        alike = [other for other in range(count) if other != column and table.kind(other) is kind]
        parts = max(
            _column_sets(alike, column, named),
            key=lambda some: _rows_adding_up(table, column, some),
            default=[],
        )
        claims = []
        for row in table.rows:
            figure, items = row.cells[column], [cell for other in parts if (cell := row.cells[other])]
            if figure and items and row.placed and all(cell.kind is kind for cell in (figure, *items)):
                whole = all(_is_whole([row], other) for other in parts) and (is_total(row) or not is_summary(row))
                stance = Stance.DERIVES if whole else Stance.TENTATIVE
                claim = Claim(figure, total(items), Basis.PRINTED, stance, series=(table, column))
                claims.append(claim if claim.holds else compounded(figure, items) or claim)
        shown = sum(len(claim.figure.digits) for claim in claims if claim.holds and len(claim.expression.terms) > 1)
        if share_holding(claims) >= 0.66 and shown >= 6:
            yield from claims


def _column_sets(alike: list[int], column: int, totals: list[int]) -> Iterator[list[int]]:
    """Runs of columns on either side of the total: all of them, every second or third, or the subtotals."""
    for side in ([c for c in alike if c < column][::-1], [c for c in alike if c > column]):
        pools = [
            side,
            [c for c in side if c not in totals],
            [c for c in side if c in totals],
            side[1::2],
            side[2::3],
        ]
        yield from (sorted(pool[:length]) for pool in pools for length in range(2, len(pool) + 1))


def _rows_adding_up(table: Table, column: int, parts: list[int]) -> int:
    count = 0
    for row in table.rows[:25]:
        if figure := row.cells[column]:
            items = [cell.number for other in parts if (cell := row.cells[other])]
            count += abs(sum(items) - figure.number) <= figure.unit * (len(items) + 1) / 2
            count += abs(sum(items) - figure.number) < figure.unit / 2
    return count
