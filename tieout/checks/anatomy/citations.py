"""Where a filing says that its figures come from, and which supplied pages those are."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from tieout.checks.anatomy.outline import marked, outline
from tieout.checks.anatomy.prose import sentences
from tieout.checks.anatomy.scope import Filing, Scope, once
from tieout.checks.anatomy.sections import Section, sections
from tieout.checks.anatomy.words import key_words
from tieout.extract.identity import EXHIBIT
from tieout.model import Figure, Passage, Place, Row, Table

_NAMED = re.compile(r"\b[Ff]rom (?:the )?((?:[A-Z][\w&/-]*,? ){1,5}(?:Exhibit|Sheet)(?: ?-? ?\d+)?)")
_PAGE = re.compile(r"(?:^|\(|\b(?:see|from|per) )page (\d{1,3})\b(?! (?:shows|of \d))", re.I)
_LEADS = re.compile(r"(?:^\W*|\(|\b(?:from|see|per|in|source:?|of) )$", re.I)
_CITES = re.compile(r"^[*#+†(\[]|\b(?:from|see|per|in|source:)\s|\((?:exhibit|page)", re.I)  # as a title does not
_GENERIC = frozenset({"exhibit", "sheet"})


@dataclass(eq=False)
class Citation:
    source: str  # as the user would ask for it
    place: Place
    found: list[Section]  # empty if it was not supplied
    figures: list[Figure]
    label: str = ""  # of the row that quotes
    rows: list[Row] | None = None  # when a whole column is quoted, each figure's row
    of_filing: bool = False


def _identifier(name: str) -> str:
    return re.sub(r"[\s-]", "", name.lower())


def _by_name(filing: Filing) -> dict[str, list[tuple[Scope, Section]]]:
    if _by_name not in filing.cache:
        index = filing.cache[_by_name] = defaultdict(list)
        for scope in filing.scopes:
            for section in sections(scope):
                names = {
                    _identifier(section.name or ""),
                    *(" ".join(sorted(key_words(c) - _GENERIC)) for c in section.captions),
                }
                for name in names - {""}:
                    index[name].append((scope, section))
    found: dict[str, list[tuple[Scope, Section]]] = filing.cache[_by_name]
    return found


def _source(passage: Passage, scope: Scope, own: Section | None) -> tuple[str, list[Section]] | None:
    text = passage.text
    if match := _NAMED.search(text):
        name, keys = match[1], [" ".join(sorted(key_words(match[1]) - _GENERIC))]
    elif (
        (match := EXHIBIT.search(text))
        and _LEADS.search(text[: match.start()])
        and "annual statement" not in text.lower()
    ):
        name, keys = match[0], [_identifier(match[0])]
        if own and own.name and _identifier(own.name) == keys[0] and not _PAGE.search(text):
            return None
    elif (match := _PAGE.search(text)) and not re.search(r"statement|\bIEE\b|report|manual", text, re.I):
        numbered = [section for section in sections(scope) if section.printed_page]
        same = [s for s in numbered if s.printed_page == match[1]]
        same = [s for s in same if own and s.name == own.name] or same
        # Unnumbered pages leave it open which is meant, so the figure is looked for on those nearby.
        at = sections(scope).index(own) if own else 0
        return f"page {match[1]}", same if numbered else sections(scope)[max(at - 5, 0) : at + 6]
    else:
        return None
    found = [
        section
        for key in keys
        for other, section in _by_name(scope.filing).get(key, [])[:200]
        if scope.is_same_filing(other)
    ]
    if not found:  # "Exhibit 2" may be printed as 2.1, 2.2 and so on
        found = [s for s in sections(scope) if s.name and _identifier(s.name).startswith(keys[0] + ".")]
    return name, [section for section in found if section is not own or len(found) == 1]


@once
def citations(scope: Scope) -> list[Citation]:
    found = [citation for section in sections(scope) for citation in _in_section(section, scope)]
    return found + list(_of_filings(scope))


def _in_section(section: Section, scope: Scope) -> Iterator[Citation]:
    table: Table | None = None
    tables: list[Table] = []
    for block in section.blocks:
        if isinstance(block, Table):
            table = block
            tables.insert(0, table)
            for at, column in enumerate(table.columns):
                if column.heading.place and (cited := _source(column.heading, scope, section)):
                    yield _of_column(cited, column.heading.place, table, at)
            for row in table.rows:
                for passage in (row.label, *(note for note in row.below[:1] if not marked(note))):
                    if passage.place and "=" not in passage.text and (cited := _source(passage, scope, section)):
                        yield Citation(
                            cited[0],
                            passage.place,
                            cited[1],
                            row.figures,
                            re.sub(r"\([^)]*\)", "", row.label.text),
                        )
        elif block.place and _CITES.search(block.text) and (cited := _source(block, scope, section)):
            yield from _of_note(cited, block, block.place, tables[:4], section, scope)


def _of_column(cited: tuple[str, list[Section]], place: Place, table: Table, at: int) -> Citation:
    rows = [row for row in table.rows if row.placed and (cell := row.cells[at]) and cell.is_quantity]
    return Citation(cited[0], place, cited[1], [cell for row in rows if (cell := row.cells[at])], rows=rows)


def _of_note(
    cited: tuple[str, list[Section]],
    note: Passage,
    place: Place,
    tables: list[Table],
    section: Section,
    scope: Scope,
) -> Iterator[Citation]:
    """A footnote speaks for the column or line that carries its mark; a sentence, for its own figures."""
    mark, symbol = marked(note), re.match(r"[*#+†]+", note.text)
    if "=" in note.text and mark:
        return
    for line in outline(scope)[section][::-1] if mark else ():
        if mark and line.path == mark[0] and line.row:
            yield Citation(cited[0], place, cited[1], line.row.figures, line.text.text)
            return
    for table in tables:
        for at, column in enumerate(table.columns):
            if (mark and column.mark == mark[0][0]) or (
                symbol and symbol[0] in re.findall(r"(?<![(\d])[*#+†]+(?= \(|$| \$)", column.heading.text)
            ):
                yield _of_column(cited, place, table, at)
                return
    quoted = [f for f in note.figures if f.is_quantity and not f.text.isdigit()] if note.text.count(" ") < 40 else []
    yield Citation(cited[0], place, cited[1], quoted)


def _of_filings(scope: Scope) -> Iterator[Citation]:
    own = scope.document.identity.effective
    for sentence in sentences(scope) if own else ():
        for start, end, figure in sentence.passage.spans():
            near = sentence.text[max(start - 45, 0) : end + 30]
            if figure.date and own and figure.date < own and re.search(r"\bfiling\b", near, re.I):
                earlier = [other for other in scope.earlier if other.document.identity.effective == figure.date]
                quoted = [f for f in sentence.passage.figures if f.is_quantity and not f.text.isdigit()]
                name = f"the filing effective {figure.date.month}/{figure.date.day}/{figure.date.year}"
                yield Citation(
                    name,
                    figure.place,
                    [s for other in earlier for s in sections(other)],
                    quoted,
                    of_filing=True,
                )
