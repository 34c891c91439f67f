"""Signs, marks and digits as exhibits print them, and the second look at a figure about to be accused."""

import pytest
from pypdf.generic import NameObject

from tests.helpers import accusations, audit_of, blamed, document_of
from tests.pages import (
    HEADINGS,
    ROWS,
    SLIPPED,
    edited,
    exhibit,
    remapped,
    rows_read,
    stream_of,
    width,
    with_cell,
    y_of,
)
from tieout.extract import second_reading

CHANGES = [20_510, -14_420, 73_800, -3_050, 21_990, 98_830]


def _last_column(content):
    (table,) = document_of(content).tables
    assert len(table.columns) == 4
    return [row.cells[-1] and row.cells[-1].value for row in table.rows]


def _negatives_as(form):
    return [[form.format(cell[1:]) if cell.startswith("-") else cell for cell in row] for row in ROWS]


def _as_text(rows, separator=None):
    if separator:
        return "\n".join(separator.join(row) for row in HEADINGS + rows)
    return "\n".join(f"{row[0]:8}" + "".join(f"{cell:>16}" for cell in row[1:]) for row in HEADINGS + rows)


@pytest.mark.parametrize("write", [exhibit, _as_text, lambda rows: _as_text(rows, "\t")], ids=["pdf", "text", "tabs"])
@pytest.mark.parametrize("form", ["{} CR", "{}CR", "<{}>", "-$   {}", "($   {})", "$   ({})", "-   {}", "- $  {}"])
def test_ways_to_print_a_negative(write, form):
    assert _last_column(write(_negatives_as(form))) == CHANGES


@pytest.mark.parametrize("opener", ["-", "-$"])
def test_a_minus_at_the_far_left_of_its_cell(opener):
    def signs(canvas):
        for row in (1, 3):
            canvas.drawString(425, y_of(row), opener)

    assert _last_column(exhibit(_negatives_as("{}"), signs)) == CHANGES


def test_dashes_under_a_heading_of_their_own_are_cells():
    def column(canvas):
        canvas.drawRightString(440, y_of(-1), "Fee")
        for row in (1, 3):
            canvas.drawRightString(440, y_of(row), "-")

    (table,) = document_of(exhibit(_negatives_as("{}"), column)).tables
    assert [row.cells[-1].value for row in table.rows] == list(map(abs, CHANGES))


def test_a_trailing_minus_on_a_whole_number():
    assert (
        _last_column(_as_text([[cell.replace(",", "") for cell in row] for row in _negatives_as("{}-")], ";"))
        == CHANGES
    )


def test_a_stray_byte_does_not_spoil_the_minus_signs():
    assert _last_column(_as_text(_negatives_as("\u2212{}")).encode().replace(b"Elm", b"\xc9lm")) == CHANGES


def test_decimal_commas_that_look_like_thousands_are_refused():
    assert "decimal comma" in document_of(_as_text(ROWS, ";").replace(",", "").replace(".", ",")).error


def test_a_zero_whose_dollar_sign_a_converter_has_moved():
    (table,) = document_of("Ash    1,200$    300$    1,500$\nBirch  2,100$      -$    2,100$\n").tables
    assert [cell and cell.value for cell in table.rows[1].cells] == [2100, None, 2100]


@pytest.mark.parametrize("said", ["2", ")", " ", "\xad", "\uf02d", "\x01", "K"])
def test_a_minus_that_its_font_calls_something_else(said):
    content = remapped(exhibit(font="Times-Roman"), "Times-Roman", {"-": said})
    assert _last_column(content) == CHANGES


@pytest.mark.parametrize("mark", ["1", "(1)", "a", "2,3", "[b]"])
@pytest.mark.parametrize("gap", [0, 2.5])
def test_a_raised_mark_is_no_part_of_its_figure(mark, gap):
    def raised(canvas):
        canvas.setFont("Helvetica", 6)
        canvas.drawString(400 + gap, y_of(2) + 3.5, mark)

    content = exhibit(after=raised)
    assert rows_read(content) == ROWS
    assert mark in document_of(content).tables[0].rows[2].note


