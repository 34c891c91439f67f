"""A filing as the Word document that it was drafted in."""

import io
import re

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt

from .content import Grid, Title


def as_docx(filing, before=None):
    """With `before`, an earlier version that has the same layout, the figures that differ are tracked changes."""
    document = docx.Document()
    document.styles["Normal"].font.size = Pt(9)
    section = document.sections[0]
    section.orientation, section.page_width, section.page_height = WD_ORIENT.LANDSCAPE, Inches(11), Inches(8.5)
    for number, (blocks, old_blocks) in enumerate(zip(filing.pages, (before or filing).pages, strict=True)):
        if number:
            document.add_page_break()
        for block, old in zip(blocks, old_blocks, strict=True):
            if isinstance(block, Grid):
                _add_table(document, block, old)
            else:
                style = "Heading 2" if isinstance(block, Title) else None
                _write(document.add_paragraph(style=style), block.text, old.text)
    document.save(stream := io.BytesIO())
    return stream.getvalue()


def _add_table(document, grid, old):
    table = document.add_table(0, len(grid.headings), "Table Grid")
    if grid.spans:
        cells = table.add_row().cells
        for text, first, last in grid.spans:
            cells[first].merge(cells[last]).text = text
    headings = [grid.headings] * any(grid.headings)
    for texts, old_texts in zip(headings + grid.rows, headings + old.rows, strict=True):
        for cell, text, old_text in zip(table.add_row().cells, texts, old_texts):
            cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
            _write(cell.paragraphs[0], text, old_text)
    document.add_paragraph()


def _write(paragraph, text, old_text):
    if text == old_text:
        paragraph.add_run(text)
        return
    for word, old_word in zip(re.split("( )", text), re.split("( )", old_text), strict=True):
        if word == old_word:
            paragraph.add_run(word)
        else:
            _track(paragraph, "w:del", old_word)
            _track(paragraph, "w:ins", word)


def _track(paragraph, change, text):
    run = paragraph.add_run(text)._r
    if change == "w:del":
        run.find(qn("w:t")).tag = qn("w:delText")
    tracked = OxmlElement(change, {qn("w:id"): str(len(paragraph._p)), qn("w:author"): "Bureau"})
    run.addprevious(tracked)
    tracked.append(run)
