"""Of several ways to read the same figures, the one that they bear out."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from heapq import nlargest

from tieout.checks.judge.judged import Judged
from tieout.checks.judge.resemblance import digits_in_common, fits
from tieout.checks.judge.shape import PLAIN_SLIP, is_close, odds_of_fit, odds_of_slip
from tieout.checks.rules.claim import Choice, Claim, Reading, Stance

_CHANCE_SLIP = 0.5  # odds at which a miss is as likely to look like a slip as not
_SLIP = 0.5  # the most that a miss adds for looking like a slip, against 1 for a claim that holds
_NEAREST = 0.25  # the most that it adds for being near, where the nearest is wanted
_CLOSE = 0.01  # what a close miss adds: enough to break a tie with a wild one
_EXACT = 0.25  # what an exact result adds, where that tells readings apart
_MISNAMING_ODDS = 4.0  # that a rival needs before the label is said to be wrong


@dataclass(eq=False)
class Trial:
    """A reading, with each of its claims compared."""

    reading: Reading
    judged: list[Judged]
    rank: int = 1  # its place among the readings tried
    unborne: str = ""

    @property
    def siblings(self) -> list[Judged]:
        """The claims that the reading surely applies to, or all of them if there are none."""
        return [one for one in self.judged if not one.claim.doubt] or self.judged

    @property
    def holding(self) -> int:
        return [one.holds for one in self.judged].count(True)

    @property
    def share_holding(self) -> float:
        holds = [one.holds for one in self.siblings]
        return holds.count(True) / len(holds)


def choose(choice: Choice) -> list[Trial]:
    """The reading borne out best. If that is a rival with a remark, then also the warning about the label."""
    readings = nlargest(1, choice.readings, key=digits_in_common) if choice.likest else choice.readings
    best, count = _best(readings, choice, 0)
    if best is None or best.share_holding < 0.5:
        rival, _ = _best(choice.rivals, choice, count)
        if rival and rival.share_holding > 0.5:
            if not rival.reading.remark:
                best = rival
            elif best and _holds_throughout(rival):
                return [rival, _misnamed(best, rival, choice.misnamed)]
    if best is None:
        return []
    best.unborne = choice.unborne
    return [best]


def _best(readings: Iterable[Reading], choice: Choice, count: int) -> tuple[Trial | None, int]:
    """The first that holds throughout and outscores those before it, or else the one that scores most."""
    partial: list[Trial] = []
    for reading in readings:
        judged = [_judged(claim) for claim in reading.claims]
        if not judged or (reading.only_if and not all(fits(one, reading.only_if) for one in judged)):
            continue
        count += 1
        trial = Trial(reading, judged, count)
        if reading.only_if:
            return trial, count
        if not all(one.is_exact if choice.exact else one.holds for one in trial.siblings):
            partial.append(trial)
        elif _highest([*partial, trial], choice) is trial:
            return trial, count
    return _highest(partial, choice) if partial else None, count


def _highest(trials: list[Trial], choice: Choice) -> Trial:
    """The first of equals. Misses are slow to score, so those that could not change the outcome are not."""
    if len(trials) == 1:
        return trials[0]
    least = max(_for_holding(trial, choice) for trial in trials)
    contenders = [trial for trial in trials if _for_holding(trial, choice) + _most_for_misses(trial) >= least]
    if len(contenders) == 1:
        return contenders[0]
    return max(contenders, key=lambda trial: _for_holding(trial, choice) + _for_misses(trial, choice))


def _for_holding(trial: Trial, choice: Choice) -> float:
    """A claim that holds counts one."""
    exact = sum(one.holds and one.is_exact for one in trial.judged) if choice.exact else 0
    return trial.holding + _EXACT * exact - trial.reading.handicap


def _most_for_misses(trial: Trial) -> float:
    return _SLIP * (len(trial.judged) - trial.holding) + _NEAREST


def _for_misses(trial: Trial, choice: Choice) -> float:
    score = 0.0
    for one in (one for one in trial.judged if not one.holds):
        if (slip := odds_of_slip(one) or 0) > _CHANCE_SLIP:
            score += _SLIP * min(slip / PLAIN_SLIP, 1)
        elif not choice.nearest:
            score += _CLOSE * is_close(one)
    if choice.nearest and not (first := trial.judged[0]).holds:
        miss = abs(first.plain.value - first.claim.figure.number)
        score += _NEAREST / (1 + miss) if math.isfinite(miss) else 0.0
    return score


def _judged(claim: Claim) -> Judged:
    one = Judged(claim)
    if not one.holds:
        for expression in claim.alternatives:
            if one.is_given_by(expression) and (other := Judged(replace(claim, expression=expression))).is_telling:
                return other
    return one


def _holds_throughout(rival: Trial) -> bool:
    odds = sum({one.claim.figure.value: odds_of_fit(one) for one in rival.judged}.values())
    unlikely = odds - math.log10(rival.rank * rival.reading.tried) >= _MISNAMING_ODDS
    return rival.share_holding == 1 and unlikely and len(rival.judged) > 1


def _misnamed(named: Trial, rival: Trial, says: str) -> Trial:
    first = next(one.claim for one in named.siblings if not one.holds)
    claim = replace(first, stance=Stance.DESCRIBES, cause=rival.reading.remark, series=named.reading.kin, doubt="")
    claim.says = says
    return Trial(Reading([claim]), [Judged(claim)])
