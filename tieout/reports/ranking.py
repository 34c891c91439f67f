"""Filings ranked by their findings: as CSV, and as a table for the terminal."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.reports.run import Run, Summary
from tieout.reports.safety import csv_text, visible
from tieout.version import __version__

_COUNTS = ("errors", "warnings", "notices", "verified", "unchecked")


def order(run: Run) -> list[int]:
    """The filings' places in the run, the worst first. One that was not read in full ranks above the clean ones."""
    ranks = [(-s.errors, -s.warnings, not s.problems, -s.notices, s.filing) for s in run.summaries]
    return sorted(range(len(ranks)), key=ranks.__getitem__)


def ranked(run: Run) -> list[Summary]:
    return [run.summaries[index] for index in order(run)]


def render(run: Run) -> Iterator[str]:
    yield csv_text([(*Summary._fields, "tieout_version"), *((*summary, __version__) for summary in ranked(run))])


def table(run: Run) -> Iterator[str]:
    yield "".join(f"{name:>10}" for name in _COUNTS) + "  filing"
    for summary in ranked(run):
        counts = "".join(f"{getattr(summary, name):>10,}" for name in _COUNTS)
        yield f"{counts}  {visible(summary.filing)}{'  (incomplete)' * bool(summary.problems)}"
    yield ""
