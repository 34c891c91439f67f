"""How a printed figure was derived, back to its inputs."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator

from tieout.model import Audit, Entry, Figure, Status, Verdict
from tieout.reports import wording
from tieout.reports.safety import visible

_DEEPEST_INDENT = 8


def _bare(text: str) -> str:
    """So that -.5 finds (0.5), and 1250 finds $1,250."""
    plain = re.sub(r"[\s$,+]", "", text)
    signed = re.sub(r"^\((.*)\)$", r"-\1", plain)
    return re.sub(r"^(-?)0(?=\.)", r"\1", signed)


def matching(audit: Audit, text: str, page: int | None, line: int | None) -> list[Figure]:
    placed = [f for f in audit.statuses if page in (None, f.place.page) and line in (None, f.place.line)]
    return [figure for figure in placed if _bare(figure.text) == _bare(text)]


def derivations(audit: Audit) -> dict[Figure, list[Entry]]:
    """Each figure's equalities, those that tell most first: a mismatch that stands, then arithmetic, then copies."""
    found: dict[Figure, list[Entry]] = defaultdict(list)
    for entry in audit.entries:
        if entry.relation == "=" and entry.outcome != "not checked":
            found[entry.figure].append(entry)
    for figure, entries in found.items():
        flagged = audit.statuses[figure] is Status.FLAGGED
        entries.sort(key=lambda entry: (entry.verdict is Verdict.MISMATCH) != flagged)
    return dict(found)


def explain(audit: Audit, figures: list[Figure], deepest: int | None = None) -> Iterator[str]:
    """`deepest` is how many steps back to go. At 1, the figure's own formulas and their inputs are shown."""
    derived = derivations(audit)
    shown: set[Figure] = set()
    for figure in figures:
        waiting = [(figure, 0)]
        while waiting:
            current, depth = waiting.pop()
            pad = "  " * min(depth, _DEEPEST_INDENT)
            again = current in shown and current in derived
            cut = depth == deepest and current in derived and not again
            remark = ", as above" if again else ", derived further back" * cut
            yield visible(f"{pad}{current.text}  {current.place}  {audit.statuses[current]}{remark}")
            if again or cut:
                continue
            shown.add(current)
            entries = derived.get(current, [])[: 1 if depth else None]
            yield from (visible(f"{pad}  {_working(entry, audit)}") for entry in entries)
            inputs = dict.fromkeys(one for entry in entries for one in entry.formula.figures())
            waiting += [(one, depth + 1) for one in reversed(inputs) if one is not current]
        yield from map(visible, _remarks(figure, audit))
        yield ""


def _working(entry: Entry, audit: Audit) -> str:
    figure = entry.figure
    result = f" = {figure.show(entry.computed)}" if len(entry.formula.figures()) > 1 else ""
    sound = audit.statuses[figure] is Status.VERIFIED and entry.outcome in ("error", "warning")
    mended = ", but it holds once the flagged input is corrected" * sound
    return f"= {entry.formula.sentence()}{result}  [{entry.rule}: {entry.verdict}{mended}]"


def _remarks(figure: Figure, audit: Audit) -> Iterator[str]:
    """The findings that blame a figure and why they can be trusted, or why nothing was made of it."""
    flagged = audit.statuses[figure] is Status.FLAGGED
    blaming = [finding for finding in audit.results if finding.figure is figure]
    # One finding may flag a run of rows, and leads with the first.
    sharing = [finding for finding in audit.results if flagged and figure in (*finding.figures, *finding.candidates)]
    for finding in blaming or sharing:
        yield f"{finding.severity}: {finding.message}"
        yield from (f"  {label}: {text}" for label, text in wording.details(finding) if label != "how")
    reason = audit.reasons.get(figure)
    reasons = [reason.text] if reason else [gap.reason for gap in audit.gaps if figure in gap.figures]
    yield from (f"not checked: {text}" for text in dict.fromkeys(reasons))
    if audit.statuses[figure] is Status.INPUT and not reasons:
        yield "taken on trust: the filing works from it, and nothing supplied derives it"
