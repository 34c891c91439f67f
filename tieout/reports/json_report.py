"""JSON, written piece by piece so that an archive's need not fit in memory."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator

from tieout.model import Audit, Conclusion, Document, Figure, Finding, Gap, Place, Source
from tieout.reports.run import Run
from tieout.version import __version__

SCHEMA_VERSION = 1
Record = dict[str, object]


def render(run: Run) -> Iterator[str]:
    coverage = {status.value: count for status, count in run.coverage.items()}
    head = {
        "schema_version": SCHEMA_VERSION,
        "tieout_version": __version__,
        "exit_code": run.exit_code,
        "coverage": coverage,
    }
    yield json.dumps(head | {"stale_waivers": run.stale_waivers}).removesuffix("}")
    lists: dict[str, Iterable[object]] = {
        "problems": (problem for audit in run for problem in audit.problems),
        "documents": (document_record(document, audit.name) for audit in run for document in audit.documents),
        "conclusions": (_conclusion(one, audit) for audit in run for one in audit.conclusions),
        "findings": (finding_record(finding) for finding, _ in run.findings()),
        "not_checked": (_gap(gap) for audit in run for gap in audit.gaps),
        "figures": (_judged(figure, audit) for audit in run for figure in audit.statuses),
    }
    for key, records in lists.items():
        yield f',\n"{key}": ['
        yield from (f"{',' * bool(index)}\n{json.dumps(record)}" for index, record in enumerate(records))
        yield "]"
    yield "}\n"


def _place(place: Place) -> Record:
    return {"file": place.file, "page": place.page, "line": place.line, "cell": place.cell}


def figure_record(figure: Figure) -> Record:
    place = figure.place
    box = place.box and [round(side, 1) for side in place.box]
    number = figure.number if math.isfinite(figure.number) else None
    return _place(place) | {
        "column": place.line and place.offset + 1,
        "box": box,
        "text": figure.text,
        "value": figure.date.isoformat() if figure.date else number,
    }


def _judged(figure: Figure, audit: Audit) -> Record:
    reason = audit.reasons.get(figure)
    return figure_record(figure) | {"status": audit.statuses[figure], "reason": reason and reason.text}


def _conclusion(conclusion: Conclusion, audit: Audit) -> Record:
    return {
        "filing": audit.name,
        "subject": conclusion.subject,
        "figure": figure_record(conclusion.figure),
        "status": conclusion.status,
        "would_be": conclusion.would_be,
        "steps": [_judged(figure, audit) for figure in conclusion.steps],
        "inputs": [_judged(figure, audit) for figure in conclusion.inputs],
    }


def document_record(document: Document, filing: str) -> Record:
    identity = document.identity
    return {
        "file": document.file,
        "filing": filing,
        "sha256": document.sha256,
        "format": document.format,
        "pages": len(document.pages),
        "scanned_pages": [page.number for page in document.pages if page.source is not Source.TEXT],
        "issuer": identity.issuer,
        "effective": identity.effective and identity.effective.isoformat(),
        "exhibit": identity.exhibit,
        "error": document.error,
    }


def finding_record(finding: Finding) -> Record:
    return {
        "rule": finding.rule,
        "severity": finding.severity,
        "message": finding.message,
        "cause": finding.cause,
        "trust": finding.trust,
        "computed": finding.computed,
        "working": finding.working,
        "effect": finding.effect,
        "effects": [figure_record(e.figure) | {"subject": e.subject, "would_be": e.value} for e in finding.effects],
        "candidates": [figure_record(figure) for figure in finding.candidates],
        "notes": finding.notes,
        "exhibit": finding.exhibit,
        "scanned": finding.scanned,
        "fingerprint": finding.fingerprint,
        "waived": finding.waived,
        "figures": [figure_record(figure) for figure in finding.figures],
    }


def _gap(gap: Gap) -> Record:
    figures = [figure_record(figure) for figure in gap.figures]
    return _place(gap.place) | {
        "reason": gap.reason,
        "source": gap.source,
        "fault": gap.fault,
        "figures": figures,
    }
