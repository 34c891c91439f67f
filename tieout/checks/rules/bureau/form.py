"""The form of the exhibits that were recognised."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.exhibits.factor_study import FactorStudy, factor_studies
from tieout.checks.anatomy.exhibits.hazard_table import HazardTable, hazard_tables
from tieout.checks.anatomy.exhibits.timeline import Timeline, timelines
from tieout.checks.anatomy.scope import Scope
from tieout.checks.rules.rule import rule
from tieout.model import Gap


def _exhibits(scope: Scope) -> list[Timeline | HazardTable | FactorStudy]:
    return [*timelines(scope), *hazard_tables(scope), *factor_studies(scope)]


@rule("exhibit-form", on=_exhibits)
def exhibit_form(exhibit: Timeline | HazardTable | FactorStudy, scope: Scope) -> Iterator[Gap]:
    """A recognised exhibit has the form of its kind: no blank where a figure is due, dates in order.

    Each kind has a pandera schema. A row that fails it may have been misread, so it is reported as not checked.

    Example: a policy year whose loss limit is blank.
    """
    from tieout.checks.anatomy.exhibits.frames import faults

    return (Gap(reason, place) for place, reason in faults(exhibit))
