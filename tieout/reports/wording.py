"""Phrases that several reports share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from tieout.model import Audit, Finding, Gap, Severity, Status
from tieout.reports.run import Run
from tieout.version import __version__

TOOL = f"tieout {__version__}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def tally(run: Run) -> str:
    parts = [counted(run.total(f"{severity}s"), severity) for severity in Severity]
    return ", ".join(parts + [f"{run.total('waived'):,} waived"] * bool(run.total("waived")))


def verdict(run: Run) -> str:
    if run.total("errors"):
        return "The filing contradicts itself" if not run.each else "Some filings contradict themselves"
    if any(summary.problems for summary in run.summaries):
        return "The audit is incomplete"
    if run.total("warnings"):
        return "No contradiction found, but there are questions to ask"
    return "Nothing stands but what was waived" if run.total("waived") else "The figures that could be checked tie out"


def coverage(counts: Mapping[Status, int]) -> str:
    parts = ", ".join(f"{count:,} {status}" for status, count in counts.items())
    return f"{counted(sum(counts.values()), 'figure')}: {parts}"


def details(finding: Finding) -> Iterator[tuple[str, str]]:
    """What a finding says beyond its message, each with its label."""
    parts = [("how", finding.working), ("cause", finding.cause), ("effect", finding.effect)]
    parts += [*(("note", note) for note in finding.notes), ("trust", finding.trust), ("waived", finding.waived)]
    return ((label, text) for label, text in parts if text)


def in_full(finding: Finding) -> str:
    return "\n".join((finding.message, *(f"{label.capitalize()}: {text}" for label, text in details(finding))))


def gap_line(gap: Gap) -> str:
    shown = ", ".join(figure.text for figure in gap.figures[:3]) + ", ..." * (len(gap.figures) > 3)
    return f"{gap.reason} ({shown})" if shown and not gap.source else gap.reason


def unchecked_lines(audit: Audit) -> list[str]:
    return [*audit.problems, *(f"{gap.place}: {gap_line(gap)}" for gap in audit.gaps if not gap.fault)]


def file_lines(audit: Audit) -> list[str]:
    return [f"{document.file}  SHA-256 {document.sha256 or 'not read'}" for document in audit.documents]
