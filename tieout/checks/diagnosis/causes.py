"""Why a figure is wrong. A cause is offered only when it reproduces what is printed."""

from __future__ import annotations

import math

from tieout.checks.anatomy.scope import Filing
from tieout.checks.anatomy.words import key_words
from tieout.checks.judge.variants import misworking, neighbours
from tieout.checks.rules.claim import Claim
from tieout.model import Figure

_SHIFTS = (-3, -2, -1, 1, 2, 3)  # places that a decimal point may slip by
_TELLING, _UNMISTAKABLE = 3, 6  # digits: with so many, an equal figure is no chance in its row, or anywhere


def cause_of(figure: Figure, value: float, claim: Claim, filing: Filing) -> str | None:
    """`value` is what the figure should be, and `claim` the main claim that shows it."""
    if claim.relation != "=" or not math.isfinite(value + figure.number):
        return None
    if claim.cause and claim.figure is figure:
        return claim.cause
    if figure.value and figure.show(figure.number) == figure.show(-value):
        return "the sign has slipped"
    worked = misworking(claim, filing) if claim.figure is figure else None
    return _carried_over(figure, filing) or worked or _miscopied(figure, value, filing)


def _miscopied(figure: Figure, value: float, filing: Filing) -> str | None:
    stated, meant = figure.show(figure.number), figure.show(value)
    shifted = (abs(figure.number - value * 10.0**k) <= figure.unit * max(10.0**k, 1) / 2 for k in _SHIFTS)
    if figure.is_quantity and figure.value and any(shifted):
        return "the decimal point has slipped" if len(figure.digits) > 1 else None
    if len(figure.digits) < _TELLING:
        return None
    if sum(a != b for a, b in zip(stated, meant)) == 2 and sorted(stated) == sorted(meant):
        return f"two digits of {meant} are transposed"
    for where, neighbour in neighbours(figure, filing):
        if neighbour.value == figure.value:
            return f"{figure.text} is the figure in the {where}"
    return None


def _carried_over(figure: Figure, filing: Filing) -> str | None:
    if len(figure.digits) < _TELLING or not figure.is_quantity:
        return None
    for scope in filing.by_file[figure.place.file].earlier:
        for other in scope.document.figures:
            if other.value == figure.value and _same_role(figure, other, filing):
                when = scope.document.identity.effective
                assert when
                effective = f"{when.month}/{when.day}/{when.year}"
                return f"{figure.text} is carried over from the filing effective {effective} ({other.place})"
    return None


def _same_role(figure: Figure, other: Figure, filing: Filing) -> bool:
    """In the same row or among the same words, so that it is not a coincidence of digits."""
    if len(figure.digits) >= _UNMISTAKABLE:
        return True
    own, theirs = filing.cells.get(figure), filing.cells.get(other)
    if own and theirs:
        rows = own.table.rows[own.row], theirs.table.rows[theirs.row]
        return (rows[0].name or rows[0].figures[0].text) == (rows[1].name or rows[1].figures[0].text)
    return not own and not theirs and bool(key_words(figure.place.context) & key_words(other.place.context))
