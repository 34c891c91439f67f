"""SARIF 2.1.0, for GitHub code scanning."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from urllib.parse import quote

from tieout.checks.rules.catalogue import RULES
from tieout.model import Finding, Place, Severity
from tieout.reports import wording
from tieout.reports.run import Run
from tieout.version import __version__

Record = dict[str, object]
_MOST_FIGURES = 20  # of a finding: a total may have thousands
_LEVELS = {Severity.ERROR: "error", Severity.WARNING: "warning", Severity.NOTICE: "note"}


def relative(file: str) -> str:
    try:
        return os.path.relpath(file).replace(os.sep, "/")
    except ValueError:  # on another drive
        return os.path.basename(file)


def _uri(file: str) -> Record:
    return {"uri": quote(relative(file or "."), errors="replace")}


def _message(text: str) -> Record:
    """In a SARIF message, square brackets make a link and braces a placeholder."""
    return {"text": text.replace("[", "\\[").replace("]", "\\]").replace("{", "{{").replace("}", "}}")}


def line_in_file(place: Place) -> int | None:
    """Only a text file has lines that GitHub can point at."""
    return None if place.cell else place.line


def located(finding: Finding) -> str:
    """The finding in full, after its page or cell if it has no line."""
    place = finding.figure.place
    return wording.in_full(finding) if line_in_file(place) else f"{place.within}: {wording.in_full(finding)}"


def _location(place: Place) -> Record:
    region = {"startLine": line_in_file(place) or 1}
    if line_in_file(place):
        region |= {"startColumn": place.offset + 1, "endColumn": place.offset + 1 + place.width}
    return {"physicalLocation": {"artifactLocation": _uri(place.file), "region": region}}


def _result(finding: Finding, identifier: str) -> Record:
    place = finding.figure.place
    return {
        "ruleId": finding.rule,
        "ruleIndex": list(RULES).index(finding.rule),
        "level": _LEVELS[finding.severity],
        "message": _message(located(finding)),
        "locations": [_location(place)],
        "relatedLocations": [
            _location(figure.place) | {"id": index, "message": _message(f"{figure.text} ({figure.place.within})")}
            for index, figure in enumerate(finding.figures[1:_MOST_FIGURES], 1)
        ],
        "partialFingerprints": {"primaryLocationLineHash": identifier, "tieout/v1": identifier},
    }


def _waived(finding: Finding) -> Record:
    """Code scanning opens an alert for every result, suppressed or not, so a waived finding is only noted."""
    text = f"waived ({finding.waived}): {finding.figure.place.within}: {finding.message}"
    return {
        "level": "note",
        "message": _message(text),
        "locations": [_location(finding.figure.place)],
        "associatedRule": {"id": finding.rule},
    }


def render(run: Run) -> Iterator[str]:
    rules = [
        {
            "id": rule.name,
            "name": rule.name.title().replace("-", ""),
            "shortDescription": {"text": rule.summary},
            "fullDescription": {"text": " ".join(rule.manual.split())},
            "help": {"text": rule.manual},
        }
        for rule in RULES.values()
    ]
    artifacts: dict[str, Record] = {}
    notices: list[Record] = [
        {"level": "warning", "message": _message(f"stale waiver: {waiver}")} for waiver in run.stale_waivers
    ]
    notices += [_waived(finding) for finding, _ in run.findings() if finding.waived]
    for audit in run:
        artifacts |= {
            relative(d.file): {"location": _uri(d.file), "hashes": {"sha-256": d.sha256}}
            for d in audit.documents
            if d.sha256
        }
        for index, line in enumerate(wording.unchecked_lines(audit)):
            level = "error" if index < len(audit.problems) else "note"
            notices.append({"level": level, "message": _message(f"not checked: {line}")})
    record = {
        "tool": {"driver": {"name": "tieout", "version": __version__, "semanticVersion": __version__, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "artifacts": list(artifacts.values()),
        "invocations": [{"executionSuccessful": run.exit_code < 2, "toolExecutionNotifications": notices}],
        "results": [_result(finding, identifier) for finding, identifier in run.findings() if not finding.waived],
        "properties": {"coverage": run.coverage},
    }
    log = {"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [record]}
    yield json.dumps(log, indent=1) + "\n"
