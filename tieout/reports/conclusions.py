"""The words with which a report opens: the figures that the filing exists to state, and how far each holds."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from tieout.model import Audit, Conclusion, Figure, Severity, Status
from tieout.reports import wording

OPENING = 6  # a filing may have a conclusion for every coverage, and the findings must still be in sight
_INPUTS_NAMED = 3


class Standing(NamedTuple):
    """One conclusion, in words."""

    conclusion: Conclusion
    subject: str
    where: str
    would_be: str | None
    doubted: bool  # it is flagged, or rests on a figure that is
    derivation: str
    trusted: str

    @property
    def status(self) -> str:
        """Arithmetic that is right, from a figure that is wrong, is no clean bill."""
        own = self.conclusion.status
        return "affected" if self.doubted and own is not Status.FLAGGED else own.value


def standings(audit: Audit) -> list[Standing]:
    """First those that the findings touch."""
    # A warning that moves nothing is about the filing's words, and leaves its figures as sound as they were.
    moving = [f for f in audit.results if f.severity is Severity.ERROR or f.effects]
    blamed = {figure for finding in moving for figure in finding.figures if audit.statuses[figure] is Status.FLAGGED}
    found = [_standing(conclusion, audit, blamed) for conclusion in audit.conclusions]
    return sorted(found, key=lambda one: (one.would_be is None and one.status != "flagged", not one.doubted))


def the_rest(rest: list[Standing]) -> str:
    counts = Counter(one.status for one in rest)
    return f"{len(rest):,} more: {', '.join(f'{count:,} {status}' for status, count in counts.items())}"


def _standing(conclusion: Conclusion, audit: Audit, blamed: set[Figure]) -> Standing:
    figure, value = conclusion.figure, conclusion.would_be
    return Standing(
        conclusion,
        wording.capitalised(conclusion.subject),
        wording.where(figure, audit),
        None if value is None else wording.as_printed(figure, value),
        value is not None or not blamed.isdisjoint((figure, *conclusion.steps, *conclusion.inputs)),
        _derivation(conclusion, audit),
        _trusted(conclusion, audit),
    )


def _derivation(conclusion: Conclusion, audit: Audit) -> str:
    if reason := audit.reasons.get(conclusion.figure):
        return f"not recomputed: {reason.text}"
    if conclusion.status is Status.INPUT:
        return "not recomputed: nothing supplied derives it"
    steps = Counter(audit.statuses[figure] for figure in (conclusion.figure, *conclusion.steps))
    flagged = f", {steps[Status.FLAGGED]:,} flagged" if steps[Status.FLAGGED] else ""
    return f"{steps[Status.VERIFIED]:,} of {wording.counted(steps.total(), 'step')} verified{flagged}"


def _trusted(conclusion: Conclusion, audit: Audit) -> str:
    inputs = conclusion.inputs
    if not inputs:
        return ""
    # One of each kind tells more than three years of one column.
    kinds: dict[str, str] = {}
    for figure in inputs:
        name = audit.names[figure]
        if label := wording.shortened(name.column or name.row):
            kinds.setdefault(label, f"{label} {figure.text}")
    named = (list(kinds.values()) or [figure.text for figure in inputs])[:_INPUTS_NAMED]
    more = "; ..." * (len(inputs) > len(named))
    return f"{wording.counted(len(inputs), 'input')} on trust ({'; '.join(named)}{more})"
