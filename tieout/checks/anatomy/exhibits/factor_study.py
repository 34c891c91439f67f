"""Excess loss factors by limit and hazard group, and how each column is made from the others."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import Any

import numpy as np

from tieout.checks.anatomy.exhibits.hazard_table import GROUP, group_order
from tieout.checks.anatomy.prose import is_aside, sentences
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.vocabulary import leads_to
from tieout.checks.anatomy.words import same_number
from tieout.model import Figure, Kind, Passage, Place, Table

_MOST = 0.75  # of the limits: enough to tell how a column is made, with room for slips
# What a load may be capped at, as a share of the factor: the likeliest first.
_CAPS = (None, 0.5, 0.25, 1.0, 0.1, 0.2, 0.3, 1 / 3, 0.4, 0.6, 2 / 3, 0.75)
_NEARLY_ALL = 0.9  # of the limits, for a cost ratio that no printed figure vouches for
_FEWEST_LIMITS = 4  # that two columns must share, to be compared
_EXACT_BONUS = 10  # exact agreement counts one part in so many, and so only breaks ties
_LEAST_RATIO, _GREATEST_RATIO = 0.2, 2  # a printed figure outside these is no cost ratio
_GREATEST_UNPRINTED = 0.97  # columns nearer than this may be neighbouring groups, or two years' factors
_NEAR_RATIO = 0.02  # a printed ratio is tried only if the columns roughly bear it out
INFERRED_REACH = 0.001  # how closely three-place factors pin down a cost ratio that is not printed
_MOST_SCALINGS = 8  # printed ratios that are tried together with a load
_GREATEST_LOAD = 0.05  # a wider gap between two columns is no risk load
_LOAD_REACH = 0.75  # of the source's last place, for its rounding and a scaling's
_LOADED = 0.85  # of the limits: a load has a size and a cap to choose, so more must agree
_SAME_SIZE = 3  # a figure this many times the constant in use is some other quantity
_MOST_TABLES = 12  # the search is quadratic, and a study is a few tables
_IN_ORDER = 0.85  # of the steps between limits, with room for a slip
_ROUND = 0.9  # of the limits, which are multiples of five
_NEW_FAMILY = 0.8  # ratios rise with the group, so a column this far below the last begins again
_USUAL_GROUPS = (4, 7, 9)  # the numbers of hazard groups that bureaus have used
_NOISE = 1e-9  # of floating point

_TOPIC = re.compile(r"excess (?:loss|ratio|pure|factor|premium)|\belp*fs?\b|hazard")
_CHANGE = re.compile(r"change|chg|%", re.I)
_PROPOSED = re.compile(r"proposed|indicated|revised", re.I)
_PRIOR = re.compile(r"prior|previous|expiring", re.I)


@dataclass(eq=False)
class FactorColumn:
    table: Table
    index: int
    cells: dict[Figure, Figure]  # by the figure of the limit
    values: Any  # arrays over all the limits in the study, NaN where it has none
    units: Any
    source: FactorColumn | None = None
    copied: bool = False
    cost_ratio: Figure | float | None = None
    load: tuple[Figure | float, float | None] | None = None  # flat amount, and cap as a share of the factor
    change: tuple[FactorColumn, FactorColumn, str] | None = None  # new, prior, form
    role: str = ""  # "new" or "prior" in a comparison

    @property
    def heading(self) -> str:
        return self.table.columns[self.index].heading.text

    @property
    def group(self) -> str:
        named = re.search(rf"(?:HG|[Gg]roup|GROUP) ?({GROUP})\b(?! ?[a-z])", self.heading)
        lone = re.findall(rf"(?<!\S){GROUP}(?!\S)", self.heading)
        return named[1] if named else lone[-1] if lone else ""

    def at(self, limit: Figure) -> Figure | None:
        return self._by_value.get(limit.value)

    def __post_init__(self) -> None:
        self._by_value = {limit.value: cell for limit, cell in self.cells.items()}

    @cached_property
    def falls(self) -> bool:
        values = self.values[~np.isnan(self.values)]
        steps = np.diff(values)
        rises = np.sum(steps > 0)
        steady = np.mean(steps < 0) > 0.5 and rises <= max((1 - _MOST) * len(steps), 1)  # one rise may be a slip
        return bool(steady and 0 < np.median(values) < 1)


@dataclass(eq=False)
class FactorStudy:
    columns: list[FactorColumn]
    families: list[list[FactorColumn]] = field(default_factory=list)  # not derived; least hazardous group first

    @property
    def place(self) -> Place:
        return self.columns[0].table.place

    def name(self, column: FactorColumn) -> str:
        """Its hazard group, for a message."""
        origin = column.change[0] if column.change else column.source
        if origin and (name := self.name(origin)).startswith("group"):
            return name
        return f"group {column.group}" if column.group else f"column {column.index + 1}"

    def final_columns(self, role: str) -> list[FactorColumn]:
        """Its proposed factors, which are "new", or the "prior" ones that it compares them with."""
        compared = [column for column in self.columns if column.role == role]
        if compared or role == "prior":
            return compared
        used = {column.source for column in self.columns}
        return [column for column in self.columns if column not in used and column.falls and not column.change]


@once
def factor_studies(scope: Scope) -> list[FactorStudy]:
    """Tables with the same limits are one study: a step of the calculation may have a page to itself."""
    keyed = [(table, limits) for table in scope.tables if (limits := _limit_column(table, scope)) is not None]
    studies = []
    for start in range(0, len(keyed), _MOST_TABLES):
        columns = _columns(keyed[start : start + _MOST_TABLES])
        if any(column.falls for column in columns):
            _find_changes(columns)
            _find_sources([column for column in columns if column.falls and not column.change], scope)
            studies.append(FactorStudy(columns, _families(columns)))
    return studies


def _limit_column(table: Table, scope: Scope) -> int | None:
    if len(table.rows) < _FEWEST_LIMITS or any(row.period for row in table.rows):
        return None
    for index in {0, len(table.columns) - 1}:
        values = [figure.number for figure in table.figures(index)]
        rising = sum(a < b for a, b in pairwise(values))
        steady = max(rising, len(values) - 1 - rising) >= _IN_ORDER * (len(values) - 1)
        are_round = sum(value > 0 and value % 5 == 0 for value in values) >= _ROUND * len(values)
        if len(values) >= _FEWEST_LIMITS and steady and are_round:
            return index if _TOPIC.search(table.wording) or _TOPIC.search(scope.wording) else None
    return None


def _columns(keyed: list[tuple[Table, int]]) -> list[FactorColumn]:
    limits = sorted({figure.value for table, key in keyed for figure in table.figures(key) if figure.is_quantity})
    position = {limit: at for at, limit in enumerate(limits)}
    columns = []
    for table, key in keyed:
        for index in range(len(table.columns)):
            pairs = [(a, b) for a, b in zip(table.cells(key), table.cells(index)) if a and b]
            cells = dict(
                sorted(((a, b) for a, b in pairs if a.is_quantity and b.is_quantity), key=lambda p: p[0].value)
            )
            if index != key and len(cells) >= _FEWEST_LIMITS and any(cell.decimals for cell in cells.values()):
                values, units = np.full((2, len(limits)), np.nan)
                for limit, cell in cells.items():
                    values[position[limit.value]], units[position[limit.value]] = cell.number, cell.unit
                columns.append(FactorColumn(table, index, cells, values, units))
    return columns


def _share(target: FactorColumn, predicted: Any, reach: Any) -> Any:
    """Of the limits that both have, the share at which the prediction is right. Works on stacked predictions."""
    with np.errstate(invalid="ignore"):
        both = ~np.isnan(predicted + target.values)
        close = np.abs(predicted - target.values) <= (reach + target.units / 2) * (1 + _NOISE)
    shared = both.sum(axis=-1)
    return np.where(shared >= _FEWEST_LIMITS, close.sum(axis=-1) / np.maximum(shared, 1), 0.0)


def _score(target: FactorColumn, predicted: Any, reach: Any) -> Any:
    """Exact rows count again, so that the true source beats a neighbouring group that is merely close."""
    return _share(target, predicted, reach) + _share(target, predicted, 0) / _EXACT_BONUS


def _find_changes(columns: list[FactorColumn]) -> None:
    for target in columns:
        curves = [c for c in columns if c.table is target.table and c.falls and c is not target]
        if not curves and target.group:  # this year, last year and the change may each be a table
            curves = [c for c in columns if c.group == target.group and c.falls and c is not target][::-1]
        percent = next(iter(target.cells.values())).kind is Kind.PERCENT
        if len(curves) < 2 or (target.falls and not percent and not _CHANGE.search(target.heading)):
            continue
        values, units = np.array([c.values for c in curves]), np.array([c.units for c in curves])
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = values[:, None] / values[None, :]
            reach = ratio * (units[:, None] / values[:, None] + units[None, :] / values[None, :]) / 2
        forms = {
            "change": (ratio - 1, reach),
            "points": (100 * (ratio - 1), 100 * reach),
            "ratio": (ratio, reach),
        }
        scores = {form: _score(target, *predicted) for form, predicted in forms.items()}
        form = max(scores, key=lambda name: float((scores[name] * (1 - np.eye(len(curves)))).max()))
        np.fill_diagonal(scores[form], 0)
        first, second = np.unravel_index(scores[form].argmax(), scores[form].shape)
        if scores[form].max() >= _MOST:
            new, prior = curves[first], curves[second]
            if _age(new.heading) > _age(prior.heading):  # the headings have the last word on which is which
                new, prior = prior, new
            target.change, new.role, prior.role = (new, prior, form), "new", "prior"


def _age(heading: str) -> float:
    """Greater for the earlier column. NaN, and so neither, when the heading does not say."""
    if _PROPOSED.search(heading):
        return -math.inf
    if year := re.search(r"\b(?:19|20)\d\d\b", heading):
        return -float(year[0])
    return 0.0 if _PRIOR.search(heading) else math.nan


def _find_sources(curves: list[FactorColumn], scope: Scope) -> None:
    passages = [h for table in {c.table: None for c in curves} for h in table.headings]
    passages += [sentence.passage for sentence in sentences(scope)]
    printed = list({f.value: f for passage in reversed(passages) for f in passage.figures if f.is_quantity}.values())
    ratios = [f for f in printed if _LEAST_RATIO < f.number < _GREATEST_RATIO and f.value != 1 and f.decimals >= 2]
    unexplained = [curve for curve in curves if curve.role != "prior"]
    sources = list(unexplained)
    for target in unexplained:
        earlier = [s for s in sources[: sources.index(target)] if s.table is not target.table]
        exact = {s: float(_share(target, s.values, 0)) for s in earlier}
        best = max(exact, key=exact.__getitem__, default=None)
        if best and exact[best] >= 0.5 and _share(target, best.values, best.units) >= _MOST:
            target.source, target.copied = best, True
    sources = [source for source in sources if not source.copied]
    _find_cost_ratios(sources, ratios)
    _find_loads(sources, ratios, printed)


def _rough_ratio(target: FactorColumn, source: FactorColumn) -> float:
    """From the lower limits, whose factors have the most digits. NaN if the two share too few limits."""
    shared = ~np.isnan(source.values + target.values) & (source.values > 0)
    ratios = target.values[shared] / source.values[shared]
    return _at_lower_limits(ratios) if len(ratios) >= _FEWEST_LIMITS else math.nan


def _at_lower_limits(values: Any) -> float:
    """The median of the first half, or of the first three."""
    return float(np.median(values[: max(len(values) // 2, 3)]))


def _find_cost_ratios(curves: list[FactorColumn], ratios: list[Figure]) -> None:
    unprinted: dict[float, list[tuple[FactorColumn, FactorColumn]]] = defaultdict(list)
    for at, target in enumerate(curves):
        best = _MOST - _NOISE
        for offset, source in enumerate(curves):
            if source is target or source.source is target:
                continue
            rough = _rough_ratio(target, source)
            for ratio in (ratio for ratio in ratios if abs(ratio.number - rough) < _NEAR_RATIO):
                reach = ratio.number * source.units / 2 + source.values * ratio.unit / 2
                scaled = ratio.number * source.values
                score = _score(target, scaled, reach)
                if score > best:
                    best, target.source, target.cost_ratio = float(score), source, ratio
            reach = rough * source.units / 2 + source.values * INFERRED_REACH
            is_plausible = offset < at - 1 and _LEAST_RATIO < rough < _GREATEST_UNPRINTED
            if is_plausible and _share(target, rough * source.values, reach) >= _NEARLY_ALL:
                unprinted[at - offset].append((target, source))
    # An unprinted ratio must carry a whole block of groups.
    for distance, pairs in unprinted.items():
        pairs = [(target, source) for target, source in pairs if not target.source]
        if len(pairs) >= max(distance - 1, 2):
            ratio_value = round(median(_rough_ratio(target, source) for target, source in pairs), 4)
            for target, source in pairs:
                reach = source.units / 2 + source.values * INFERRED_REACH
                if _share(target, ratio_value * source.values, reach) >= _NEARLY_ALL:
                    target.source, target.cost_ratio = source, ratio_value


def _loaded(factor: Any, flat: float, cap: float | None) -> Any:
    return factor + (flat if cap is None else np.minimum(flat, cap * factor))


def _find_loads(curves: list[FactorColumn], ratios: list[Figure], printed: list[Figure]) -> None:
    found: dict[float, list[tuple[FactorColumn, FactorColumn, Figure | None]]] = defaultdict(list)
    scalings: list[Figure | None] = [None] if any(c.cost_ratio for c in curves) else [None, *ratios[:_MOST_SCALINGS]]
    for target in (curve for curve in curves if not curve.source):
        best, choice = _LOADED, None
        for source, ratio in ((s, r) for r in scalings for s in curves if s is not target and s.source is not target):
            factor = source.values * (ratio.number if ratio else 1)
            gaps = (target.values - factor)[~np.isnan(target.values + factor)]
            flat = round(_at_lower_limits(gaps), 3 if ratio else 4) if len(gaps) >= _FEWEST_LIMITS else 0
            if 2 * np.nanmin(target.units) <= flat < _GREATEST_LOAD:
                reach = _LOAD_REACH * source.units
                score = max(float(_share(target, _loaded(factor, flat, cap), reach)) for cap in _CAPS)
                if score > best:
                    best, choice = score, (flat, source, ratio)
        if choice:
            found[choice[0]].append((target, *choice[1:]))
    for flat, members in found.items():

        def fit(cap: float | None, flat: float = flat, members: Any = members) -> float:
            loaded = [(t, s, _loaded(s.values * (r.number if r else 1), flat, cap)) for t, s, r in members]
            return sum(float(_score(t, p, _LOAD_REACH * s.units)) for t, s, p in loaded)

        stated = next((figure for figure in printed if abs(figure.number - flat) < _NOISE), flat)
        cap = max(_CAPS, key=fit)
        for target, source, ratio in members:
            target.source, target.cost_ratio, target.load = source, ratio, (stated, cap)


def _families(columns: list[FactorColumn]) -> list[list[FactorColumn]]:
    runs: dict[tuple[Table, str], list[list[FactorColumn]]] = defaultdict(lambda: [[]])
    for column in columns:
        if column.falls and not column.source and not column.change:
            families = runs[column.table, column.role]
            last = families[-1]
            repeated = column.group and column.group in [other.group for other in last]
            drops = last and not column.group and np.nansum(column.values) < _NEW_FAMILY * np.nansum(last[-1].values)
            if repeated or drops:
                families.append([])
            families[-1].append(column)
    ordered = []
    for family in (family for families in runs.values() for family in families):
        sizes = [median(cell.number for cell in column.cells.values()) for column in family]
        ordered.append([family[index] for index in group_order([column.group for column in family], sizes)])
    return ordered


def is_by_hazard_group(family: list[FactorColumn]) -> bool:
    names = Counter(column.group for column in family)
    return len(family) > 1 and (max(names.values()) == 1 or len(family) in _USUAL_GROUPS)


def paired_cells(ours: list[FactorColumn], theirs: list[FactorColumn]) -> Iterator[tuple[FactorColumn, Figure, Figure]]:
    """Each of our columns and limits, with their figure for it, if both have the same groups."""
    for column, other in zip(ours, theirs) if len(ours) == len(theirs) else ():
        yield from ((column, limit, cell) for limit in column.cells if (cell := other.at(limit)))


def is_carried_over(study: FactorStudy, last_years: FactorStudy) -> bool:
    """Whether its prior factors are the ones that were prior last year too."""
    pairs = list(paired_cells(study.final_columns("prior"), last_years.final_columns("prior")))
    return bool(pairs) and all(same_number(column.cells[limit], cell) for column, limit, cell in pairs)


def named_constants(term: str, used: list[Figure | float], headings: list[Passage], scope: Scope) -> list[Figure]:
    """The figures that the words give for a constant of the vocabulary, besides those that the rows use."""
    printed = {one for one in used if isinstance(one, Figure)}
    sizes = {one.number if isinstance(one, Figure) else one for one in used}
    named = []
    for passage in (*headings, *(sentence.passage for sentence in sentences(scope))) if used else ():
        for start, _, figure in passage.spans():
            # A heading that multiplies by a figure printed nowhere else names it too.
            is_bare = passage in headings and not printed and figure.decimals > 1
            is_named = is_bare or leads_to(passage.text[:start], term)
            if is_named and figure not in printed and not is_aside(passage, figure):
                named.append(figure)
    return [f for f in dict.fromkeys(named) if any(1 / _SAME_SIZE < f.number / size < _SAME_SIZE for size in sizes)]
