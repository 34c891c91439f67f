"""The numbered and lettered lines of a document, nested as it prints them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from tieout.checks.anatomy.scope import Scope, once
from tieout.checks.anatomy.sections import Section, sections
from tieout.model import Passage, Row, Table

_ONE = r"\d\d?[A-Za-z]?|[A-Za-z]"
LEADING_MARK = re.compile(
    rf"(?:[(\[] ?(?P<a>{_ONE}) ?[)\]](?:\.\((?P<b>{_ONE})\))?"
    rf"|(?i:line|col(?:umn)?\.?|row|item|step) ?\(?(?P<c>{_ONE})\b\)?[.:]?"
    rf"|(?P<d>{_ONE})[.)](?= )|(?P<e>\d\d?|[a-z])(?= [A-Z%]))"
)


@dataclass(eq=False)
class Line:
    path: tuple[str, ...]  # its own mark; two parts for (B).(1)
    text: Passage  # after the mark
    section: Section
    table: Table | None = None
    row: Row | None = None
    siblings: list[Line] = field(default_factory=list)
    children: list[Line] = field(default_factory=list)
    parent: Line | None = None

    @property
    def style(self) -> str:
        mark = self.path[0]
        return "number" if mark[0].isdigit() else "capital" if mark.isupper() else "letter"

    @property
    def rank(self) -> list[tuple[int, str]]:
        return [(int(digits[0]) if (digits := re.match(r"\d+", mark)) else 0, mark) for mark in self.path]

    @property
    def is_first(self) -> bool:
        return self.path[0] in ("1", "a", "A")

    def is_marked(self, mark: str) -> bool:
        """Line (c) under (1) is also (1c)."""
        own = "".join(self.path)
        return mark == own or (self.parent is not None and mark == "".join(self.parent.path) + own)

    def find(self, path: tuple[str, ...]) -> Line | None:
        """The line that a reference in this line means: among its own parts first, then outward."""
        levels = [self.children] if self.children else []
        line: Line | None = self
        while line:
            levels.append(line.siblings)
            line = line.parent
        return next((found for level in levels if (found := _descend(level, path)) and found is not self), None)


def _descend(lines: list[Line], path: tuple[str, ...]) -> Line | None:
    for line in lines:
        if line.path in (path, ("".join(path),)):
            return line
        if line.path == path[:1] and (found := _descend(line.children, path[1:])):
            return found
    return None


def marked(passage: Passage) -> tuple[tuple[str, ...], Passage] | None:
    match = LEADING_MARK.match(passage.text)
    if not match:
        return None
    return tuple(filter(None, match.groups())), passage.part(match.end())


@once
def outline(scope: Scope) -> dict[Section, list[Line]]:
    """The lines that have figures, by section."""
    found: dict[Section, list[Line]] = {}
    stack: list[list[Line]] = []
    for section in sections(scope):
        lines = list(_lines(section))
        # A line without figures counts only as the parent of others; the rest are footnotes.
        lines = [
            a for a, b in zip(lines, [*lines[1:], None]) if a.row or (b and b.row and b.is_first and b.style != a.style)
        ]
        for index, line in enumerate(lines):
            if not index and (line.is_first or not stack or line.rank <= stack[0][-1].rank):
                stack = []
            _nest(line, stack)
        found[section] = [line for line in lines if line.row]
    return found


def _lines(section: Section) -> Iterator[Line]:
    for block in section.blocks:
        passages: list[tuple[Passage, Row | None]] = [(block if isinstance(block, Passage) else block.stub, None)]
        passages += [(line, None) for line in block.header] if isinstance(block, Table) else []
        for row in block.rows if isinstance(block, Table) else ():
            passages += [(row.label, row), *((passage, None) for passage in row.below)]
        for passage, owner in passages:
            if mark := marked(passage):
                yield Line(*mark, section, block if isinstance(block, Table) else None, owner)


def _nest(line: Line, stack: list[list[Line]]) -> None:
    depth = max((at for at, level in enumerate(stack) if level[-1].style == line.style), default=None)
    if stack and line.is_first and (depth is None or stack[-1][-1].row is None):
        stack.append(stack[-1][-1].children)
    elif depth is None or line.rank <= stack[depth][-1].rank:
        stack[depth or 0 :] = [[]]
    else:
        del stack[depth + 1 :]
    line.parent = stack[-2][-1] if len(stack) > 1 else None
    line.siblings = stack[-1]
    stack[-1].append(line)
