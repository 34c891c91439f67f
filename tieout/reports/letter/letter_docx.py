"""The letter to the filer, as a Word document."""

from __future__ import annotations

import datetime
import io
from collections.abc import Iterator

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.shared import Inches, Pt, RGBColor

from tieout.reports import wording
from tieout.reports.letter import TITLE, Letter, letter
from tieout.reports.run import Run
from tieout.reports.safety import visible

_QUESTION, _TEXT, _SMALL = "List Number", "Question Text", "Small Print"


def render(run: Run) -> Iterator[bytes]:
    document = docx.Document()
    _set_up(document)
    for index, audit in enumerate(run):
        document.add_heading(TITLE).paragraph_format.page_break_before = bool(index)
        _write(letter(audit, run.decisions), document)
    stream = io.BytesIO()
    document.save(stream)
    yield stream.getvalue()


def _set_up(document: Document) -> None:
    properties = document.core_properties
    properties.title, properties.comments = TITLE, ""
    properties.author = wording.TOOL  # by which an audit of the folder knows to skip it
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)
    section, styles = document.sections[0], document.styles
    section.left_margin = section.right_margin = Inches(1.1)
    styles["Normal"].font.name, styles["Normal"].font.size = "Calibri", Pt(11)
    styles["Normal"].paragraph_format.space_after = Pt(7)
    styles["Heading 1"].font.color.rgb = RGBColor(0, 0, 0)
    styles["Heading 1"].paragraph_format.space_after = Pt(10)
    styles[_QUESTION].font.bold = True
    styles[_QUESTION].paragraph_format.keep_with_next = True
    styles[_QUESTION].paragraph_format.space_before = Pt(10)
    styles[_QUESTION].paragraph_format.space_after = Pt(2)
    for name in (_TEXT, _SMALL):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    styles[_TEXT].paragraph_format.left_indent = Inches(0.25)
    styles[_SMALL].font.size = Pt(8)
    styles[_SMALL].paragraph_format.space_after = Pt(2)


def _write(content: Letter, document: Document) -> None:
    """Word numbers the questions, so that one can be struck out or added."""
    document.add_paragraph("\n".join(map(visible, content.heading)))
    document.add_paragraph(content.opening)
    for question in content.questions:
        document.add_paragraph(visible(question.where), _QUESTION)
        for paragraph in question.paragraphs:
            document.add_paragraph("\n".join(map(visible, paragraph.splitlines())), _TEXT)
    document.add_paragraph(content.closing).paragraph_format.space_before = Pt(14)
    for line in ("Documents reviewed:", *content.documents):
        document.add_paragraph(visible(line), _SMALL)
