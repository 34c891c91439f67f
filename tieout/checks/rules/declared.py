"""The formulas that the user declares in tieout.toml."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from tieout.checks.anatomy.scope import Scope
from tieout.checks.formulas.check import Check
from tieout.checks.formulas.declared import declared_formulas
from tieout.checks.formulas.formula import Formula
from tieout.checks.formulas.grammar import FormulaError
from tieout.checks.rules.claim import Certainty, Choice, Reading
from tieout.checks.rules.formulas import column_choice, line_choice
from tieout.checks.rules.rule import Offer, Rule, rule
from tieout.model import Basis, Gap, Place


@rule("declared-check", on=lambda scope: list[Check]())
def declared_check(check: Check, scope: Scope) -> Iterator[Offer]:
    """A column or a line is what a `[[check]]` in tieout.toml says.

    A check that matches nothing, or names something that its page lacks, makes the audit incomplete.

    Example: 5,500 in column (3) where (1) is 5,000, (2) is 1.010, and a check says "(3) = (1) x (2)".
    """
    whole = Place(scope.document.file)
    try:
        pages = [(found, other) for other in scope.filing.scopes for found in declared_formulas(check, other)]
    except FormulaError as error:
        yield _not_made(check, error, whole)
        return
    if not pages:
        yield _not_made(check, f"the filing has no {check.where}", whole)
    elif not any(formulas for formulas, _ in pages):
        yield _not_made(check, f"no one column or line there is {check.formula.partition('=')[0].strip()}", whole)
    for formulas, other in pages:
        yield from _on_page(check, formulas, other)


def _on_page(check: Check, formulas: list[Formula], scope: Scope) -> Iterator[Offer]:
    """Another table of the page may repeat the result without its inputs, so one that binds is enough."""
    choices, faults = [], []
    for formula in formulas:
        try:
            choices.append(_choice(formula, scope))
        except FormulaError as error:
            faults.append(_not_made(check, error, formula.place))
    for choice in choices:
        yield Choice(_certain(choice.readings, check), rivals=_certain(choice.rivals, check), nearest=choice.nearest)
    yield from () if choices else faults[:1]


def _choice(formula: Formula, scope: Scope) -> Choice:
    choice = line_choice(formula, scope) if formula.line else column_choice(formula, scope)
    choice.readings = list(choice.readings)
    if any(claim.figure in claim.inputs and claim.is_copy for claim in choice.readings[0].claims):
        raise FormulaError("it compares a figure with itself")
    return choice


def _certain(readings: Iterable[Reading], check: Check) -> Iterator[Reading]:
    for reading in readings:
        series = (check, reading)
        claims = [replace(claim, basis=Basis.KNOWN, series=series) for claim in reading.claims]
        yield replace(reading, claims=claims, certainty=Certainty.CERTAIN)


def _not_made(check: Check, reason: object, place: Place) -> Gap:
    return Gap(f"{check} could not be made: {reason}", place, fault=True)


def declaring(checks: Sequence[Check]) -> Rule:
    """The rule for these checks. Each is put to the whole filing, once."""
    return replace(declared_check, subjects=lambda scope: checks if scope is scope.filing.scopes[0] else ())
