"""Runs the rules in order, and weighs each reading that they offer."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Iterator
from dataclasses import dataclass, field

from tieout.checks.anatomy.scope import Account, Filing, Scope
from tieout.checks.formulas.formula import QUOTED
from tieout.checks.judge.choice import Trial, choose
from tieout.checks.judge.corroboration import corroborate, excuse_odd_rows, excuse_odd_tables
from tieout.checks.judge.judged import Judged
from tieout.checks.judge.rivals import try_rivals
from tieout.checks.judge.standing import Support, may_verify, source_of_trust, standing, support
from tieout.checks.rules.claim import Certainty, Choice, Reading, Stance
from tieout.checks.rules.rule import Rule
from tieout.model import Basis, Gap, Place

_UNSURE = "its meaning is not certain, and read as {} it does not hold"
_OWN_RELATION = "these rows do not follow the relation that the rest of their column does, and may have their own"


@dataclass(eq=False)
class _Case:
    trial: Trial
    own: Support
    borne_out: bool = False
    unearned: list[Judged] = field(default_factory=list)  # misses that only lack the standing to accuse


class Hearing:
    def __init__(self, filing: Filing) -> None:
        self.filing = filing
        self.cases: list[_Case] = []
        self.gaps: list[tuple[str, Gap]] = []  # each with its rule

    def run(self, rule: Rule, scope: Scope) -> None:
        """A rule that crashes becomes a visible gap, and the rest go on."""
        try:
            subjects = list(rule.subjects(scope))
        except Exception as error:
            self._fault(rule, error, Place(scope.document.file))
            return
        for subject in subjects:
            try:
                for offer in rule.check(subject, scope):
                    self._take(rule.name, offer)
            except Exception as error:
                place = getattr(getattr(subject, "table", None) or subject, "place", None)
                self._fault(rule, error, place or Place(scope.document.file))

    def _fault(self, rule: Rule, error: Exception, place: Place) -> None:
        reason = f"not checked: rule {rule.name} failed ({type(error).__name__}: {error})"
        self.gaps.append((rule.name, Gap(reason, place, fault=True)))

    def _take(self, rule: str, offer: Reading | Choice | Gap) -> None:
        if isinstance(offer, Gap):
            self.gaps.append((rule, offer))
            return
        for trial in choose(offer if isinstance(offer, Choice) else Choice([offer])):
            for one in trial.judged:
                one.rule, one.series = rule, trial.reading if one.series is None else one.series
            try_rivals(trial, self.filing)
            is_plain = trial.reading.certainty is Certainty.CERTAIN and all(one.holds for one in trial.judged)
            case = _Case(trial, Support(len(trial.judged)) if is_plain else support(trial))
            case.unearned = [one for one in trial.judged if not one.holds and not one.aside]
            self._weigh(case, case.own)
            self.cases.append(case)
            self._account_for(case)

    def _weigh(self, case: _Case, siblings: Support) -> None:
        trial = case.trial
        case.borne_out = may_verify(trial, siblings)
        for one in case.unearned:
            one.trust, one.is_question = standing(one, trial, case.own, siblings, self.filing)
            one.aside = "" if one.trust or one.excuse else _reason_unsure(one, trial)

    def _account_for(self, case: _Case) -> None:
        """So that later rules leave alone what this one has derived."""
        derived = self.filing.derived
        for one in case.trial.judged:
            claim = one.claim
            accused = not one.holds and not one.aside and claim.stance is Stance.DERIVES
            if (accused or (one.holds and case.borne_out and claim.verifies)) and claim.figure not in derived:
                derived[claim.figure] = Account(claim.inputs, one.holds, claim.is_copy)

    def close(self) -> None:
        """Weigh again what other pages and other claims bear on."""
        kindred: dict[Hashable, list[_Case]] = defaultdict(list)
        for case in self.cases:
            if case.trial.reading.kin is not None:
                kindred[case.trial.judged[0].rule, case.trial.reading.kin].append(case)
        for cases in kindred.values():
            pooled = _pooled(cases)
            for case in cases if len(cases) > 1 else ():
                was_borne_out = case.borne_out
                self._weigh(case, pooled)
                case.borne_out |= was_borne_out
        unearned = [one for case in self.cases for one in case.unearned if one.aside]
        accusing = [one for case in self.cases for one in case.unearned if not one.aside]
        corroborate(unearned, accusing)
        excuse_odd_rows(accusing, self.filing)
        excuse_odd_tables(accusing, self.filing)

    def admitted(self) -> Iterator[Judged]:
        """The claims for the ledger. A reading that can neither verify nor accuse stays out of it."""
        for case in self.cases:
            if case.borne_out or any(not one.aside for one in case.unearned):
                for one in case.trial.judged:
                    one.trust = one.trust or source_of_trust(one)
                    yield one

    def unborne(self) -> Iterator[tuple[str, Gap]]:
        for case in self.cases:
            trial, first = case.trial, case.trial.judged[0]
            printed = first.claim.basis is Basis.PRINTED
            if not case.borne_out and (trial.unborne or printed):
                figures = tuple(one.claim.figure for one in trial.judged)
                missed = next((one.aside for one in trial.judged if one.aside and not one.holds), "")
                reason = trial.unborne or missed or "it has too few digits to tell a fit from chance"
                yield first.rule, Gap(reason, figures[0].place, figures)


def _pooled(cases: list[_Case]) -> Support:
    """A page that merely repeats another's figures adds nothing."""
    pooled = Support()
    for own in dict.fromkeys(case.own for case in cases):
        pooled = pooled.plus(own)
    return pooled


def _reason_unsure(one: Judged, trial: Trial) -> str:
    claim = one.claim
    if claim.basis is Basis.INFERRED and not claim.is_copy and not trial.unborne:
        return _OWN_RELATION
    return trial.unborne or _UNSURE.format((claim.formula or claim.expression.sentence())[:QUOTED])


def hear(rules: Iterable[Rule], filing: Filing, off: Container[str] = ()) -> tuple[list[Judged], list[Gap]]:
    """Every rule runs, so that switching one off does not change what the others make of the filing."""
    hearing = Hearing(filing)
    for rule in rules:
        for scope in filing.scopes:
            hearing.run(rule, scope)
    hearing.close()
    judged = [one for one in hearing.admitted() if one.rule not in off]
    return judged, [gap for rule, gap in (*hearing.gaps, *hearing.unborne()) if rule not in off]
