"""Audit insurance rate filings: recompute every derived figure and report where the filing contradicts itself."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tieout.checks.formulas.check import Check
from tieout.model import Audit, Document, Figure, Finding, Severity, Status, Table
from tieout.version import __version__

if TYPE_CHECKING:
    from tieout import recompute, schemas
    from tieout.amendment import compare
    from tieout.archive import audit_each
    from tieout.pipeline import audit, read
    from tieout.review.compare import Comparison

__all__ = [
    "Audit",
    "Check",
    "Comparison",
    "Document",
    "Figure",
    "Finding",
    "Severity",
    "Status",
    "Table",
    "__version__",
    "audit",
    "audit_each",
    "compare",
    "read",
    "recompute",
    "schemas",
]

_HOMES = {
    "Comparison": "tieout.review.compare",
    "audit": "tieout.pipeline",
    "audit_each": "tieout.archive",
    "compare": "tieout.amendment",
    "read": "tieout.pipeline",
}


def __getattr__(name: str) -> Any:
    # On demand, so that `tieout --help` and the workers that read pages do not import pandas.
    if name in ("recompute", "schemas"):
        return import_module(f"tieout.{name}")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'tieout' has no attribute {name!r}")