def test_a_raised_mark_before_its_figure():
    def marked(canvas):
        canvas.setFont("Helvetica", 6)
        canvas.drawRightString(400 - width("688,800"), y_of(2) + 3.5, "1")
        canvas.setFont("Helvetica", 10)
        canvas.drawRightString(400, y_of(2), "688,800")

    assert rows_read(exhibit(with_cell(2, 3, ""), marked)) == ROWS


@pytest.mark.parametrize("gap", [1, 2, 2.5])
def test_columns_that_all_but_touch(gap):
    rights = [0, 220]
    for widest in ("1.050", "430,710", "-14,420"):
        rights.append(rights[-1] + width(widest) + gap)
    content = exhibit(ROWS[:-1], rights=rights)
    assert [row[1:] for row in rows_read(content)] == [row[1:] for row in ROWS[:-1]]


def test_digits_beyond_the_basic_plane():
    bold_digits = " ".join(f"<3{digit}> <D835{0xDFCE + digit:X}>" for digit in range(10))

    def as_mathematical(writer):
        table = f"1 begincodespacerange <00> <FF> endcodespacerange 10 beginbfchar {bold_digits} endbfchar"
        for font in writer.pages[0]["/Resources"]["/Font"].values():
            font.get_object()[NameObject("/ToUnicode")] = writer._add_object(stream_of(table.encode()))

    assert rows_read(edited(exhibit(), as_mathematical)) == ROWS
    text = _as_text(with_cell(0, 0, "Ash \U0001f332")).replace("5", "\U0001d7d3")
    assert [row[1:] for row in rows_read(text)] == [row[1:] for row in ROWS]


def test_a_row_of_dashes_does_not_part_the_headings_from_their_columns():
    (table,) = document_of(_as_text([["", "-", "-", "-", "-"], *ROWS], ";")).tables
    assert [column.heading.text for column in table.columns][2:] == ["(3) Proposed", "(4) Change"]
    assert len(table.rows) == len(ROWS)


def test_a_digit_split_from_its_number():
    text = _as_text(ROWS[:-1], " ").replace("688,800", "6 88,800").replace("1.030", "1 .030")
    assert rows_read(text) == ROWS[:-1]


def test_a_column_of_small_counts_is_not_joined_to_the_next():
    rows = [["Ash", "410,200", "12", "30,710"], ["Birch", "288,400", "7", "73,980"], ["Elm", "152,500", "9", "49,450"]]
    assert rows_read("\n".join(map(" ".join, rows))) == rows


@pytest.fixture
def by_shapes_alone(monkeypatch):
    monkeypatch.setattr(second_reading, "_by_pdfplumber", lambda *_: pytest.fail("the whole page was parsed"))


@pytest.mark.parametrize("font", ["Helvetica", "Times-Bold", "Courier", "Helvetica-Oblique"])
def test_the_page_confirms_a_real_slip(by_shapes_alone, font):
    assert blamed(audit_of(exhibit(SLIPPED, font=font))) == ["686,800"]


def _doubted(audit):
    return [figure.text for gap in audit.gaps if "read reliably" in gap.reason for figure in gap.figures]


def test_a_digit_that_its_font_misnames_accuses_nothing():
    def cell(canvas):
        canvas.setFont("Times-Roman", 10)
        canvas.drawRightString(400, y_of(2), "688,800")

    audit = audit_of(remapped(exhibit(with_cell(2, 3, ""), cell), "Times-Roman", {"6": "7"}))
    assert accusations(audit) == []
    assert "788,800" in _doubted(audit)


def test_a_minus_drawn_as_a_line_accuses_nothing():
    left = 500 - width("14,420")
    audit = audit_of(exhibit(with_cell(1, 4, "14,420"), lambda c: c.rect(left - 5, y_of(1) + 2.7, 4, 0.7, 0, 1)))
    assert accusations(audit) == []
    assert "14,420" in _doubted(audit)


def test_shapes_that_cannot_be_made_out_are_left_to_pdfplumber(monkeypatch):
    def crowded(canvas):
        canvas.drawString(368, y_of(2), "686,800", charSpace=-1.2)

    asked, by_pdfplumber = [], second_reading._by_pdfplumber
    monkeypatch.setattr(second_reading, "_by_pdfplumber", lambda *given: asked.append(1) or by_pdfplumber(*given))
    assert blamed(audit_of(exhibit(with_cell(2, 3, ""), crowded))) == ["686,800"]
    assert asked
