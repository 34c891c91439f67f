"""The titles that a filing repeats on its pages."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.checks.anatomy.scope import Scope, whole_document
from tieout.checks.anatomy.titles import repeated_titles
from tieout.checks.rules.claim import Reading, Stance, copy_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Document


@rule("title-date", on=whole_document)
def title_dates(document: Document, scope: Scope) -> Iterator[Offer]:
    """A title that names the filing by its date gives the same date each time.

    Only a title that is the one odd copy among three or more is questioned.

    Example: "July 1, 2030 Loss Cost Filing" on one page, and "July 1, 2031 Loss Cost Filing" on all the others.
    """
    for source, others in repeated_titles(document):
        claims = [copy_of(date, source, Stance.DESCRIBES, "the filing's date") for date in others]
        yield Reading(claims, siblings="page")
