"""What a page's notes say of particular figures: exceptions, caps and exclusions."""

from __future__ import annotations

import re
from collections import defaultdict
from decimal import Decimal

from tieout.checks.anatomy.prose import sentences
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.vocabulary import has
from tieout.model import Figure, Table

_FOOTNOTE = re.compile(r"[*#+†]|note", re.I)
_MARKS = "*†‡#"
_MARK_AFTER = re.compile(rf"[^\s{_MARKS}]* ?([{_MARKS}]+)(?!\S)")


class _Notes:
    """Indexed, as a text file may be all one page."""

    def __init__(self, scope: Scope) -> None:
        self.marked: dict[int | None, list[str]] = defaultdict(list)  # by page
        self.under: dict[tuple[int | None, Table | None], list[str]] = defaultdict(list)
        self.quoting: dict[tuple[int | None, Decimal], list[tuple[str, Figure]]] = defaultdict(list)
        for sentence in sentences(scope):
            if not (place := sentence.passage.place):
                continue
            text = sentence.text
            if text.startswith(tuple(_MARKS)):
                self.marked[place.page].append(text)
            if _FOOTNOTE.match(text):
                self.under[place.page, sentence.above].append(text)
            for figure in sentence.passage.figures:
                self.quoting[place.page, figure.value].append((text, figure))


@once
def _notes(scope: Scope) -> _Notes:
    return _Notes(scope)


def footnote_says(figure: Figure, term: str, scope: Scope) -> bool:
    """Whether the figure has a mark, and the note for that mark has a word of this kind."""
    if not (mark := _MARK_AFTER.match(figure.place.context, figure.place.offset)):
        return False
    return any(note.startswith(mark[1]) and has(note, term) for note in _notes(scope).marked[figure.place.page])


def notes_under_say(table: Table, term: str, scope: Scope) -> bool:
    """Whether a footnote to a table has a word of this kind."""
    page = table.rows[-1].figures[0].place.page if table.rows[-1].figures else table.place.page
    return any(has(note, term) for note in _notes(scope).under[page, table])


def note_quotes(figure: Figure, term: str, scope: Scope) -> bool:
    """Whether a note with a word of this kind prints the same number."""
    quoted = _notes(scope).quoting[figure.place.page, figure.value]
    return any(other is not figure and other not in scope.filing.cells and has(note, term) for note, other in quoted)
