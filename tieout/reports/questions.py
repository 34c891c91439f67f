"""Numbered, neutral questions, to paste into an objection letter."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from pathlib import PurePath

from tieout.model import Finding, Severity
from tieout.reports import wording
from tieout.reports.run import Run
from tieout.reports.safety import visible


def render(run: Run) -> Iterator[str]:
    numbers = count(1)
    for audit in run:
        asked = [f for f in audit.results if f.severity is not Severity.NOTICE and not f.waived]
        lines = [f"Questions on {audit.name}", ""]
        for finding in asked:
            first, *rest = _question(finding)
            lines += [f"{next(numbers)}. {first}", *(f"   {line}" for line in rest), ""]
        if audit.missing_sources:
            sources = "; ".join(audit.missing_sources)
            lines += [
                f"{next(numbers)}. The filing cites the following, which we did not have: {sources}. "
                "Please supply them.",
                "",
            ]
        elif not asked:
            lines += ["The figures that could be checked raise no questions.", ""]
        lines += [f"For the file, not the letter. Prepared with {wording.TOOL} from:"]
        lines += [f"  {line}" for line in wording.file_lines(audit)]
        lines += [
            f"{wording.coverage(audit.coverage)}.",
            *(f"  Not checked: {line}" for line in wording.unchecked_lines(audit)),
            "",
        ]
        yield from (visible(line) + "\n" for line in lines)


def _question(finding: Finding) -> Iterator[str]:
    figure = finding.figure
    place = figure.place
    where = [finding.exhibit, f"page {place.page}" if place.page and place.line else None, place.within]
    located = ", ".join(filter(None, where))
    yield f"{located[:1].upper()}{located[1:]} of {PurePath(place.file).name}: {finding.subject}."
    yield f"Stated: {figure.text}" + (" (as read from a scan)" if finding.scanned else "")
    if finding.computed is not None:
        yield f"Recomputed: {figure.show(finding.computed)}"
    yield f"We observe that {finding.message}."
    if finding.working:
        yield f"How: {finding.working}"
    if finding.cause:
        yield f"It may be relevant that {finding.cause}."
    if finding.effect:
        yield f"If the recomputed figure were used, {finding.effect}."
    if finding.severity is Severity.ERROR:
        yield (
            "Please explain how the stated figure was derived, "
            "or provide a revised exhibit and the figures that depend on it."
        )
    else:
        yield "Please confirm that this is as intended and explain why, or provide a revised exhibit."
