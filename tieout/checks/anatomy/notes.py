"""What a page's notes say of particular figures: exceptions, caps and exclusions."""

from __future__ import annotations

import re
from collections import defaultdict

from tieout.checks.anatomy.prose import Sentence, sentences
from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.vocabulary import has
from tieout.model import Figure, Table

_FOOTNOTE = re.compile(r"[*#+†]|note", re.I)
_MARK_AFTER = re.compile(r"[^\s*†‡#]* ?([*†‡#]+)(?!\S)")


@once
def _by_page(scope: Scope) -> dict[int | None, list[Sentence]]:
    found = defaultdict(list)
    for sentence in sentences(scope):
        if sentence.passage.place:
            found[sentence.passage.place.page].append(sentence)
    return found


def _on_page_of(figure: Figure, scope: Scope) -> list[Sentence]:
    return _by_page(scope).get(figure.place.page, [])


def footnote_says(figure: Figure, term: str, scope: Scope) -> bool:
    """Whether the figure has a mark, and the note for that mark has a word of this kind."""
    mark = _MARK_AFTER.match(figure.place.context, figure.place.offset)
    return bool(mark) and any(
        mark and note.text.startswith(mark[1]) and has(note.text, term) for note in _on_page_of(figure, scope)
    )


def notes_under_say(table: Table, term: str, scope: Scope) -> bool:
    """Whether a footnote to a table has a word of this kind."""
    page = table.rows[-1].figures[0].place.page if table.rows[-1].figures else table.place.page
    notes = (note.text for note in _by_page(scope).get(page, []) if note.above is table)
    return any(_FOOTNOTE.match(text) and has(text, term) for text in notes)


def note_quotes(figure: Figure, term: str, scope: Scope) -> bool:
    """Whether a note with a word of this kind prints the same number."""
    notes = (note for note in _on_page_of(figure, scope) if has(note.text, term))
    quoted = (other for note in notes for other in note.passage.figures if other not in scope.filing.cells)
    return any(other is not figure and other.value == figure.value for other in quoted)
