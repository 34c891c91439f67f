"""A table's totals as a tree: which lines each one covers, and which unlabelled lines are totals.

Labels and position give the candidates, and the figures choose among them, as they do for a reader. Whether a total
that then fails to add up is wrong is for the judge.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from tieout.checks.anatomy import vocabulary
from tieout.checks.anatomy.line import Line, Nature, Part, Role, View
from tieout.checks.anatomy.statistic import year_span

# Powers of ten against chance, after allowing for all that was tried, that a set of parts needs to be believed.
_ODDS_IF_NAMED, _ODDS_IF_UNNAMED = 1.0, 4.0
_NEARLY_ALL = 0.7  # of the odds that a perfect fit would have: with so much, no other parts are tried
_SLIP_COST = 1.7  # a figure of six digits has some fifty one-digit slips
_INDENT = 4.0  # points: labels that start closer than this are flush
_MOST_FIELDS = 24  # more say nothing new about which lines a total covers
_MOST_LINES = 60  # in a longer table, only its last line may be a total without a label
_MOST_PICKED = 9  # of the nearest lines, for trying every subset and every sign
_ADDED = (Role.ITEM, Role.TOTAL, Role.SELECTION)
_LONGEST_RUN = 240  # lines back, for trying every run of the last so many
_PATTERNS = (2, 3, 4)  # columns to a group, where a total across takes one of each group
_REPEAT_SHARE = 0.25  # of its odds, for a named total that merely repeats one of its lines
_SHARPLY = 4  # times its rounding: a wrong digit's place must be larger, or any gap would look like one
_TINY = 1e-9  # keeps logarithms finite, and float noise from deciding a fit
# To break ties: fewer deductions first, and then more lines, since a total covers those that are nil as well.
_PER_DEDUCTION, _PER_LINE, _TIE_PLACES = 1e-3, 1e-7, 6


class _Fit(NamedTuple):
    odds: float
    parts: list[Part]
    tried: int


def find_parts(view: View) -> None:
    if view.is_across and not any(line.is_named_total for line in view.lines):
        return  # columns that add up with no word of it are found with the other unprinted relations
    addends = [line for line in view.lines if line.role in _ADDED and line.figures]
    may_be_totals = [line for line in addends if line.is_named_total or _may_be_unnamed_total(line, addends, view)]
    if not may_be_totals:
        return
    fields = [field for field in view.values if field.nature not in (Nature.SPREAD, Nature.FACTOR)]
    if not fields:
        return
    fields.sort(key=lambda field: -len(field.figures))
    sums = _Sums(addends, fields[:_MOST_FIELDS])
    # A line that a named total adds to its neighbours is not also their total.
    named = [line for line in addends if line.is_named_total]
    peers: dict[Line, set[Line]] = {}
    for line, fit in _fits(named, addends, {}, sums, view) if len(may_be_totals) > len(named) else ():
        covers = {part.line for part in fit.parts if fit.odds > 0 or line.left_out}
        peers |= dict.fromkeys(covers, covers)
    for line, fit in _fits(may_be_totals, addends, peers, sums, view):
        line.role, line.parts, line.tried = Role.TOTAL, fit.parts, fit.tried
        line.is_excerpt = vocabulary.has(view.table.wording, "role.excerpt")


def _fits(
    candidates: list[Line], addends: list[Line], peers: dict[Line, set[Line]], sums: _Sums, view: View
) -> Iterator[tuple[Line, _Fit]]:
    covered: set[Line] = set()
    for line in candidates:
        at = sums.rows[line]
        earlier = [other for other in addends[:at] if line.key is None or other.key == line.key]
        fit = _best_fit(line, earlier, addends[at + 1 :], covered, sums, view)
        if fit and (line.is_named_total or not any(part.line in peers.get(line, ()) for part in fit.parts)):
            if fit.odds > 0 or vocabulary.is_only(line.label, "role.whole"):
                covered |= {part.line for part in fit.parts}
            yield line, fit


def _may_be_unnamed_total(line: Line, addends: list[Line], view: View) -> bool:
    if view.is_across or line.period is not None or line.role is Role.SELECTION:
        return False
    if len(addends) > _MOST_LINES and (line is not addends[-1] or not _is_largest(line, view)):
        return False
    if _is_worded(line):
        return True
    coded = any(line.cells[field.index] for field in view.fields if not field.has_values)
    return line is addends[-1] and not line.label and not coded


def _is_largest(line: Line, view: View) -> bool:
    field = max(view.values, key=lambda field: abs(cell.number) if (cell := line.at(field)) else 0, default=None)
    own = field and line.at(field)
    return bool(field and own and all(abs(cell.number) <= abs(own.number) for cell in field.figures))


def _is_worded(line: Line) -> bool:
    return sum(map(str.isalpha, line.label)) > 2


def _best_fit(
    line: Line, earlier: list[Line], later: list[Line], covered: set[Line], sums: _Sums, view: View
) -> _Fit | None:
    uncovered = [other for other in earlier if other not in covered]
    if not line.is_named_total:
        if len(uncovered) < 2 or sums.most_odds(line) < _ODDS_IF_UNNAMED:
            return None
        fits = _other_fits(line, earlier, uncovered, sums, view) if line.label else [sums.fit(line, uncovered, 1)]
        best = max(fits, key=lambda fit: fit.odds)
        return best if best.odds >= _ODDS_IF_UNNAMED else None
    candidates = _usual_parts(line, uncovered, later, view)
    first = 1 if candidates and _is_plain(line, candidates[0], view) else 2
    usual = [sums.fit(line, lines, rank) for rank, lines in enumerate(candidates, first)]
    best = max(usual, key=lambda fit: fit.odds, default=_Fit(-math.inf, [], 1))
    if best.odds < _NEARLY_ALL * sums.most_odds(line):
        others = [fit for fit in _other_fits(line, earlier, uncovered, sums, view) if fit.odds >= _ODDS_IF_NAMED]
        best = max([best, *others], key=lambda fit: fit.odds)
    if usual and (left_out := _one_left_out(line, usual[0], best)):
        line.left_out = left_out
        return usual[0]
    if best.odds > 0:
        return best
    return usual[0] if usual and usual[0].parts[0].line.index < line.index else None


def _is_plain(line: Line, lines: list[Line], view: View) -> bool:
    """A bare "Total" under the whole of one even list, which can mean nothing else."""
    whole = not view.is_across and len(lines) == line.index - sum(
        not other.figures for other in view.lines[: line.index]
    )
    even = len({(other.role, other.group, round(other.indent / _INDENT)) for other in lines}) == 1
    return whole and even and len(lines) > 1 and vocabulary.is_only(line.label, "role.whole")


def _one_left_out(line: Line, usual: _Fit, best: _Fit) -> Line | None:
    """Under a plain "Total", a line that is left out though nothing sets it apart from the rest."""
    missing = [part.line for part in usual.parts if part not in best.parts]
    if len(missing) != 1 or len(best.parts) != len(usual.parts) - 1 or not vocabulary.is_only(line.label, "role.whole"):
        return None
    other = missing[0]
    peers = {(part.line.group, round(part.line.indent / _INDENT), len(part.line.figures)) for part in usual.parts}
    opening = other is usual.parts[0].line and other.period is None
    return other if len(peers) == 1 and other.role is Role.ITEM and not opening and best.odds > 0 else None


def _usual_parts(line: Line, uncovered: list[Line], later: list[Line], view: View) -> list[list[Line]]:
    """What a reader would take a total to cover, the likeliest first."""
    if span := year_span(line.label):
        inside = [other for other in uncovered if other.period and span[0] <= other.period < span[1] + 1]
        if inside:
            return [inside]
    last_total = max((at for at, other in enumerate(uncovered) if other.role is Role.TOTAL), default=-1)
    since = uncovered[last_total + 1 :]
    kinds = {figure.kind for figure in line.figures}
    since, uncovered, later = (
        [other for other in some if any(figure.kind in kinds for figure in other.figures)]
        for some in (since, uncovered, later)
    )
    chosen = [other for other in since if other.role is not Role.SELECTION]
    in_group = [other for other in since if other.group == since[-1].group]
    following = later[: next((at for at, other in enumerate(later) if other.is_named_total), len(later))]
    candidates = [chosen, since, uncovered, in_group, following if not since or view.is_across else []]
    candidates += [since[::-1][step - 1 :: step][::-1] for step in _PATTERNS if view.is_across]
    distinct = [list(lines) for lines in dict.fromkeys(map(tuple, candidates)) if len(lines) > 1]
    return distinct + [since] * (len(since) == 1)


def _other_fits(line: Line, earlier: list[Line], uncovered: list[Line], sums: _Sums, view: View) -> Iterator[_Fit]:
    """The last so many lines, whether subtotals or their items; then any of the nearest, and with any signs."""
    leaves = [other for other in earlier if other.role is not Role.TOTAL]
    for lines in [uncovered] + [leaves] * (leaves != uncovered):
        if len(lines) > 1:
            lines = lines[-_LONGEST_RUN:]
            yield sums.best(line, lines, np.triu(np.ones((len(lines), len(lines))))[:-1] * _signs(lines))
    nearest = uncovered[-_MOST_PICKED:]
    if len(nearest) > 1 and not view.is_across and nearest[-1].period is None:
        yield sums.best(line, nearest, _signed_runs(len(nearest)))
    if len(nearest) > 2:
        yield sums.best(line, nearest, _subsets(len(nearest)))


def _signs(lines: list[Line]) -> Any:
    """Deductions are often printed as positives."""
    deducted = [vocabulary.starts_with(line.label, "role.deduction") for line in lines]
    return np.array([-1 if less and line.figures[0].number >= 0 else 1 for less, line in zip(deducted, lines)])


@cache
def _subsets(count: int) -> Any:
    return np.array([picks for picks in product((0, 1), repeat=count) if sum(picks) > 1])


@cache
def _signed_runs(count: int) -> Any:
    """The last so many lines, the first of them added and each of the rest added or taken away."""
    runs = [
        (0,) * skip + (1, *signs) for skip in range(count - 1) for signs in product((1, -1), repeat=count - skip - 1)
    ]
    return np.array(runs)


class _Sums:
    """The table as an array, to try many sets of parts at once."""

    def __init__(self, lines: list[Line], fields: list[Line]) -> None:
        self.rows = {line: at for at, line in enumerate(lines)}
        cells = [[line.at(field) for field in fields] for line in lines]
        self.values = np.array([[cell.number if cell else 0.0 for cell in row] for row in cells])
        self.units = np.array([[10.0**-cell.precision if cell else 0.0 for cell in row] for row in cells])
        # 1,500,000 has two digits that could agree by chance, not seven.
        self.digits = np.array([[len(cell.digits.rstrip("0")) if cell else 0 for cell in row] for row in cells])

    def most_odds(self, line: Line) -> float:
        return float(np.maximum(self.digits[self.rows[line]] - 0.5, 0).sum())

    def fit(self, line: Line, lines: list[Line], tried: int) -> _Fit:
        return self.best(line, lines, _signs(lines)[None], tried)

    def best(self, line: Line, lines: list[Line], choices: Any, tried: int = 0) -> _Fit:
        """Each choice gives every line a sign, or 0 to leave it out."""
        at, rows = self.rows[line], [self.rows[other] for other in lines]
        stated, unit, values = self.values[at], self.units[at], self.values[rows]
        taken = np.abs(choices)
        reach = (taken @ self.units[rows] + unit) / 2 + _TINY
        gap = np.abs(choices @ values - stated)
        precision = np.log10((np.abs(stated) + _TINY) / (2 * reach))
        odds = np.maximum(np.minimum(self.digits[at] - 0.5, precision), 0)
        # A figure that merely repeats one of the lines says little about the others.
        repeats = (taken @ (values != 0) < 2) | (taken @ (values == stated) > 0)
        share = _REPEAT_SHARE if line.is_named_total and len(choices) == 1 else 0
        odds = np.where(repeats, odds * share, odds)
        place = 10 ** np.floor(np.log10(np.maximum(gap + reach, _TINY)))
        slipped = (np.abs(gap - np.round(gap / place) * place) <= reach) & (place > _SHARPLY * reach)
        scores = np.where(gap <= reach, odds, slipped * np.maximum(odds - _SLIP_COST, 0)).sum(axis=1)
        tried = tried or len(choices)
        plainness = np.round(scores - _PER_DEDUCTION * (choices < 0).sum(axis=1), _TIE_PLACES)
        best = int(np.argmax(plainness + _PER_LINE * taken.sum(axis=1)))
        parts = [Part(other, int(sign)) for other, sign in zip(lines, choices[best]) if sign]
        return _Fit(float(scores[best]) - math.log10(tried), parts, tried)
