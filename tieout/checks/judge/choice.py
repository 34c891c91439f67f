"""Of several ways to read the same figures, the one that they bear out."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from tieout.checks.judge.judged import Judged
from tieout.checks.judge.shape import PLAIN_SLIP, is_close, odds_of_fit, odds_of_slip
from tieout.checks.rules.claim import Choice, Claim, Reading, Stance

_CHANCE_SLIP = 0.5  # odds at which a miss is as likely to look like a slip as not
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
    def share_holding(self) -> float:
        return sum(one.holds for one in self.siblings) / len(self.siblings)


def choose(choice: Choice) -> list[Trial]:
    """The reading borne out best. If that is a rival with a remark, then also the warning about the label."""
    best, count = _best(choice.readings, choice, 0)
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
    best: Trial | None = None
    best_score = -math.inf
    for reading in readings:
        judged = [_judged(claim) for claim in reading.claims]
        if not judged:
            continue
        count += 1
        trial = Trial(reading, judged, count)
        if all(one.is_exact if choice.exact else one.holds for one in trial.siblings):
            if best is None or _score(trial, choice) - reading.handicap > best_score:
                return trial, count
        elif (score := _score(trial, choice) - reading.handicap) > best_score:
            best, best_score = trial, score
    return best, count


def _score(trial: Trial, choice: Choice) -> float:
    """A claim that holds counts one, and one that misses by a slip up to a half."""
    score = 0.0
    for one in trial.judged:
        if one.holds:
            score += 1 + _EXACT * (choice.exact and one.is_exact)
        elif (slip := odds_of_slip(one) or 0) > _CHANCE_SLIP:
            score += min(slip / PLAIN_SLIP, 1) / 2
        elif not choice.nearest:
            score += _CLOSE * is_close(one)
    if choice.nearest and not (first := trial.judged[0]).holds:
        miss = abs(first.plain.value - first.claim.figure.number)
        score += 0.25 / (1 + miss) if math.isfinite(miss) else 0.0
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
