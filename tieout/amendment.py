"""Comparing two versions of a filing, from Python."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from tieout.model import Audit
from tieout.pipeline import audit
from tieout.review import decisions as decisions_file
from tieout.review.compare import Comparison, compare_audits
from tieout.review.options import Path

Version = Audit | Path | Iterable[Path]


def compare(old: Version, new: Version, *, decisions: Path | None = None, **keywords: Any) -> Comparison:
    """What changed between two versions of a filing, and what became of its findings.

    Each version is an `Audit`, or what `audit` takes. `decisions` names a file saved from the HTML report. The
    other keywords are those of `audit`. All apply to both versions.
    """
    if keywords and isinstance(old, Audit) and isinstance(new, Audit):
        raise TypeError(f"both versions are already audited, so {', '.join(keywords)} would have no effect")
    keywords |= {name: list(rules) for name, rules in keywords.items() if isinstance(rules, Iterator)}  # used twice
    decided = decisions_file.load(decisions) if decisions else None
    before, after = (one if isinstance(one, Audit) else audit(one, **keywords) for one in (old, new))
    return compare_audits(before, after, decided)
