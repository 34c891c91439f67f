"""What one miss says of another."""

from __future__ import annotations

import math
from collections import defaultdict

from tieout.checks.anatomy.scope import Filing
from tieout.checks.judge.judged import Judged
from tieout.checks.judge.shape import PLAIN_SLIP, is_near, odds_of_fit, odds_of_slip
from tieout.checks.judge.standing import source_of_trust
from tieout.checks.rules.claim import Stance
from tieout.model import Basis, Figure
from tieout.recompute.ranges import Range

_TO_CORROBORATE = 2.0  # odds against the second claim being mended by chance
_SCATTERED = 3  # rows, and as many columns
_ALIKE = 0.02
_MOST_WITNESSES = 8


def corroborate(unearned: list[Judged], accusing: list[Judged]) -> None:
    """A miss too weak to accuse alone may do so if its figure's correction also mends a second claim."""
    touching: dict[Figure, list[Judged]] = defaultdict(list)
    for one in (*accusing, *unearned):
        if one.claim.stance is Stance.DERIVES:
            for figure in (one.claim.figure, *one.claim.inputs):
                touching[figure].append(one)
    sure = set(accusing)
    for one in unearned:
        figure = one.claim.figure
        others = [other for other in touching[figure] if other is not one][:_MOST_WITNESSES]
        for other in others if is_near(one) and math.isfinite(one.plain.width) else ():
            # Two weak readings can be wrong together, as when both leave out the same adjustment.
            credible = other in sure or odds_of_slip(one) is not None
            if credible and _is_mended(other, one):
                one.aside, one.is_question = "", True
                one.trust = f"{source_of_trust(one)}; the same correction mends a second calculation"
                break


def _is_mended(other: Judged, by: Judged) -> bool:
    own, theirs = ({one.claim.figure, *one.claim.inputs} for one in (by, other))
    if own == theirs:  # the same equation, turned round
        return False
    reach = (by.plain.width + by.stated.width) / 2
    correction = {by.claim.figure: Range.around(by.plain.value, reach)}
    narrow = other.computed(correction).width < abs(other.plain.value - other.claim.figure.number)
    return narrow and other.holds_with(correction) and (not other.aside or odds_of_fit(other) >= _TO_CORROBORATE)


def excuse_odd_tables(accusing: list[Judged], filing: Filing) -> None:
    """A table that breaks its unprinted relations again and again was given the wrong ones."""
    tables: dict[object, list[Judged]] = defaultdict(list)
    for one in accusing:
        cell = filing.cells.get(one.claim.figure)
        if cell and one.claim.basis is Basis.INFERRED and (odds_of_slip(one) or 0) < PLAIN_SLIP:
            tables[cell.table].append(one)
    for misses in tables.values():
        rows, columns = zip(*(filing.cells[one.claim.figure][1:] for one in misses))
        # One wrong cell can break several relations along its own row or column.
        if min(len(set(rows)), len(set(columns))) >= _SCATTERED:
            for one in misses:
                one.aside = "its table breaks the relations that were found for it in many places"


def excuse_odd_rows(accusing: list[Judged], filing: Filing) -> None:
    """A row that breaks two unprinted relations, in ways that no one figure explains, has a rule of its own."""
    rows: dict[object, list[Judged]] = defaultdict(list)
    for one in accusing:
        cell = filing.cells.get(one.claim.figure)
        if cell and one.claim.basis is Basis.INFERRED and odds_of_slip(one) is None:
            rows[cell.table, cell.row].append(one)
    for misses in rows.values():
        linked = [(a, b) for a in misses for b in misses if a is not b and a.claim.figure in b.claim.inputs]
        shared = [(a, b) for a in misses for b in misses if a is not b and set(a.claim.inputs) & set(b.claim.inputs)]
        related = {one for pair in linked + shared for one in pair}
        if related and not any(_is_mended(b, a) for a, b in linked) and not _have_one_culprit(related):
            for one in related:
                one.aside = "this row breaks several of the relations that the others follow, and may have its own"


def _have_one_culprit(misses: set[Judged]) -> bool:
    """Whether they share an input and are all out in the same proportion, as one wrong input would make them."""
    if not set.intersection(*(set(one.claim.inputs) for one in misses)):
        return False
    sizes = [abs(math.log(abs(one.claim.figure.number / one.plain.value) or 1)) for one in misses if one.plain.value]
    return bool(sizes) and max(sizes) - min(sizes) < _ALIKE * max(sizes)
