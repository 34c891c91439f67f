"""The pages that close the marked PDF: the verdict, the conclusions, the findings and what was not checked."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from reportlab.lib.colors import Color, HexColor
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Paragraph, SimpleDocTemplate

from tieout.model import Audit, Box, Figure, Finding, Severity
from tieout.reports import conclusions, wording
from tieout.reports.pdf.typesetting import western
from tieout.reports.run import Run
from tieout.reports.safety import visible

COLOURS = {Severity.ERROR: (0.7, 0.1, 0.1), Severity.WARNING: (0.75, 0.42, 0.0), Severity.NOTICE: (0.2, 0.4, 0.7)}
_MARGIN = 54
_LONGEST_DETAIL = 600  # the arithmetic of a total can run to pages
_SOFT = HexColor("#566171")
_BODY = ParagraphStyle("body", fontName="Helvetica", fontSize=9.5, leading=12.5)
_SMALL = ParagraphStyle("small", _BODY, fontSize=8, leading=10.5, textColor=_SOFT)
_TITLE = ParagraphStyle("title", fontName="Times-Bold", fontSize=22, leading=26, spaceBefore=4, spaceAfter=6)
_HEADING = ParagraphStyle("heading", _TITLE, fontSize=14, leading=17, spaceBefore=16, spaceAfter=0, keepWithNext=1)
_LEAD = ParagraphStyle("lead", _BODY, spaceBefore=7, leftIndent=22, keepWithNext=1, bulletFontSize=9.5)
_PLACE = ParagraphStyle("place", _SMALL, leftIndent=22)
_DETAIL = ParagraphStyle("detail", _BODY, fontSize=8.5, leading=11, leftIndent=22)
_ITEM = ParagraphStyle("item", _BODY, fontSize=8.5, leading=11, spaceBefore=3, leftIndent=10)
_KEY = (
    "On the filing's pages, a verified figure has a green tick or, where there is no room for one, a green underline. "
    "A flagged figure is boxed, and each finding has a comment and a bookmark. "
    "An unmarked figure was taken on trust or not checked. "
    "Click an entry below to turn to its figure."
)


class Reference(NamedTuple):
    """A part of the summary that should lead to a figure."""

    figure: Figure
    page: int  # of the summary, from 0
    box: Box  # in the PDF's coordinates


class _Entry(Paragraph):
    """A paragraph that notes where it was drawn."""

    figure: Figure | None = None
    references: list[Reference]

    def draw(self) -> None:
        if self.figure:
            left, bottom = self.canv.absolutePosition(0, 0)
            box = left, bottom, left + self.width, bottom + self.height
            self.references.append(Reference(self.figure, self.canv.getPageNumber() - 1, box))
        super().draw()


def summary(run: Run) -> tuple[bytes, list[Reference]]:
    references: list[Reference] = []
    story = list(_story(run))
    for entry in story:
        if isinstance(entry, _Entry):
            entry.references = references
    stream = io.BytesIO()
    margins: dict[str, Any] = {f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")}
    document = SimpleDocTemplate(stream, pagesize=LETTER, invariant=True, **margins)
    document.build(story, onFirstPage=_foot, onLaterPages=_foot)
    return stream.getvalue(), references


def _foot(canvas: Any, document: Any) -> None:
    canvas.setFont("Helvetica", 8)
    canvas.setFillColor(_SOFT)
    canvas.drawCentredString(LETTER[0] / 2, _MARGIN / 2, f"Summary by {wording.TOOL}, page {document.page}")


def _text(text: str) -> str:
    return escape(western(visible(text)))


def _story(run: Run) -> Iterator[Flowable]:
    yield Paragraph(_text(wording.verdict(run)), _TITLE)
    yield Paragraph(f"<b>{wording.tally(run)}</b><br/>{wording.coverage(run.coverage)}", _BODY)
    yield Paragraph(_KEY, ParagraphStyle("key", _SMALL, spaceBefore=6))
    counted = 0
    for audit in run:
        if run.each:
            yield Paragraph(_text(audit.name), ParagraphStyle("filing", _HEADING, fontSize=17, leading=20))
        yield from _conclusions(audit)
        if audit.results:
            yield Paragraph("Findings", _HEADING)
        for number, finding in enumerate(audit.results, counted + 1):
            yield from _finding(number, finding, audit)
        counted += len(audit.results)
        only_file = f"{audit.documents[0].file}: " if len(audit.documents) == 1 and audit.entries else ""
        lines = wording.unchecked_lines(audit, run.decisions)
        yield from _listed("Not checked", [line.removeprefix(only_file) for line in lines])
        yield from _listed("Files", wording.file_lines(audit))
    yield from _listed("Stale waivers", run.stale_waivers)


def _listed(heading: str, lines: list[str]) -> Iterator[Flowable]:
    if lines:
        yield Paragraph(heading, _HEADING)
    yield from (Paragraph(_text(line), _ITEM, bulletText="-") for line in lines)


def _entry(markup: str, figure: Figure, bullet: str | None = None) -> _Entry:
    entry = _Entry(markup, _LEAD, bulletText=bullet)
    entry.figure = figure
    return entry


def _conclusions(audit: Audit) -> Iterator[Flowable]:
    if audit.conclusions:
        yield Paragraph("Conclusions", _HEADING)
    for one in conclusions.standings(audit):
        figure = one.conclusion.figure
        moved = f"; would be <b>{_text(one.would_be)}</b>" if one.would_be else ""
        yield _entry(f"{_text(one.subject)}: <b>{_text(figure.text)}</b>, {one.status}{moved}", figure)
        yield Paragraph(_text("; ".join(filter(None, (one.where, one.derivation, one.trusted)))), _PLACE)


def _finding(number: int, finding: Finding, audit: Audit) -> Iterator[Flowable]:
    label = wording.capitalised(wording.grade(finding))
    colour = Color(*COLOURS[finding.severity]).hexval()
    message = _text(wording.shortened(wording.capitalised(finding.message), _LONGEST_DETAIL))
    yield _entry(f'<font color="{colour}"><b>{label}.</b></font> {message}', finding.figure, f"{number}.")
    yield Paragraph(_text(f"{wording.where(finding.figure, audit)}; rule {finding.rule}"), _PLACE)
    for name, text in wording.details(finding):
        yield Paragraph(f"<i>{name.capitalize()}:</i> {_text(wording.shortened(text, _LONGEST_DETAIL))}", _DETAIL)
