"""Whether a reading has earned the right to verify, and to accuse. docs/rounding.md states the method."""

from __future__ import annotations

import math
from statistics import median
from typing import NamedTuple

from tieout.checks.anatomy.scope import Filing
from tieout.checks.judge.choice import Trial
from tieout.checks.judge.judged import Judged
from tieout.checks.judge.shape import (
    HIDDEN_ROUNDING,
    is_close,
    is_mistyped,
    is_near,
    is_sum,
    is_usual_mistake,
    odds_of_fit,
    odds_of_slip,
    units_out,
)
from tieout.checks.judge.variants import misworking
from tieout.checks.rules.claim import Certainty
from tieout.model import Basis, Kind, Severity

# Odds against chance, in powers of ten, after allowing for every reading that was tried.
_TO_VERIFY_IF_NAMED, _TO_VERIFY_A_GUESS = 0.0, 4.0
_TO_WARN_IF_NAMED, _TO_ACCUSE_IF_NAMED = 1.0, 3.0
_TO_WARN_ON_A_GUESS = 6.0
_SAME_TOTAL = 1 / 3  # further than this from its rows' sum, a lone total is of something else
_ENOUGH = 24  # siblings: more settle nothing that these do not
_CONCLUSIVE = 20.0  # odds: more settle nothing, however many readings were tried
_MOST = 2  # siblings that hold, for each one that misses
_ISOLATED = 8  # a guess may question one row in so many


class Support(NamedTuple):
    """What siblings say of a reading."""

    holding: int = 0
    slips: int = 0
    unlike: int = 0  # misses that look like no slip
    odds: float = 0.0

    def plus(self, other: Support) -> Support:
        counts = self.holding + other.holding, self.slips + other.slips, self.unlike + other.unlike
        return Support(*counts, self.odds + other.odds)

    @property
    def misses(self) -> int:
        return self.slips + self.unlike


class Standing(NamedTuple):
    """Of one miss."""

    trust: str = ""  # why it may accuse; empty if it may not
    is_question: bool = False  # a warning at worst


def _misses(trial: Trial) -> list[Judged]:
    """Those that no rival has accounted for."""
    return [one for one in trial.siblings if not (one.holds or one.excuse or one.acquitted)]


def support(trial: Trial) -> Support:
    holding = [one for one in trial.siblings if one.holds]
    misses = _misses(trial)
    # A wrong figure that the next row is worked from spoils that row too, and is still one miss.
    slipped = {one.claim.figure for one in misses if odds_of_slip(one)}
    misses = [one for one in misses if odds_of_slip(one) or slipped.isdisjoint(one.claim.inputs)]
    slips = sum(odds_of_slip(one) is not None for one in misses)
    return Support(len(holding), slips, len(misses) - slips, _odds_of_fits(holding))


def _odds_of_fits(holding: list[Judged]) -> float:
    """A value that repeats is evidence once."""
    odds = 0.0
    for one in list({one.claim.figure.number: one for one in holding}.values())[:_ENOUGH]:
        odds += odds_of_fit(one)
        if odds >= _CONCLUSIVE:
            break
    return odds


