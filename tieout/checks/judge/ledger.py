"""The ledger: one row for each claim that was admitted. An engine picks the rows that fail."""

from __future__ import annotations

from fractions import Fraction

from tieout.checks.anatomy.scope import Filing
from tieout.checks.formulas.formula import QUOTED
from tieout.checks.judge.engines import Engine
from tieout.checks.judge.judged import Judged
from tieout.checks.judge.series import by_series, excuse_drift, hold_to_exactness, pin_shared_inputs
from tieout.checks.judge.variants import nearby_formula
from tieout.checks.rules.claim import Stance
from tieout.model import Basis, Entry, Figure
from tieout.model.audit import ledger_columns

_MOST = Fraction(2, 3)  # of a formula's rows


def judge(judged: list[Judged], engine: Engine, filing: Filing) -> list[Entry]:
    every_series = list(by_series(judged).values())
    columns = [series for series in every_series if len(series) > 2]
    for series in columns:
        pin_shared_inputs(series)
    derivations = _derivations({one.claim.figure for one in judged if not one.is_exact}, judged)
    for series in columns:
        hold_to_exactness(series, derivations)
    entries = [one.entry() for one in judged]
    failed = engine(ledger_columns(entries, described=False)) if entries else set()
    for row in failed:
        judged[row].failed = True
        entries[row] = judged[row].entry()
    derivations = _derivations({judged[row].claim.figure for row in failed}, judged)
    for series in every_series:
        excuse_drift(series)
        _doubt_ignored_formula(series, derivations, filing)
    return entries


def _derivations(figures: set[Figure], judged: list[Judged]) -> dict[Figure, list[Judged]]:
    """The claims that would verify each of the figures."""
    found: dict[Figure, list[Judged]] = {figure: [] for figure in figures}
    for one in judged:
        if one.claim.figure in found and one.claim.verifies:
            found[one.claim.figure].append(one)
    return found


def _doubt_ignored_formula(series: list[Judged], derivations: dict[Figure, list[Judged]], filing: Filing) -> None:
    """A formula that most rows ignore was probably misread, unless the rows show what they do instead."""
    failed = [one for one in series if one.failed and not one.aside and not one.excuse]
    claim = series[0].claim
    if len(failed) < 2 or len(failed) < _MOST * len(series):
        return
    if not claim.formula or claim.stance is not Stance.DERIVES:
        return
    if claim.basis is not Basis.PRINTED:  # a declared check cannot have been misread
        return
    otherwise = any(other.holds and not other.claim.is_copy for other in derivations[failed[0].claim.figure])
    explained = otherwise or nearby_formula(failed, filing)
    for one in failed:
        one.is_question = True
        if not explained:
            one.aside = f"read as {claim.formula[:QUOTED]}, its formula gives few of its figures, so it may be misread"
