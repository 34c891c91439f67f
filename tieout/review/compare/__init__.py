"""Two versions of a filing, figure by figure and finding by finding."""

from tieout.review.compare.changes import Change, ChangeKind, Unmoved
from tieout.review.compare.comparison import Comparison, ConclusionChange, compare_audits
from tieout.review.compare.findings import Fate, FindingChange

__all__ = [
    "Change", "ChangeKind", "Comparison", "ConclusionChange", "Fate", "FindingChange", "Unmoved", "compare_audits",
]  # fmt: skip
