"""What a spreadsheet prints when it has no number to print."""

from __future__ import annotations

import math
from collections.abc import Iterator

from tieout.checks.anatomy.scope import Scope, whole_document
from tieout.checks.rules.claim import Claim, Stance
from tieout.checks.rules.rule import rule
from tieout.model import Document, Kind, Severity
from tieout.recompute.expression import Constant


@rule("spreadsheet-residue", on=whole_document)
def spreadsheet_residue(document: Document, scope: Scope) -> Iterator[Claim]:
    """No cell prints #DIV/0!, #REF!, #### or their like.

    A broken reference is an error. The others may only be an empty row or a narrow column, and are warnings.

    Example: #REF! in a column of trend factors.
    """
    for figure in document.figures:
        if figure.kind is Kind.RESIDUE and (
            (len(figure.text) < 20 and figure.text != figure.place.context.strip()) or figure.text.strip("#")
        ):
            broken = figure.text.upper() in ("#REF!", "#NAME?", "#VALUE!")
            yield Claim(
                figure,
                Constant(math.nan),
                stance=Stance.GUARDS,
                series=(document, figure.place.page, figure.text),
                says="{stated} is printed where a figure should be",
                ceiling=Severity.ERROR if broken else Severity.WARNING,
            )
