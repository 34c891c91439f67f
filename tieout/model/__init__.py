"""What the other layers pass between them. Frozen, and ignorant of all of them."""

from tieout.model.audit import (
    Audit,
    Basis,
    Chart,
    Conclusion,
    Curve,
    Effect,
    Entry,
    Finding,
    Gap,
    Name,
    Reason,
    Severity,
    Status,
    Verdict,
)
from tieout.model.document import Column, Document, Identity, Page, Passage, Row, Table
from tieout.model.figure import Box, Figure, Kind, Place, Source, time_in_years

__all__ = [
    "Audit", "Basis", "Box", "Chart", "Column", "Conclusion", "Curve", "Document", "Effect", "Entry", "Figure",
    "Finding", "Gap", "Identity", "Kind", "Name", "Page", "Passage", "Place", "Reason", "Row", "Severity", "Source",
    "Status", "Table", "Verdict", "time_in_years",
]  # fmt: skip
