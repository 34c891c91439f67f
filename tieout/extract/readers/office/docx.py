"""A Word document as pages of lines: its paragraphs, tables, text boxes, notes, headers and footers."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from tieout.extract import limits
from tieout.extract.layout.tokens import MARK
from tieout.extract.numbers import read_figure
from tieout.extract.readers.office.drawings import shown_parts
from tieout.extract.readers.office.grid import Contents, Part, Shown, counted, row_line, text_line
from tieout.extract.readers.office.package import Package, is_on, is_true, setting
from tieout.extract.readers.office.word_styles import Numbering, Styles
from tieout.extract.readers.office.word_text import PAGE_BREAK, read_paragraph
from tieout.extract.readers.text.plain import refuse_other_locales
from tieout.extract.words import Geometry, Line
from tieout.model import Place

# Word's own marks are raised numbers, which after a figure would read as a power.
_NOTE_MARKS = ("†", "‡", "§", "††", "‡‡", "§§", "†††", "‡‡‡", "§§§")
_BLOCKS = ("p", "tbl", "altChunk", "sectPr")
_RECORDED_BREAK = "lastRenderedPageBreak"
_TAB = " " * 4  # wide enough to part two columns


def contents(package: Package, file: str) -> Contents:
    reader = _Reader(package)
    reader.read_body()
    pages = reader.pages
    while len(pages) > 1 and not pages[-1]:
        pages.pop()
    refuse_other_locales([w for page in pages for line in page if line.geometry is Geometry.GRID for w in line.words])
    left_out = [
        (f"{counted(len(places), kind)} not read", Place(file, cell=places[0]))
        for kind, places in reader.unread.items()
    ]
    return Contents([Part(lines) for lines in pages], left_out)


def _children(parent: Element, tags: tuple[str, ...]) -> Iterator[Element]:
    """Content controls and tracked insertions may wrap them."""
    for child in parent:
        if child.tag in tags:
            yield child
        elif child.tag not in ("del", "moveFrom") and not child.tag.endswith("Pr"):
            yield from _children(child, tags)


def _blocks(parent: Element) -> Iterator[Element]:
    """A paragraph whose end is deleted or hidden runs on into the next."""
    carried = Element("p")
    for block in _children(parent, _BLOCKS):
        if block.tag == "p" and any(is_on(block, f"pPr/rPr/{gone}") for gone in ("del", "moveFrom", "vanish")):
            carried.extend([child for child in block if child.tag != "pPr"])
            continue
        if block.tag == "p":
            block[:0] = list(carried)
        elif len(carried):
            yield carried
        carried = Element("p")
        yield block
    if len(carried):
        yield carried


def _sections(body: Element) -> Iterator[tuple[list[Element], Element]]:
    """Each section's blocks, and its settings, which are stored at its end."""
    blocks: list[Element] = []
    for block in _blocks(body):
        blocks += [block] * (block.tag != "sectPr")
        if (settings := block if block.tag == "sectPr" else block.find("pPr/sectPr")) is not None:
            yield blocks, settings
            blocks = []
    if blocks:
        yield blocks, Element("sectPr")


def _holds_figures_in_a_stack(lines: list[str]) -> bool:
    readings = [read_figure(line.strip()) for line in lines if line.strip() and not MARK.fullmatch(line.strip())]
    figures = len(list(filter(None, readings)))
    return figures > 1 and 2 * figures > len(readings)


