"""A formula as found, and what it is the formula of."""

from __future__ import annotations

from dataclasses import dataclass, field

from tieout.checks.anatomy.outline import Line
from tieout.checks.formulas.grammar import Node
from tieout.checks.formulas.surroundings import Surroundings
from tieout.model import Place, Table

QUOTED = 120  # characters of a formula that a reason repeats


@dataclass(eq=False)
class Formula:
    text: str
    place: Place
    trees: list[Node] = field(default_factory=list)
    error: str | None = None
    certain: bool = True  # False if words qualify it, or it was only guessed to be a formula
    guessed: bool = False  # it was repaired, cut from its note's other words, or taken to another table
    is_bare: bool = False  # all figures, of which the small whole ones may be marks
    is_tentative: bool = False  # it is a formula only if all its terms are found on its page
    around: Surroundings = field(init=False)
    table: Table | None = None
    column: int | None = None  # with a table and no column, the heading does not show whose formula it is
    line: Line | None = None
    is_piecewise: bool = False  # each tree is for some of the rows, by a condition that was not understood
    years: range | None = None  # of the rows that it is for
    is_for_total: bool = False  # for its column's total alone
