"""Annotations for GitHub Actions, as workflow commands."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tieout.model import Finding
from tieout.reports import wording
from tieout.reports.ci.sarif import line_in_file, located, relative
from tieout.reports.run import Run
from tieout.reports.safety import visible


def _data(text: str) -> str:
    pieces = re.split(r"([\r\n])", text.replace("%", "%25"))
    return "".join({"\r": "%0D", "\n": "%0A"}.get(piece) or visible(piece) for piece in pieces)


def _command(level: str, message: str, **properties: object) -> str:
    escaped = {
        name: _data(str(value)).replace(":", "%3A").replace(",", "%2C") for name, value in properties.items() if value
    }
    return f"::{level} {','.join(f'{name}={value}' for name, value in escaped.items())}::{_data(message)}\n"


def _annotation(finding: Finding) -> str:
    place = finding.figure.place
    line = line_in_file(place)
    columns = {"col": place.offset + 1, "endColumn": place.offset + place.width} if line else {}
    level, title = "notice" if finding.waived else finding.severity.value, f"tieout {finding.rule}"
    return _command(level, located(finding), file=relative(place.file), line=line or 1, **columns, title=title)


def render(run: Run) -> Iterator[str]:
    # GitHub shows the first ten annotations of each level, so what the run could not do comes before the findings.
    summary = [f"{wording.verdict(run)}: {wording.tally(run)}", wording.coverage(run.coverage)]
    for audit in run:
        yield from (_command("error", problem, title="tieout could not audit") for problem in audit.problems)
        summary += [*wording.file_lines(audit), *(f"Not checked: {line}" for line in wording.unchecked_lines(audit))]
    yield _command("notice", "\n".join(summary), title=wording.TOOL)
    yield from (_annotation(finding) for finding, _ in run.findings())
    yield from (_command("warning", waiver, title="tieout stale waiver") for waiver in run.stale_waivers)
