"""What a formula's figures, taken together, show of the formula: units, caps, exceptions, and its reading."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from tieout.checks.anatomy.prose import sentences
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.formulas.printed import Formula
from tieout.checks.formulas.shorthand import with_changes_as_factors
from tieout.checks.rules.claim import Claim, Stance, best_reading, looks_like_slip, share_holding
from tieout.model import Kind, Severity
from tieout.recompute.expression import Expr, Operation

_EXCEPTION = r"\bcap|limited|adjust|select|judg|except|minimum|maximum|tempered|overrid"
_UNITS = r"%|percent|\bper\b|000|thousand|month|\bdays?\b"


def in_its_units(claims: list[Claim], wording: str) -> list[Claim]:
    """A formula may leave out a change of unit that the whole column shows: per 100, thousands, months."""
    if share_holding(claims) >= 0.5:
        return claims
    first = claims[0]
    changes: list[Callable[[Expr], Expr]] = []
    if (
        first.figure.kind is Kind.PERCENT
        and isinstance(first.expression, Operation)
        and first.expression.operator in "/*^"
    ):
        changes.append(lambda factor: factor - 1)
    if any(figure.date for figure in first.inputs):
        changes += [lambda years: years * 12, lambda years: years * 365.25]
    if len(claims) > 1 or re.search(_UNITS, wording, re.I):
        changes += [lambda x: x * 100, lambda x: x / 100, lambda x: x * 1000, lambda x: x / 1000]
    converted = [[replace(claim, expression=change(claim.expression)) for claim in claims] for change in changes]
    for readings in zip(*(with_changes_as_factors(claim.expression) for claim in claims)):
        converted.append([replace(claim, expression=reading) for claim, reading in zip(claims, readings)])
    best = best_reading([claims, *converted])
    return best if share_holding(best) > 0.5 else claims


def excuse_caps(claims: list[Claim], scope: Scope) -> None:
    """Figures held at the top or the bottom of their column, where the formula would pass it."""
    for extreme, sign, word in ((max, 1, "capped at"), (min, -1, "held at a floor of")):
        bound = extreme(claim.figure.value for claim in claims)
        held = [claim for claim in claims if claim.figure.value == bound]
        beyond = [c for c in held if not c.holds and sign * (c.computed().value - c.figure.number) > 0]
        others = [claim for claim in claims if claim not in held]
        evident = bound == (sign > 0) or (len(beyond) > 1 and len(others) > 1)
        evident = evident or (bool(beyond) and bound in _bounds_named(scope).get(held[0].figure.place.page, ()))
        if evident and (share_holding(others) >= 0.7 or (not others and "^ 0.5" in claims[0].expression.sentence())):
            for claim in beyond:
                claim.excuse = f"it is {word} {claim.figure.text}, which the formula does not say"


@once
def _bounds_named(scope: Scope) -> dict[int | None, set[Decimal]]:
    """By page, the figures in sentences about a minimum or a maximum."""
    found: dict[int | None, set[Decimal]] = {}
    for sentence in sentences(scope):
        if sentence.passage.figures and sentence.has(r"\b(?:minimum|maximum|min|max|cap(?:ped)?|floor|limited)\b"):
            for figure in sentence.passage.figures:
                found.setdefault(figure.place.page, set()).add(figure.value)
    return found


def excuse_footnoted(claims: list[Claim], scope: Scope) -> None:
    """A figure with a mark, where the note for that mark tells of an exception."""
    for claim in (claim for claim in claims if not claim.holds):
        place = claim.figure.place
        if mark := re.match(r"[^\s*†‡#]* ?([*†‡#]+)(?!\S)", place.context[place.offset :]):
            notes = (s for s in sentences(scope) if s.passage.place and s.passage.place.page == place.page)
            if any(note.text.startswith(mark[1]) and note.has(_EXCEPTION) for note in notes):
                claim.excuse = "its footnote makes it an exception"


def confirm(claims: list[Claim], formula: Formula) -> None:
    """A reading in doubt is borne out by the rows that obey it, and can then question a row that does not."""
    doubted = [claim for claim in claims if claim.stance is Stance.TENTATIVE]
    shown = {
        claim.figure.value for claim in doubted if claim.holds and claim.is_telling and len(claim.figure.digits) > 2
    }
    if len(shown) >= 3 and share_holding(doubted) >= 0.75:
        for claim in doubted:
            if claim.holds or formula.certain or looks_like_slip(claim.figure, claim.computed().value):
                claim.stance, claim.ceiling = Stance.DERIVES, Severity.WARNING
