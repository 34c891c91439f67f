"""The letter to the filer, as plain text."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from tieout.reports.letter import TITLE, letter
from tieout.reports.run import Run
from tieout.reports.safety import visible


def render(run: Run) -> Iterator[str]:
    numbers = count(1)
    for audit in run:
        content = letter(audit, run.decisions)
        lines = [TITLE, "", *content.heading, "", content.opening, ""]
        for question in content.questions:
            paragraphs = (line for paragraph in question.paragraphs for line in paragraph.splitlines())
            lines += [f"{next(numbers)}. {question.where}", *(f"   {line}" for line in paragraphs), ""]
        lines += [content.closing, "", "Documents reviewed:", *(f"   {line}" for line in content.documents), ""]
        yield from (visible(line) + "\n" for line in lines)
