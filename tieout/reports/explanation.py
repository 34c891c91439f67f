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
    return re.sub(r"^(-?)0(?=\.)", r"\1", re.sub(r"^\((.*)\)$", r"-\1", re.sub(r"[\s$,+]", "", text)))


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


def explain(audit: Audit, figures: list[Figure]) -> Iterator[str]:
    derived = derivations(audit)
    shown: set[Figure] = set()
    for figure in figures:
        waiting = [(figure, 0)]
        while waiting:
            current, depth = waiting.pop()
            pad = "  " * min(depth, _DEEPEST_INDENT)
            again = current in shown and current in derived
            yield visible(f"{pad}{current.text}  {current.place}  {audit.statuses[current]}{', as above' * again}")
            shown.add(current)
            entries = [] if again else derived.get(current, [])[: 1 if depth else None]
            for entry in entries:
                result = f" = {current.show(entry.computed)}" if len(entry.formula.figures()) > 1 else ""
                sound = audit.statuses[current] is Status.VERIFIED and entry.outcome in ("error", "warning")
                mended = ", but it holds once the flagged input is corrected" * sound
                yield visible(f"{pad}  = {entry.formula.sentence()}{result}  [{entry.rule}: {entry.verdict}{mended}]")
            inputs = dict.fromkeys(one for entry in entries for one in entry.formula.figures())
            waiting += [(one, depth + 1) for one in reversed(inputs) if one is not current]
        yield from (visible(f"{f.severity}: {f.message}") for f in audit.results if f.figure is figure)
        yield from (visible(f"not checked: {wording.gap_line(gap)}") for gap in audit.gaps if figure in gap.figures)
        yield ""
