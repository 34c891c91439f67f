"""Phrases that several reports share."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from pathlib import PurePath

from tieout.model import Audit, Figure, Finding, Name, Severity, Status
from tieout.reports import contents
from tieout.reports.run import Run
from tieout.review.decisions import Choice, Decisions, Topic
from tieout.version import __version__

TOOL = f"tieout {__version__}"
_EXAMPLES = 2  # figures named for each reason


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def shortened(text: str, length: int = 40) -> str:
    return text if len(text) <= length else text[:length].rsplit(" ", 1)[0] + " ..."


def as_printed(figure: Figure, value: float) -> str:
    """Another value, with the figure's dollar sign too."""
    return "$" * (figure.text.startswith("$") and value >= 0) + figure.show(value)


def pages(numbers: Iterable[int]) -> str:
    """
    >>> pages([7, 2, 3, 4])
    'pages 2-4, 7'
    """
    ordered = sorted(numbers)
    # Along a run of pages, the number less the position stays the same.
    runs = [[page for _, page in run] for _, run in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])]
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"page{'s' * (len(ordered) > 1)} {listed}"


def short_name(file: str, audit: Audit) -> str:
    """A file's name without the opening words that all the filing's files share."""
    names = {PurePath(document.file).name for document in audit.documents}
    name = PurePath(file).name
    openings = (name[: gap.end()] for gap in re.finditer("[-_ ]", name))
    shared = [opening for opening in openings if all(other.startswith(opening) for other in names)]
    return f"...{name.removeprefix(shared[-1])}" if shared and len(names) > 1 else name


def where(figure: Figure, audit: Audit, in_full: bool = False) -> str:
    """The exhibit and the page, and the file too if there are several."""
    place = figure.place
    page = f"page {place.page}" if in_full and place.page and place.line else None
    located = ", ".join(filter(None, (audit.names.get(figure, Name()).exhibit, page, place.within)))
    if len(audit.documents) == 1:
        return located
    return f"{located} of {PurePath(place.file).name if in_full else short_name(place.file, audit)}"


def issuer(audit: Audit) -> str | None:
    named = Counter(document.identity.issuer for document in audit.documents if document.identity.issuer)
    return named.most_common(1)[0][0] if named else None


def effective(audit: Audit) -> str | None:
    """The latest date, since earlier filings may have been supplied with this one."""
    day = max(filter(None, (document.identity.effective for document in audit.documents)), default=None)
    return f"{day:%B} {day.day}, {day.year}" if day else None


def title(audit: Audit) -> str:
    files = [PurePath(document.file).name for document in audit.documents]
    named = files[0] if len(files) == 1 else counted(len(files), "file")
    return " · ".join(filter(None, (issuer(audit), (day := effective(audit)) and f"effective {day}", named)))


def tally(run: Run) -> str:
    parts = [counted(run.total(f"{severity}s"), severity) for severity in Severity]
    if waived := run.total("waived"):
        parts.append(f"{waived:,} waived")
    return ", ".join(parts)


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


def grade(finding: Finding) -> str:
    return f"waived {finding.severity}" if finding.waived else finding.severity.value


def details(finding: Finding) -> Iterator[tuple[str, str]]:
    """What a finding says beyond its message, each with its label."""
    parts = [("how", finding.working), ("cause", finding.cause), ("effect", finding.effect)]
    parts += [*(("note", note) for note in finding.notes), ("trust", finding.trust), ("waived", finding.waived)]
    return ((label, text) for label, text in parts if text)


def in_full(finding: Finding) -> str:
    return "\n".join((finding.message, *(f"{label.capitalize()}: {text}" for label, text in details(finding))))


def unchecked_lines(audit: Audit, decisions: Decisions | None = None) -> list[str]:
    """All that was not checked, the weightiest first. Every unchecked figure is counted in one line."""
    gaps, parts = contents.other_gaps(audit), contents.left_to_check(audit)
    lines = [
        *audit.problems,
        *(f"{gap.place}: {gap.reason}" for gap in gaps if gap.source),
        *(_part_line(part, decisions) for part in parts if part.matters),
        *(f"{gap.place}: {gap.reason}" for gap in gaps if not gap.source),
        *(_part_line(part, decisions) for part in parts if not part.matters),
    ]
    if routine := contents.routine(audit):
        reasons = "; ".join(f"{reason} ({len(figures):,})" for reason, figures in routine.items())
        lines.append(f"nothing to recompute in {counted(sum(map(len, routine.values())), 'figure')}: {reasons}")
    return lines


def _part_line(part: contents.Part, decisions: Decisions | None) -> str:
    reasons = "; ".join(f"{reason} ({_examples(figures)})" for reason, figures in part.left.items())
    ticked = decisions and decisions.by_key and decisions.choice(part.topic) is Choice.CHECKED
    marks = "".join(f" [{mark}]" for mark in (part.bearing, "checked by hand" if ticked else "") if mark)
    return f"{part.first_left.place}: {part.name}{marks}: {reasons}"


def _examples(figures: list[Figure]) -> str:
    more = f" and {len(figures) - _EXAMPLES:,} more" if len(figures) > _EXAMPLES else ""
    return ", ".join(figure.text for figure in figures[:_EXAMPLES]) + more


def progress(audit: Audit, decisions: Decisions) -> str:
    """How far the review has come."""
    choices = Counter(decisions.choice(Topic.of_finding(finding)) for finding in audit.results)
    undecided = sum(not decisions.on(Topic.of_finding(finding)) for finding in contents.standing(audit))
    parts = contents.left_to_check(audit)
    ticked = sum(decisions.choice(part.topic) is Choice.CHECKED for part in parts)
    return (
        f"{choices[Choice.ASK]:,} to ask, {choices[Choice.ACCEPT]:,} accepted, {choices[Choice.DISMISS]:,} dismissed, "
        f"{undecided:,} undecided; {ticked:,} of {counted(len(parts), 'table')} checked by hand"
    )


def file_lines(audit: Audit) -> list[str]:
    return [f"{document.file}  SHA-256 {document.sha256 or 'not read'}" for document in audit.documents]
