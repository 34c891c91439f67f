"""Filings ranked by their findings: as CSV, and as a table for the terminal."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.reports.run import Run, Summary
from tieout.reports.safety import csv_text, visible
from tieout.version import __version__

_COUNTS = ("errors", "warnings", "notices", "verified", "unchecked")


def ranked(run: Run) -> list[Summary]:
    """A filing that was not read in full is not a clean one, so it ranks above those."""
    return sorted(run.summaries, key=lambda s: (-s.errors, -s.warnings, not s.problems, -s.notices, s.filing))


def render(run: Run) -> Iterator[str]:
    yield csv_text([(*Summary._fields, "tieout_version"), *((*summary, __version__) for summary in ranked(run))])


def table(run: Run) -> Iterator[str]:
    yield "".join(f"{name:>10}" for name in _COUNTS) + "  filing"
    for summary in ranked(run):
        counts = "".join(f"{getattr(summary, name):>10,}" for name in _COUNTS)
        yield f"{counts}  {visible(summary.filing)}{'  (incomplete)' * bool(summary.problems)}"
    yield ""
