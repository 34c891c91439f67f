"""What each figure is called on its page."""

from __future__ import annotations

from tieout.checks.anatomy.scope import Filing
from tieout.checks.anatomy.sections import sections
from tieout.checks.anatomy.words import plain_words, row_name
from tieout.model import Figure, Name, Table

_LEADING_WORDS = 8


def figure_names(filing: Filing) -> dict[Figure, Name]:
    found: dict[Figure, Name] = {}
    for scope in filing.scopes:
        for section in sections(scope):
            exhibit = section.name or ""
            for block in section.blocks:
                if isinstance(block, Table):
                    headings = [plain_words(column.heading.text) for column in block.columns]
                    for row in block.rows:
                        cells = zip(row.cells, headings)
                        found |= {f: Name(exhibit, block.title.text, row_name(row), head) for f, head in cells if f}
                else:
                    for start, _, figure in block.spans():
                        found[figure] = Name(exhibit, row=" ".join(block.text[:start].split()[-_LEADING_WORDS:]))
        found |= {figure: Name() for figure in scope.document.figures if figure not in found}
    return found
