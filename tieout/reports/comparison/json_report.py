"""A comparison as JSON. Figures, findings and documents have the keys that they have in an audit's."""

from __future__ import annotations

import json
from collections.abc import Iterator

from tieout.model import Audit, Figure
from tieout.reports.comparison import Subject
from tieout.reports.json_report import SCHEMA_VERSION, Record, document_record, figure_record, finding_record
from tieout.review.compare import Comparison, Fate, FindingChange
from tieout.review.decisions import Topic
from tieout.version import __version__


def render(subject: Subject) -> Iterator[str]:
    comparison = subject.comparison

    def figure(one: Figure | None) -> Record | None:
        if not one:
            return None
        return figure_record(one) | {"status": comparison.status(one), "name": comparison.name(one)._asdict()}

    def pair(old: Figure | None, new: Figure | None, because: tuple[Figure, ...]) -> Record:
        return {"old": figure(old), "new": figure(new), "because": [_cause(one, comparison) for one in because]}

    report = {
        "schema_version": SCHEMA_VERSION,
        "tieout_version": __version__,
        "exit_code": subject.exit_code,
        "problems": comparison.problems,
        "old": _version(comparison.old),
        "new": _version(comparison.new),
        "unchanged": comparison.unchanged,
        "conclusions": [
            {"subject": one.subject, "moved": one.moved, "would_be": one.would_be} | pair(one.old, one.new, one.because)
            for one in comparison.conclusions
        ],
        "changes": [{"kind": one.kind} | pair(one.old, one.new, one.because) for one in comparison.changes],
        "unmoved": [
            {"expected": one.expected, "inferred": one.inferred} | pair(one.old, one.new, one.because)
            for one in comparison.unmoved
        ],
        "no_longer_verified": [figure(one) for one in comparison.no_longer_verified],
        "findings": {fate: [_finding(one, comparison) for one in comparison.with_fate(fate)] for fate in Fate},
    }
    yield json.dumps(report) + "\n"


def _version(audit: Audit) -> Record:
    return {"documents": [document_record(one, audit.name) for one in audit.documents], "coverage": audit.coverage}


def _cause(figure: Figure, comparison: Comparison) -> Record:
    return figure_record(figure) | {"version": "new" if figure in comparison.new.statuses else "old"}


def _finding(change: FindingChange, comparison: Comparison) -> Record:
    decision = comparison.decisions.choice(Topic.of_finding(change.finding))
    was = finding_record(change.old) if change.old and change.new else None
    return finding_record(change.finding) | {"outcome": change.note or None, "decision": decision, "was": was}
