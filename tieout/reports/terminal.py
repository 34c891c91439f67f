"""The report for a terminal or a log."""

from __future__ import annotations

from collections.abc import Iterator

import click

from tieout.model import Audit, Finding, Severity
from tieout.reports import ranking, wording
from tieout.reports.run import Run
from tieout.reports.safety import visible

_COLOURS = {Severity.ERROR: "red", Severity.WARNING: "yellow", Severity.NOTICE: "cyan"}
_EXCERPT, _LONGEST_DETAIL = 100, 220
_GAPS_SHOWN = 12


def render(run: Run) -> Iterator[str]:
    for audit in run:
        yield from (click.unstyle(line) + "\n" for line in of_audit(audit, every_gap=True))
    yield from (click.unstyle(line) + "\n" for line in ending(run))


def of_audit(audit: Audit, every_gap: bool = False) -> Iterator[str]:
    for finding in audit.results:
        yield from _finding(finding)
        yield ""
    gaps = wording.unchecked_lines(audit)
    if gaps:
        yield click.style("Not checked:", bold=True)
        shown = gaps if every_gap else gaps[: _GAPS_SHOWN + len(audit.problems)]
        yield from (f"  {visible(line)}" for line in shown)
        if len(shown) < len(gaps):
            yield f"  and {len(gaps) - len(shown):,} more: --report FILE.txt lists them all"
        yield ""
    yield from (click.style(visible(line), dim=True) for line in wording.file_lines(audit))


def ending(run: Run) -> Iterator[str]:
    yield from (f"stale waiver: {visible(waiver)}" for waiver in run.stale_waivers)
    if run.each:
        yield from ("", *ranking.table(run))
    yield f"{wording.TOOL}: " + click.style(f"{wording.verdict(run)}: {wording.tally(run)}", bold=True)
    yield wording.coverage(run.coverage)


def _finding(finding: Finding) -> Iterator[str]:
    colour = _COLOURS[finding.severity]
    place = finding.figure.place
    label = f"{'waived ' * bool(finding.waived)}{finding.severity}[{finding.rule}]"
    yield click.style(label, fg=colour, bold=True) + click.style(f": {visible(finding.message)}", bold=True)
    number = str(place.line or "")
    gutter = " " * max(len(number), 2)
    yield f"{gutter}--> {visible(str(place))}"
    start = 0 if place.offset + place.width < _EXCERPT else place.offset - _EXCERPT // 2
    lead = "... " * bool(start)
    excerpt = lead + visible(place.context)[start : start + _EXCERPT] + " ..." * (len(place.context) > start + _EXCERPT)
    carets = click.style(f"{'^' * max(place.width, 1)} {finding.miss}".rstrip(), fg=colour)
    yield from (f"{gutter} |", f"{number:>{len(gutter)}} | {excerpt.rstrip()}")
    yield f"{gutter} | {' ' * (place.offset - start + len(lead))}{carets}"
    for name, text in wording.details(finding):
        long = name == "how" and len(text) > _LONGEST_DETAIL
        shown = f"{text[:170]} ... {text[-40:]}" if long else text
        yield f"{gutter} = {click.style(name, bold=True)}: {visible(shown)}"