class _Reader:
    def __init__(self, package: Package) -> None:
        self._package, self._links = package, package.links(package.main)
        self._styles = Styles(self._part("styles"))
        self._numbering = Numbering(self._part("numbering"), self._styles)
        self._notes = {
            (f"{kind}Reference", note.get("id")): note
            for kind in ("footnote", "endnote")
            for note in self._part(f"{kind}s").iter(kind)
        }
        self._notes_due: list[tuple[str, str, Element]] = []  # mark, name and text
        self._boxes_due: list[Element] = []
        self._counts: Counter[str] = Counter()
        self._row = 0  # down the page, blank rows included
        self.pages: list[list[Line]] = [[]]
        self.unread: defaultdict[str, list[str]] = defaultdict(list)  # where each kind stands

    def _part(self, kind: str) -> Element:
        return shown_parts(self._package.tree(self._package.linked(self._package.main, kind)))

    def read_body(self) -> None:
        root = shown_parts(self._package.tree(self._package.main))
        for blocks, settings in _sections(root):
            if setting(settings, "type") != "continuous":
                self._turn_page()
            self._read_margin(settings, "header")
            for block in blocks:
                self._read_in_body(block)
            self._read_margin(settings, "footer")

    def _read_margin(self, settings: Element, kind: str) -> None:
        """Once for a section, and not on each of its pages."""
        used = ("first", "default") if is_on(settings, "titlePg") else ("default",)
        for reference in settings.findall(f"{kind}Reference"):
            if reference.get("type") in used and (link := self._links.get(reference.get("id", ""))):
                self._read_blocks(_blocks(shown_parts(self._package.tree(link.part))), kind)

    def _read_in_body(self, block: Element) -> None:
        """Word records where its pages last broke. A paragraph or a table stays whole, on its first page."""
        marks = [one.tag for one in block.iter() if one.tag in ("t", _RECORDED_BREAK)]
        starts_page = marks[:1] == [_RECORDED_BREAK]
        if starts_page or is_on(self._styles.of_paragraph(block, "pPr/pageBreakBefore"), "."):
            self._turn_page()
        first_page = len(self.pages)
        self._read_blocks([block])
        breaks = marks.count(_RECORDED_BREAK)
        if block.tag == "tbl":  # each cell of a row may record the same break
            breaks = sum(row.find(f".//{_RECORDED_BREAK}") is not None for row in _children(block, ("tr",)))
        self.pages += [[] for _ in range(first_page + breaks - starts_page - len(self.pages))]
        limits.require(len(self.pages), limits.PAGES, "pages")

    def _turn_page(self) -> None:
        if self.pages[-1]:
            self.pages.append([])

    def _read_blocks(self, blocks: Iterable[Element], place: str | None = None) -> None:
        for block in blocks:
            if block.tag == "tbl":
                self._read_table(block)
            elif block.tag == "p":
                name = place or f"paragraph {self._counts['paragraph'] + 1}"
                text = self._text(block, name)
                self._counts["paragraph"] += not place and bool(text.strip())
                self._add_text(text, name)
            elif block.tag == "altChunk":
                self.unread["embedded object"].append(place or f"paragraph {self._counts['paragraph'] + 1}")
            self._read_asides()

    def _read_asides(self) -> None:
        """Notes and text boxes follow the paragraph or table that they belong to."""
        notes, boxes, self._notes_due, self._boxes_due = self._notes_due, self._boxes_due, [], []
        for mark, name, note in notes:
            self._add_text(f"{mark} {' '.join(self._text(one, name).strip() for one in note.iter('p'))}", name)
        for box in boxes:
            self._counts["text box"] += 1
            self._read_blocks(_blocks(box), f"text box {self._counts['text box']}")

    def _text(self, element: Element, place: str) -> str:
        paragraph = read_paragraph(element, self._styles, self._note_mark)
        self._boxes_due += paragraph.boxes
        for kind in paragraph.unread:
            self.unread[kind].append(place)
        label = self._numbering.next_label(element)
        return f"{label} {paragraph.text}" if label else paragraph.text

    def _note_mark(self, reference: Element) -> str:
        if (note := self._notes.pop((reference.tag, reference.get("id")), None)) is None:
            return ""
        kind = reference.tag.removesuffix("Reference")
        self._counts[kind] += 1
        has_own_mark = is_true(reference.get("customMarkFollows"))
        mark = "" if has_own_mark else _NOTE_MARKS[len(self._notes_due) % len(_NOTE_MARKS)]
        self._notes_due.append((mark, f"{kind} {self._counts[kind]}", note))
        return mark

    def _add_text(self, text: str, place: str) -> None:
        is_aligned = re.search(r"\S(?: *\t| {3})\s*[-($]*\.?\d", text)  # a row of a table made with tabs or spaces
        if not is_aligned:
            text = re.sub(r"[^\S\n\f]+", " ", text)
        for index, page in enumerate(text.split(PAGE_BREAK)):
            if index:
                self._turn_page()
            for line in page.split("\n"):
                self._add(text_line(line.replace("\t", _TAB).rstrip(), place, self._row, self._counts["line"] + 1))
        self._row += not is_aligned and bool(text.strip())

    def _add(self, line: Line) -> None:
        self._row += 1
        if line.words:
            self._counts["line"] += 1
            self.pages[-1].append(line)

    def _read_table(self, table: Element) -> None:
        self._counts["table"] += 1
        name = f"table {self._counts['table']}"
        rows = [row for row in _children(table, ("tr",)) if not is_on(row, "trPr/del")]
        grid = [[cell for cell in _children(row, ("tc",)) if not is_on(cell, "tcPr/cellDel")] for row in rows]
        is_a_frame = all(len(cells) == 1 for cells in grid)
        for number, (row, cells) in enumerate(zip(rows, grid), 1):
            place = f"{name}, row {number}"
            if is_a_frame or row.find("tc/tbl") is not None:  # it only arranges other things on the page
                self._read_blocks((block for cell in cells for block in _blocks(cell)), place)
            else:
                self._read_row(cells, int(setting(row, "trPr/gridBefore", "0")), place)
        self._row += 1

    def _read_row(self, cells: list[Element], column: int, place: str) -> None:
        shown: list[Shown] = []
        for cell in cells:
            last = column + max(int(setting(cell, "tcPr/gridSpan", "1")), 1) - 1
            if _continues(cell, "hMerge") and shown:
                shown[-1] = shown[-1]._replace(last=last)
            elif not _continues(cell, "vMerge"):
                paragraphs = (block for block in _blocks(cell) if block.tag == "p")
                shown.append(Shown("\n".join(self._text(one, place) for one in paragraphs), place, column, last))
            column = last + 1
        stacks = [cell.text.split("\n") for cell in shown]
        # Some authors type a whole column into one cell, a figure to a line.
        if not any(map(_holds_figures_in_a_stack, stacks)):
            stacks = [[cell.text] for cell in shown]
        for depth in range(max(map(len, stacks), default=0)):
            level = [cell._replace(text=stack[depth]) for cell, stack in zip(shown, stacks) if depth < len(stack)]
            self._add(row_line(level, self._row, self._counts["line"] + 1))


def _continues(cell: Element, merge: str) -> bool:
    """Whether a cell is swallowed by the one above it or before it."""
    return cell.find(f"tcPr/{merge}") is not None and setting(cell, f"tcPr/{merge}") != "restart"
