"""A formula copied to every coverage's page is wrong once, however many figures it spoils."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import replace

from tieout.checks.anatomy.scope import Filing
from tieout.checks.judge.judged import Judged
from tieout.model import Finding, Severity

Folded = tuple[Finding, list[Judged]]  # a finding, and the failed claims that it accounts for


def merge_repeated(folded: list[Folded], filing: Filing) -> list[Folded]:
    alike: dict[Hashable, list[Folded]] = {}
    for one in folded:
        alike.setdefault(_mistake(one[0], filing) or id(one), []).append(one)
    return [_as_one(group) if len(group) > 1 else group[0] for group in alike.values()]


def _mistake(finding: Finding, filing: Filing) -> Hashable:
    """The same way of going wrong, in the same place of the same kind of table."""
    figure, cause = finding.figure, finding.cause or ""
    cell = filing.cells.get(figure)
    # A cause that begins with the figure tells how it was worked out; the others tell of a slip of the pen.
    if not cell or not cause.startswith(figure.text) or finding.severity is Severity.NOTICE:
        return None
    place = cell.table.rows[cell.row].label.text, cell.table.columns[cell.column].heading.text
    return figure.place.file, finding.rule, place, cell.row, re.sub(r"[\d$%,.()-]+", "", cause)


def _as_one(group: list[Folded]) -> Folded:
    group.sort(key=lambda one: one[0].figure.place.position)
    first, *others = (finding for finding, _ in group)
    where = ", ".join(f"{other.figure.text} ({other.figure.place.within})" for other in others)
    merged = replace(
        first,
        severity=min((finding.severity for finding, _ in group), key=lambda severity: severity.rank),
        message=f"{first.message} (and {len(others)} more like it)",
        figures=tuple(dict.fromkeys((*first.figures, *(other.figure for other in others)))),
        effects=tuple(effect for finding, _ in group for effect in finding.effects),
        notes=(*first.notes, f"the same mistake gives {where}"),
    )
    return merged, [one for _, members in group for one in members]
