"""The titles that a filing repeats on its pages."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from tieout.checks.anatomy.scope import Scope, whole_document
from tieout.checks.anatomy.titles import dated_titles
from tieout.checks.rules.claim import Reading, Stance, copy_of
from tieout.checks.rules.rule import Offer, rule
from tieout.model import Document


@rule("title-date", on=whole_document)
def title_dates(document: Document, scope: Scope) -> Iterator[Offer]:
    """A title that names the filing by its date gives the same date each time.

    Only a title that is the one odd copy among three or more is questioned.

    Example: "July 1, 2030 Loss Cost Filing" on one page, and "July 1, 2031 Loss Cost Filing" on all the others.
    """
    for dates in dated_titles(document).values():
        usual, count = Counter(date.value for date in dates).most_common(1)[0]
        if count >= max(2, len(dates) - 1):
            source = next(date for date in dates if date.value == usual)
            others = (date for date in dates if date is not source)
            yield Reading(
                [copy_of(date, source, Stance.DESCRIBES, "the filing's date") for date in others], siblings="page"
            )
