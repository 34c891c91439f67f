"""The words of a finding."""

from __future__ import annotations

import math

from tieout.checks.anatomy.scope import Filing
from tieout.checks.diagnosis.blame import Suspect, Web
from tieout.checks.diagnosis.causes import cause_of
from tieout.checks.diagnosis.effects import effects_of
from tieout.checks.judge.judged import Judged
from tieout.checks.judge.variants import nearby_formula
from tieout.checks.rules.claim import Claim, Stance
from tieout.model import Basis, Figure, Finding, Kind, Severity

_MOST_NAMED = 4


def of_suspect(suspect: Suspect, web: Web, filing: Filing) -> Finding:
    """One figure is wrong."""
    figure = suspect.figure
    main = min(suspect.mended, key=lambda one: (one.claim.figure is not figure, one.severity.rank, one.claim.is_copy))
    claim = main.claim
    own = claim.figure is figure
    described = own and claim.stance is Stance.DESCRIBES
    severity = main.severity if described else min((one.severity for one in suspect.mended), key=lambda s: s.rank)
    equality = next((one for one in (main, *suspect.mended) if one.claim.relation == "="), None)
    value = suspect.value if equality and math.isfinite(suspect.value) else None
    subject = _subject(figure, web, filing)
    message = _message(claim, subject, main.computed().value if claim.relation != "=" else suspect.value)
    notes = [f"also mends {_also(one)}" for one in suspect.mended if one is not main][:_MOST_NAMED]
    if not own:
        wrong = _listed([one.claim.figure for one in suspect.mended])
        message = f"{subject} should be about {figure.show(suspect.value)}, not {figure.text}, to give {wrong}"
        notes = []
    if main.is_merely_inexact:
        notes.append("rounding of its inputs could explain this, but the rest of its column follows exactly from print")
    serious = value is not None and severity is not Severity.NOTICE
    cause = main.excuse or (cause_of(figure, suspect.value, claim, filing) if serious else None)
    rivals = [] if cause or severity is Severity.NOTICE else suspect.rivals  # a cause that fits does choose
    if rivals:
        notes.append(f"the evidence cannot choose: a slip in {_listed(rivals, 'or')} would explain it as well")
    return Finding(
        main.rule,
        severity,
        message,
        _evidence(figure, [main, *suspect.mended]),
        computed=value,
        subject=subject,
        miss=_miss(main) if own else "",
        working=_working(main),
        cause=cause,
        effects=effects_of(figure, suspect.value, web, filing) if serious and not described else (),
        candidates=tuple(rivals),
        notes=tuple(notes),
        trust=main.trust,
    )


def of_run(run: list[Judged], length: int, severity: Severity, web: Web, filing: Filing) -> Finding:
    """Many rows fail in one way: that is one finding, about their formula or their pattern."""
    first = run[0]
    claim = first.claim
    subject = _subject(claim.figure, web, filing)
    message = _message(claim, subject, first.computed().value)
    rows = f"{len(run)} of its {length} figures" if len(run) < length else f"any of its {length} figures"
    cause = first.excuse or claim.cause
    if claim.stance is Stance.DERIVES and not cause:
        message = f"{claim.formula or 'the calculation'} does not give {rows}: {message}"
        cause = nearby_formula(run, filing) or _sound_method(run, web)
    else:
        message += f" (and {len(run) - 1} more like it, among {length})"
    pages = list(dict.fromkeys(one.claim.figure.place.page for one in run))
    return Finding(
        first.rule,
        severity,
        message,
        tuple(dict.fromkeys((*_evidence(claim.figure, [first]), *(one.claim.figure for one in run)))),
        computed=first.computed().value if claim.relation == "=" and math.isfinite(first.computed().value) else None,
        subject=subject,
        miss=_miss(first),
        working=_working(first),
        cause=cause,
        notes=(f"on pages {', '.join(map(str, pages))}",) if len(pages) > 1 else (),
        trust=first.trust,
    )


def _sound_method(run: list[Judged], web: Web) -> str | None:
    for other in web.results[run[0].claim.figure]:
        if not other.failed and other.claim.verifies and not other.claim.is_copy:
            figure = other.claim.figure
            return f"the rows follow another method: {figure.text} = {other.claim.expression.sentence()}"
    return None


def _subject(figure: Figure, web: Web, filing: Filing) -> str:
    named = (one.claim.subject for one in web.results.get(figure, []) if one.claim.subject)
    return next(named, None) or filing.describe(figure)


def _message(claim: Claim, subject: str, value: float) -> str:
    stated, computed = claim.figure.text, claim.figure.show(value)
    if claim.says:
        return claim.says.replace("{stated}", stated).replace("{computed}", computed)
    if claim.is_copy:
        source = claim.inputs[0]
        where = source.place.within if source.place.file == claim.figure.place.file else source.place
        return f"{subject} is {stated} here, but {source.text} at {where}"
    unprinted = ", by the relation that its other rows follow" if claim.basis is Basis.INFERRED else ""
    return f"{subject} is {computed}, not {stated}{unprinted}"


def _also(one: Judged) -> str:
    figure = one.claim.figure
    return f"{one.rule} on {figure.text} ({figure.place.within})"


def _miss(one: Judged) -> str:
    claim, computed = one.claim, one.computed()
    figure = claim.figure
    gap = figure.number - computed.value
    if not math.isfinite(gap) or figure.kind in (Kind.DATE, Kind.YEAR) or claim.stance is not Stance.DERIVES:
        return ""
    reach = computed.high - computed.value if gap > 0 else computed.value - computed.low
    allowed = max(reach + one.stated.width / 2, figure.unit)
    rounding = "" if claim.is_copy or not math.isfinite(allowed) else f"; rounding allows {figure.show(allowed)}"
    return f"{figure.show(abs(gap))} too {'high' if gap > 0 else 'low'}{rounding}"


def _working(one: Judged) -> str | None:
    claim = one.claim
    if not claim.inputs or claim.is_copy:
        return None
    return f"{claim.expression.sentence()} = {claim.figure.show(one.computed().value)}"


def _evidence(figure: Figure, failed: list[Judged]) -> tuple[Figure, ...]:
    others = (other for one in failed for other in (one.claim.figure, *one.claim.inputs))
    return tuple(dict.fromkeys((figure, *others)))


def _listed(figures: list[Figure], last: str = "and") -> str:
    texts = list(dict.fromkeys(figure.text for figure in figures))
    if len(texts) > _MOST_NAMED:
        texts[_MOST_NAMED - 1 :] = [f"{len(texts) - _MOST_NAMED + 1} more"]
    return f"{', '.join(texts[:-1])} {last} {texts[-1]}" if len(texts) > 1 else texts[0]