def net_odds(trial: Trial, siblings: Support) -> float:
    if trial.reading.odds is not None:
        return trial.reading.odds
    picked = math.log10(
        math.comb(min(siblings.holding + siblings.unlike, _ENOUGH), min(siblings.unlike, _ENOUGH // 2)) or 1
    )
    return siblings.odds - math.log10(trial.reading.tried * trial.rank) - picked


def _is_outvoted(trial: Trial) -> bool:
    """Zeros and ones agree in any two columns, so they have no vote."""
    if not trial.reading.by_majority:
        return False
    misses = [one for one in trial.siblings if not one.holds and not one.excuse]
    if sum(odds_of_slip(one) is None for one in misses) > 1:  # as two methods agree on the old years alone
        return True
    votes = sum(one.holds and one.claim.figure.number not in (0, 1) for one in trial.siblings)
    return votes < (len(misses) if len(misses) < 2 else _MOST * len(misses))


def may_verify(trial: Trial, siblings: Support) -> bool:
    """A tick needs evidence too."""
    certainty = trial.reading.certainty
    if _is_outvoted(trial):
        return False
    if certainty in (Certainty.CERTAIN, Certainty.STATED):
        return True
    printed = trial.judged[0].claim.basis is Basis.PRINTED
    odds = net_odds(trial, siblings)
    if certainty is Certainty.GUESS and not printed:
        # Paid and incurred losses agree in old years, and neither is the other's source.
        return odds >= _TO_VERIFY_A_GUESS and not (trial.judged[0].claim.is_copy and siblings.unlike)
    return odds >= (_TO_VERIFY_IF_NAMED if siblings.holding >= siblings.unlike else _TO_VERIFY_A_GUESS)


def standing(one: Judged, trial: Trial, own: Support, pooled: Support, filing: Filing) -> Standing:
    """`pooled` adds the same layout on other pages to the reading's `own` siblings."""
    if _is_outvoted(trial):
        return Standing()
    certainty = trial.reading.certainty
    earned: Severity | None = Severity.ERROR
    if certainty in (Certainty.LIKELY, Certainty.GUESS):
        earned = _weighed(one, trial, own, pooled)
    elif not own.holding and (certainty is Certainty.STATED or (_is_printed_formula(one) and own.misses == 1)):
        earned = _unsupported(one, filing)
    return Standing(_reasons(one, trial, pooled), earned is Severity.WARNING) if earned else Standing()


def _is_printed_formula(one: Judged) -> bool:
    return bool(one.claim.formula) and one.claim.basis is Basis.PRINTED


def _unsupported(one: Judged, filing: Filing) -> Severity | None:
    """With no sibling to show that a formula was read whole, the miss itself must look like a mistake."""
    if not is_near(one):
        return None
    if is_close(one) or is_mistyped(one) or misworking(one.claim, filing):
        return Severity.ERROR
    return Severity.WARNING if one.claim.formula else None


def _weighed(one: Judged, trial: Trial, own: Support, pooled: Support) -> Severity | None:
    named = trial.reading.certainty is Certainty.LIKELY
    if one.claim.basis is Basis.INFERRED and not _is_isolated(one, trial, own):
        return None
    unaffected = (other for other in trial.siblings if other is not one and one.claim.figure not in other.claim.inputs)
    if trial.reading.is_optional and not all(other.holds for other in unaffected):
        return None
    odds, slip = net_odds(trial, own), odds_of_slip(one)
    if slip is not None and (slip > 0 or (named and odds >= _TO_ACCUSE_IF_NAMED)) and _are_few(one, own):
        with_slip = max(odds, net_odds(trial, pooled)) + slip
        if with_slip >= (_TO_WARN_IF_NAMED if named else _TO_WARN_ON_A_GUESS):
            return Severity.ERROR if named and with_slip >= _TO_ACCUSE_IF_NAMED else Severity.WARNING
    # A printed formula whose reading was in doubt is settled by the rows that obey it, though it may not be for all.
    settled = (bool(one.claim.formula) or trial.reading.is_implied) and odds >= _TO_WARN_ON_A_GUESS
    if settled and named and own.holding >= _MOST * own.misses:
        return Severity.WARNING
    if settled and (slip or 0) >= _TO_WARN_IF_NAMED and own.holding >= own.misses:
        return Severity.WARNING
    return _named_miss(one, trial, own, odds) if named else _guessed_miss(one, trial, odds)


def _named_miss(one: Judged, trial: Trial, own: Support, odds: float) -> Severity | None:
    """A miss that looks like no slip, under a label that says what the figure is."""
    if all(is_usual_mistake(other) for other in trial.siblings if not other.holds):
        return Severity.WARNING
    least = Severity.WARNING if _is_bare_total(one, trial) and own.misses <= max(own.holding, 1) else None
    has_digits = len(one.claim.figure.digits) > 1 + is_sum(one)
    plain = has_digits and is_near(one) and (is_sum(one) or units_out(one) > HIDDEN_ROUNDING)
    if not plain or not _are_few(one, own) or odds < _TO_ACCUSE_IF_NAMED:
        return least
    # A blank among its terms may be a figure that was not printed, rather than a nil.
    whole = len(one.claim.inputs) >= median(len(other.claim.inputs) for other in trial.siblings)
    return Severity.ERROR if is_sum(one) and whole and own.unlike == 1 and own.holding >= _MOST else Severity.WARNING


def _is_bare_total(one: Judged, trial: Trial) -> bool:
    """A sum of amounts that could be read in no other way, and is in their neighbourhood."""
    figure, value = one.claim.figure, one.plain.value
    amounts = is_sum(one) and figure.kind is Kind.NUMBER and not one.claim.ceiling
    return amounts and trial.reading.tried == 1 and abs(figure.number - value) < _SAME_TOTAL * abs(value)


def _guessed_miss(one: Judged, trial: Trial, odds: float) -> Severity | None:
    """A miss that looks like no slip, in a relation that only the figures suggest."""
    searched = one.claim.basis is Basis.INFERRED and not one.claim.is_copy
    # The first or last row, such as a projected year, is often worked in its own way.
    inner = len(trial.siblings) >= 2 * _ISOLATED and one not in (trial.siblings[0], trial.siblings[-1])
    plain = is_near(one) and units_out(one) > HIDDEN_ROUNDING
    earned = searched and inner and plain and odds >= _TO_WARN_ON_A_GUESS
    return Severity.WARNING if earned else None


def _are_few(one: Judged, own: Support) -> bool:
    """A total can be read in few ways. An average or a ratio that misses twice has been taken in yet another."""
    if is_sum(one):
        return own.misses <= own.holding + (not own.unlike)
    return own.misses == 1 or (not own.unlike and own.misses <= own.holding // _MOST)


def _is_isolated(one: Judged, trial: Trial, own: Support) -> bool:
    """Many misses, or neighbours that miss together, have a rule of their own."""
    if own.misses > max(1, (own.holding + own.misses) // _ISOLATED):
        return False
    at = trial.judged.index(one)
    beside = trial.judged[max(at - 1, 0) : at + 2]
    return not any(other is not one and other in _misses(trial) for other in beside)


def source_of_trust(one: Judged) -> str:
    claim = one.claim
    if one.rule == "declared-check":
        return f"a check declares {claim.formula}"
    if claim.formula:
        return "the filing prints this formula"
    if claim.basis is Basis.PRINTED:
        return "the filing's own words call for it"
    return "this kind of exhibit always works so" if claim.basis is Basis.KNOWN else "no formula is printed"


def _reasons(one: Judged, trial: Trial, siblings: Support) -> str:
    reasons = [source_of_trust(one)]
    own = sum(other.holds for other in trial.siblings)
    if own:
        noun = trial.reading.siblings
        whole = "the " * (own + 1 == len(trial.siblings))
        reasons.append(f"it holds on {whole}other {own:,} {noun}s" if whole and own > 1 else _others(own, noun))
    if siblings.holding > own and trial.reading.certainty is not Certainty.CERTAIN:
        reasons.append(f"{_others(siblings.holding - own, 'figure')} in the same layout elsewhere")
    if (odds_of_slip(one) or 0) >= _TO_WARN_IF_NAMED:
        reasons.append("one wrong digit, or two transposed, would explain the miss")
    elif is_usual_mistake(one):
        reasons.append("a usual mistake gives the figure")
    return "; ".join(reasons)


def _others(count: int, noun: str) -> str:
    return f"it holds on {count:,} other {noun}{'s' * (count > 1)}"
