"""The report for a terminal or a log."""

from __future__ import annotations

from collections.abc import Iterator

import click

from tieout.model import Audit, Finding, Severity
from tieout.reports import conclusions, ranking, wording
from tieout.reports.run import Run
from tieout.reports.safety import visible
from tieout.review.decisions import Decisions

_COLOURS = {Severity.ERROR: "red", Severity.WARNING: "yellow", Severity.NOTICE: "cyan"}
_STANDINGS = {"flagged": "red", "affected": "red", "verified": "green"}
_STATUS_WIDTH = len("unchecked")
_GAPS_SHOWN = 12
# In characters.
_EXCERPT = 100
_LONGEST_GAP = 300
_LONGEST_WORKING = 220
_WORKING_HEAD, _WORKING_TAIL = 170, 40  # that are kept of a longer one: its first terms, and its result


def render(run: Run) -> Iterator[str]:
    for audit in run:
        yield from (click.unstyle(line) + "\n" for line in of_audit(audit, run.decisions, in_full=True))
    yield from (click.unstyle(line) + "\n" for line in ending(run))


def of_audit(audit: Audit, decisions: Decisions, in_full: bool = False) -> Iterator[str]:
    yield from _conclusions(audit, in_full)
    for finding in audit.results:
        yield from _finding(finding)
        yield ""
    gaps = wording.unchecked_lines(audit, decisions)
    if gaps:
        yield click.style("Not checked:", bold=True)
        first = gaps[: _GAPS_SHOWN + len(audit.problems)]
        shown = gaps if in_full else [wording.shortened(line, _LONGEST_GAP) for line in first]
        yield from (f"  {visible(line)}" for line in shown)
        if len(shown) < len(gaps):
            yield f"  and {len(gaps) - len(shown):,} more: --report FILE.txt lists them all"
        yield ""
    if decisions.by_key:
        yield f"Decisions: {wording.progress(audit, decisions)}"
    yield from (click.style(visible(line), dim=True) for line in wording.file_lines(audit))


def ending(run: Run) -> Iterator[str]:
    yield from (f"stale waiver: {visible(waiver)}" for waiver in run.stale_waivers)
    if run.each:
        yield from ("", *ranking.table(run))
    yield f"{wording.TOOL}: " + click.style(f"{wording.verdict(run)}: {wording.tally(run)}", bold=True)
    yield wording.coverage(run.coverage)


def _conclusions(audit: Audit, in_full: bool) -> Iterator[str]:
    standings = conclusions.standings(audit)
    if not standings:
        return
    shown = standings if in_full else standings[: conclusions.OPENING]
    width = max(len(one.conclusion.figure.text) for one in shown)
    yield click.style("Conclusions:", bold=True)
    for one in shown:
        status = click.style(f"{one.status:{_STATUS_WIDTH}}", fg=_STANDINGS.get(one.status, "yellow"))
        stated = click.style(f"{visible(one.conclusion.figure.text):>{width}}", bold=True)
        moved = click.style(f": would be {one.would_be}", bold=True) if one.would_be else ""
        yield f"  {status} {stated}  {visible(f'{one.subject} ({one.where})')}{moved}"
        remark = visible("; ".join(filter(None, (one.derivation, one.trusted))))
        yield click.style(f"  {'':{_STATUS_WIDTH}} {'':{width}}  {remark}", dim=True)
    if rest := standings[len(shown) :]:
        yield f"  and {conclusions.the_rest(rest)}; --report FILE.txt lists them all"
    yield ""


def _finding(finding: Finding) -> Iterator[str]:
    colour = _COLOURS[finding.severity]
    place = finding.figure.place
    label = f"{wording.grade(finding)}[{finding.rule}]"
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
        long = name == "how" and len(text) > _LONGEST_WORKING
        shown = f"{text[:_WORKING_HEAD]} ... {text[-_WORKING_TAIL:]}" if long else text
        yield f"{gutter} = {click.style(name, bold=True)}: {visible(shown)}"
    if finding.severity is not Severity.NOTICE and not finding.waived:
        yield click.style(f"{gutter} = fingerprint: {finding.fingerprint}", dim=True)
