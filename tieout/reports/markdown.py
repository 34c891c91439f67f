"""Markdown, for a job summary or a pull request."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from tieout.model import Audit, Finding
from tieout.reports import conclusions, ranking, wording
from tieout.reports.run import Run
from tieout.reports.safety import visible

_LONGEST_DETAIL = 400  # characters: the arithmetic of a total can run to pages


def _text(text: str) -> str:
    """No markup, and nothing that would be made a link or a mention."""
    escaped = re.sub(r"[\\`*_\[\]|~$#!]|^[-+=]|(?<=^\d)[.)]", r"\\\g<0>", visible(text))
    escaped = escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"@|:(?=//)|(?<=www)\.", "\\g<0>&#8203;", escaped, flags=re.I)


def _table(heading: Iterable[str], rows: Iterable[Iterable[str]]) -> Iterator[str]:
    names = list(heading)
    for cells in (names, ["---"] * len(names), *rows):
        yield f"| {' | '.join(cells)} |\n"
    yield "\n"


def _conclusions(audit: Audit, named: bool) -> Iterator[str]:
    standings = conclusions.standings(audit)
    if not standings:
        return
    heading = ("Conclusion", "Stated", "Status", "With errors corrected", "Derivation")
    rows = [
        (
            _text(f"{one.subject} ({one.where})"),
            _text(one.conclusion.figure.text),
            one.status,
            f"**{_text(one.would_be)}**" if one.would_be else "",
            "<br>".join(_text(line) for line in (one.derivation, one.trusted) if line),
        )
        for one in standings
    ]
    yield f"### Conclusions{f' of {_text(audit.name)}' if named else ''}\n\n"
    yield from _table(heading, rows[: conclusions.OPENING])
    if rest := standings[conclusions.OPENING :]:
        yield f"<details><summary>{conclusions.the_rest(rest)}</summary>\n\n"
        yield from _table(heading, rows[conclusions.OPENING :])
        yield "</details>\n\n"


def _finding(finding: Finding) -> tuple[str, ...]:
    place = finding.figure.place
    details = (f"*{name}:* {_text(text[:_LONGEST_DETAIL])}" for name, text in wording.details(finding))
    said = "<br>".join((_text(finding.message), *details))
    return wording.grade(finding), f"`{finding.rule}`", _text(f"{place.file}, {place.within}"), said


def render(run: Run) -> Iterator[str]:
    yield f"## {wording.verdict(run)}\n\n**{wording.tally(run)}.** {wording.coverage(run.coverage)}.\n\n"
    if run.each:
        ranks = [(_text(s.filing), str(s.errors), str(s.warnings), _text(s.problems)) for s in ranking.ranked(run)]
        yield from _table(("Filing", "Errors", "Warnings", "Incomplete"), ranks)
    for audit in run:
        yield from _conclusions(audit, named=run.each)
    rows = [_finding(finding) for finding, _ in run.findings()]
    if rows:
        yield "### Findings\n\n"
        yield from _table(("Severity", "Rule", "Where", "Finding"), rows)
    lists = {
        "Decisions": [wording.progress(audit, run.decisions) for audit in run if run.decisions.by_key],
        "Stale waivers": run.stale_waivers,
        "Not checked": [line for audit in run for line in wording.unchecked_lines(audit, run.decisions)],
        f"Files, audited by {wording.TOOL}": [line for audit in run for line in wording.file_lines(audit)],
    }
    for title, lines in lists.items():
        if lines:
            yield f"### {title}\n\n" + "".join(f"- {_text(line)}\n" for line in lines) + "\n"
