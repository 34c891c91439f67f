"""Short tables of one layout, laid end to end, so that together they have rows enough to show a relation."""

from __future__ import annotations

from collections import defaultdict

from tieout.checks.anatomy.line import Role, View
from tieout.checks.anatomy.scope import Scope
from tieout.checks.anatomy.tables import anatomy
from tieout.model import Table

_SHORT = 3  # rows, which may be too few to bear out a relation by themselves
_FEWEST_FIELDS = 3  # fewer headings are the same by chance


class Stack(View):
    """Its lines come from several tables, so none has a row above it or a total."""


def stacks(tables: list[Table], scope: Scope) -> list[Stack]:
    layouts: dict[tuple[object, ...], list[View]] = defaultdict(list)
    for found in (anatomy(table, scope.filing) for table in tables):
        for view in (found.down, found.across):
            labels = [field.label for field in view.fields]
            is_headed = len(labels) >= _FEWEST_FIELDS and 2 * sum(map(bool, labels)) > len(labels)
            if is_headed and len(view.having(Role.ITEM)) <= _SHORT:
                layouts[view.is_across, *labels].append(view)
    return [_stacked(views) for views in layouts.values() if len(views) > 1]


def _stacked(views: list[View]) -> Stack:
    first = views[0]
    return Stack(first.table, [line for view in views for line in view.lines], first.fields, first.is_across)
