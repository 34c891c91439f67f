"""What a spreadsheet prints when it has no number to print."""

from __future__ import annotations

import math
from collections.abc import Iterator

from tieout.checks.anatomy.residue import is_broken_reference, residue
from tieout.checks.anatomy.scope import Scope
from tieout.checks.rules.claim import Claim, Reading, Stance
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Figure, Severity
from tieout.recompute.expression import Constant


@rule("spreadsheet-residue", on=residue)
def spreadsheet_residue(code: Figure, scope: Scope) -> Iterator[Offer]:
    """No cell prints #DIV/0!, #REF!, #### or their like.

    A broken reference is an error. A division by zero or a narrow column is a warning. #N/A and #NUM! are what a
    spreadsheet rightly prints where no figure exists, so they are questioned only among the parts of a total.

    Example: #REF! in a column of trend factors.
    """
    claim = Claim(
        code,
        Constant(math.nan),
        stance=Stance.GUARDS,
        series=(scope.document, code.place.page, code.text),
        says="{stated} is printed where a figure should be",
        ceiling=Severity.ERROR if is_broken_reference(code) else Severity.WARNING,
    )
    yield Reading([claim])
