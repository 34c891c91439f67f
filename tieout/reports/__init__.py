"""Audits into reports, one format a file or a folder. Nothing here decides anything."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from tieout.reports.run import Run


class Format(NamedTuple):
    module: str
    extensions: tuple[str, ...]
    binary: bool = False

    def render(self, run: Run) -> Iterable[bytes]:
        # Imported only now, so that one format does not pay for another's libraries.
        for chunk in import_module(f"tieout.reports.{self.module}").render(run):
            yield chunk if self.binary else chunk.encode("utf-8", "replace")


FORMATS = {
    "text": Format("terminal", (".txt",)),
    "json": Format("json_report", (".json",)),
    "html": Format("html.html_report", (".html", ".htm")),
    "pdf": Format("pdf.annotated_pdf", (".pdf",), binary=True),
    "xlsx": Format("workpaper", (".xlsx",), binary=True),
    "questions": Format("letter.questions", (".questions",)),
    "docx": Format("letter.letter_docx", (".docx",), binary=True),
    "sarif": Format("ci.sarif", (".sarif",)),
    "junit": Format("ci.junit", (".xml",)),
    "github": Format("ci.github", ()),
    "markdown": Format("markdown", (".md",)),
    "csv": Format("ranking", (".csv",)),
}
