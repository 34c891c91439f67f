"""The figures that a filing exists to state, what each rests on, and what it would be without the errors."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from tieout.checks.anatomy.results import Result, results
from tieout.checks.anatomy.scope import Filing
from tieout.checks.diagnosis.blame import Web
from tieout.checks.diagnosis.effects import carried
from tieout.checks.judge.judged import Judged
from tieout.checks.rules.claim import Stance
from tieout.model import Conclusion, Figure, Finding, Kind, Severity, Status

_LOSS_LIMIT = "the filing's loss limit"  # the subject that the rules give the claim which derives it
_CHECKED = (Status.VERIFIED, Status.FLAGGED)
_LONG_LIST = 40  # beyond so many, only the overall figures and those that an error touches are listed


def conclusions(
    filing: Filing, web: Web, statuses: Mapping[Figure, Status], findings: list[Finding]
) -> Iterator[Conclusion]:
    """The overall figures first."""
    corrections = _corrections(findings, web, statuses)
    moved = corrections | {figure: value for figure, (value, _) in carried(corrections, web).items()}
    for figure, subject in _subjects(filing, web, statuses, moved).items():
        behind = _behind(figure, web, statuses)
        steps = tuple(one for one in behind if statuses[one] in _CHECKED)
        inputs = tuple(one for one in behind if statuses[one] not in _CHECKED and _is_data(one, filing))
        yield Conclusion(subject, figure, statuses[figure], moved.get(figure), steps, inputs)


def _is_data(figure: Figure, filing: Filing) -> bool:
    """A row's year, or the 1 of a printed formula, is nothing to take on trust."""
    return figure.kind is not Kind.YEAR and (figure in filing.cells or figure.number != 1)


def _corrections(findings: list[Finding], web: Web, statuses: Mapping[Figure, Status]) -> dict[Figure, float]:
    """What the errors blame, with the later rows of a run. A warning is only a question, so it corrects nothing."""
    found: dict[Figure, float] = {}
    for finding in (one for one in findings if one.severity is Severity.ERROR and one.computed is not None):
        for figure in (one for one in finding.figures[1:] if statuses[one] is Status.FLAGGED):
            own = [one for one in web.results.get(figure, []) if one.failed and one.rule == finding.rule]
            if own and not own[0].aside and own[0].severity is Severity.ERROR:
                found.setdefault(figure, own[0].computed().value)
        found[finding.figure] = finding.figure.number if finding.computed is None else finding.computed
    return {f: round(value, f.decimals) for f, value in found.items() if math.isfinite(value) and f.is_quantity}


def _subjects(
    filing: Filing, web: Web, statuses: Mapping[Figure, Status], moved: Mapping[Figure, float]
) -> dict[Figure, str]:
    claims = (one.claim for ways in web.results.values() for one in ways if one.claim.subject == _LOSS_LIMIT)
    limits = [claim.figure for claim in claims if not claim.is_copy]
    stated = _once_each([one for scope in filing.scopes for one in results(scope).values()], web, statuses)
    if len(stated) > _LONG_LIST:
        kept = {one.figure for one in [one for one in stated if one.is_overall][:_LONG_LIST]}
        stated = [one for one in stated if one.figure in kept or one.figure in moved]
    stated.sort(key=lambda one: not one.is_overall)
    namesakes = defaultdict(list)
    for one in stated:
        namesakes[one.subject].append(one)
    return dict.fromkeys(limits, _LOSS_LIMIT) | {one.figure: _told_apart(one, namesakes[one.subject]) for one in stated}


def _told_apart(result: Result, namesakes: list[Result]) -> str:
    """With the line of its page's heading that the others lack, which is its company or its coverage."""
    section = result.section
    others = [one.section.heads for one in namesakes[:_LONG_LIST] if one.section is not section]
    own = [line for line in section.heads if not (section.name and section.name in line)]
    differing = [line for line in own if not all(line in heads for heads in others)]
    line = max(differing, key=lambda line: sum(line not in heads for heads in others), default="")
    return f"{result.subject}, {line}" if line else result.subject


def _once_each(stated: list[Result], web: Web, statuses: Mapping[Figure, Status]) -> list[Result]:
    """A summary that repeats a change is not another conclusion, unless it repeats it wrongly."""
    figures = {one.figure for one in stated}
    kept: dict[object, Result] = {}
    for one in sorted(stated, key=lambda one: statuses[one.figure] not in _CHECKED):
        way = _derivation(one.figure, web)
        if not (way and way.claim.is_copy and not way.failed and way.claim.inputs[0] in figures):
            kept.setdefault((one.subject, one.coverages, one.figure.value), one)
    return [one for one in stated if kept.get((one.subject, one.coverages, one.figure.value)) is one]


def _derivation(figure: Figure, web: Web) -> Judged | None:
    """Its own arithmetic tells more than another printing of it."""
    ways = [one for one in web.results.get(figure, []) if one.claim.verifies and not (one.failed and one.aside)]
    return min(ways, key=lambda one: (one.claim.stance is not Stance.DERIVES, one.claim.is_copy), default=None)


def _behind(figure: Figure, web: Web, statuses: Mapping[Figure, Status]) -> list[Figure]:
    """All that it rests on, the nearest first."""
    found, seen = [figure], {figure}
    for step in found:
        way = _derivation(step, web) if statuses[step] in _CHECKED else None
        for source in way.claim.inputs if way else ():
            if source not in seen:
                seen.add(source)
                found.append(source)
    return found[1:]
