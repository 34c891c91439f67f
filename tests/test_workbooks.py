"""Workbooks, as .xlsx and as .xls."""

import datetime
import io
import random
import re
import subprocess
import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from examples.generator import tamarack
from examples.generator.as_workbook import as_xls
from tests.helpers import EXAMPLE_SLIPS, audit_of, blamed, cells, document_of, with_status, zipped
from tieout.extract import limits

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["Area", "Premium"], ["North", 41250.2], ["South", 32500.1], ["West", 7000], ["East", 10125]]
WITH_WEST, WITHOUT_WEST = 90875.3, 83875.3


def book_of(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
        for cell in book.active[book.active.max_row][1:]:
            cell.number_format = "#,##0"
    return book


def premiums(total=WITH_WEST):
    return book_of([*ROWS, ["Total", total]])


def parts_of(book):
    book.save(stream := io.BytesIO())
    with zipfile.ZipFile(stream) as package:
        return {name: package.read(name).decode() for name in package.namelist()}


def saved(book, part=SHEET, old="^", new=""):
    parts = parts_of(book)
    parts[part], count = re.subn(old, new, parts[part])
    assert count
    return zipped(parts)


def calculated(book, value):
    """As a spreadsheet program saves it, with a value under each formula."""
    return saved(book, SHEET, r"</f><v ?/>|</f><v></v>", f"</f><v>{value}</v>")


def verdict(content):
    audit = audit_of(content)
    assert audit.problems == []
    return with_status(audit, "verified"), blamed(audit)


def not_checked(content):
    return [gap.reason for gap in audit_of(content).gaps]


def _hidden_row(total, filtered=False):
    book = premiums(total)
    book.active.row_dimensions[4].hidden = True
    if filtered:
        book.active.auto_filter.ref = "A1:B5"
    return book


def _hidden_column(total):
    rows = [
        [name, 1000 * at + 250, 700 * at + 5, 300 * at + 10] for at, name in enumerate(["North", "South", "East"], 1)
    ]
    book = book_of(
        [["Area", "Paid", "Case", "Bulk", "Total"], *([*row, total(row, at)] for at, row in enumerate(rows, 2))]
    )
    book.active.column_dimensions["C"].hidden = True
    return book


def _struck_row():
    book = premiums(WITHOUT_WEST)
    for cell in book.active[4]:
        cell.font = Font(strike=True)
    return book


def _rich_text(*pieces):
    book = premiums()
    book.active["B4"] = CellRichText(*pieces)
    return book


def _with_hidden_sheet():
    book = premiums()
    book.create_sheet("Scratch").append(["Total", "#REF!"])
    book["Scratch"].sheet_state = "hidden"
    return book


# Each book, and the totals that it should verify.
SEEN = {
    "a filtered row under a pasted total": (lambda: _hidden_row(WITHOUT_WEST, filtered=True), ["83,875"]),
    "a hidden row under a pasted total": (lambda: _hidden_row(WITH_WEST), ["90,875"]),
    "a hidden row that a pasted total leaves out": (lambda: _hidden_row(WITHOUT_WEST), ["83,875"]),
    "a filtered row that a pasted total counts": (lambda: _hidden_row(WITH_WEST, filtered=True), ["90,875"]),
    "a hidden column that pasted totals count": (
        lambda: _hidden_column(lambda row, at: sum(row[1:])),
        ["2,265", "4,265", "6,265"],
    ),
    "a struck row": (_struck_row, ["83,875"]),
    "a struck figure beside its correction": (
        lambda: _rich_text(TextBlock(InlineFont(strike=True), "7,700"), " 7,000"),
        ["90,875"],
    ),
    "a raised digit": (lambda: _rich_text("7,000", TextBlock(InlineFont(vertAlign="superscript"), "1")), ["90,875"]),
    "a hidden scratch column": (
        lambda: _hidden_column(lambda row, at: row[1] + row[3]),
        ["1,560", "2,860", "4,160"],
    ),
    "a hidden sheet": (_with_hidden_sheet, ["90,875"]),
}
# These have live totals, so a spreadsheet program must work them out.
COUNTED = {
    "SUM counts a filtered row": (lambda: _hidden_row("=SUM(B2:B5)", filtered=True), ["90,875"]),
    "SUBTOTAL 9 counts a hidden row": (lambda: _hidden_row("=SUBTOTAL(9,B2:B5)"), ["90,875"]),
    "SUBTOTAL 109 does not": (lambda: _hidden_row("=SUBTOTAL(109,B2:B5)"), ["83,875"]),
    "a sum steps over a hidden row": (lambda: _hidden_row("=B2+B3+B5"), ["83,875"]),
    "SUM counts a hidden column": (
        lambda: _hidden_column(lambda row, at: f"=SUM(B{at}:D{at})"),
        ["2,265", "4,265", "6,265"],
    ),
}


@pytest.mark.parametrize("name", SEEN)
def test_what_a_person_sees_is_the_exhibit(name):
    make, totals = SEEN[name]
    assert verdict(saved(make())) == (totals, [])


@pytest.fixture(scope="module", params=["xls", "xlsx"])
def resaved(request, soffice, tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")
    for name, (make, _) in (SEEN | COUNTED).items():
        make().save(folder / f"{name}.xlsx")
    (folder / "a text box.xlsx").write_bytes(_with_text_box())
    profile = tmp_path_factory.getbasetemp() / "profile"
    command = [soffice, f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", request.param]
    subprocess.run([*command, "--outdir", "out", *folder.glob("*.xlsx")], cwd=folder, check=True, capture_output=True)
    return {path.stem: path.read_bytes() for path in (folder / "out").iterdir()}


@pytest.mark.parametrize("name", SEEN | COUNTED)
def test_and_when_libreoffice_has_saved_it(resaved, name):
    assert verdict(resaved[name]) == ((SEEN | COUNTED)[name][1], [])


@pytest.mark.parametrize(
    ("total", "filtered", "right"),
    [
        ("=SUM(B2:B5)", True, 90_875),
        ("=SUBTOTAL(9,B2:B5)", False, 90_875),
        ("=SUBTOTAL(9,B2:B5)", True, 83_875),
        ("=SUBTOTAL(109,B2:B5)", False, 83_875),
        ("=B2+B3+B5", False, 83_875),
        (38_875, True, 83_875),
        (38_875, False, 90_875),
    ],
)
def test_a_wrong_total_stands_under_the_rows_that_it_should_count(total, filtered, right):
    book = _hidden_row(total, filtered)
    (table,) = document_of(calculated(book, 38_875) if isinstance(total, str) else saved(book)).tables
    assert sum(figure.value for figure in table.figures(0)[:-1]) == right


def test_an_xls_gives_up_its_formulas_for_that():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for row, (name, value) in enumerate([*ROWS, ["Total", xlwt.Formula("B2+B3+B5")]]):
        sheet.write(row, 0, name)
        sheet.write(row, 1, value)
    sheet.row(3).hidden = True
    book.save(stream := io.BytesIO())
    assert "1 hidden row was not read" in not_checked(stream.getvalue())


def test_a_copied_formula_counts_the_hidden_column_of_its_own_row():
    book = _hidden_column(lambda row, at: sum(row[1:]) + 90)  # so that the values give no hint
    book.active.row_dimensions[2].hidden = True
    parts = parts_of(book)
    for row, formula in ((2, "SUM(B2:D2)"), (3, ""), (4, "")):
        parts[SHEET] = re.sub(rf'(<c r="E{row}"[^>]*>)', rf'\1<f t="shared" si="0">{formula}</f>', parts[SHEET])
    assert cells(document_of(zipped(parts)).tables[0])[-1] == ["3,250", "2,105", "910", "6,355"]


def test_what_is_left_out_is_listed():
    assert "the hidden sheet Scratch was not read" in not_checked(saved(_with_hidden_sheet()))
    assert "1 hidden row was not read" in not_checked(saved(_hidden_row(WITHOUT_WEST, filtered=True)))
    assert "1 hidden column was not read" in not_checked(saved(_hidden_column(lambda row, at: row[1] + row[3])))


def _with_text_box():
    parts = parts_of(premiums())
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    drawing = "http://schemas.openxmlformats.org/drawingml/2006"
    parts["xl/worksheets/_rels/sheet1.xml.rels"] = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        f'<Relationship Id="d" Type="{office}/drawing" Target="../drawings/drawing1.xml"/></Relationships>'
    )
    parts[SHEET] = parts[SHEET].replace("</worksheet>", f'<drawing xmlns:r="{office}" r:id="d"/></worksheet>')
    parts["xl/drawings/drawing1.xml"] = (
        f'<wsDr xmlns="{drawing}/spreadsheetDrawing" xmlns:a="{drawing}/main"><twoCellAnchor>'
        "<from><col>3</col><row>2</row></from><to><col>8</col><row>5</row></to>"
        "<sp><txBody><a:p><a:r><a:t>The factor is 1.030 x 1.020 = 1.501.</a:t></a:r></a:p></txBody></sp>"
        "</twoCellAnchor></wsDr>"
    )
    return zipped(parts)


def test_a_text_box_is_read_and_does_not_cut_the_table_beside_it(resaved):
    audit = audit_of(resaved["a text box"])
    assert (with_status(audit, "verified"), blamed(audit)) == (["90,875"], ["1.501"])
    assert audit.results[0].figure.place.cell == "Sheet!D3"


def test_the_example_gives_the_same_findings_as_xls():
    assert sorted(blamed(audit_of(as_xls(tamarack.with_slips())))) == sorted(EXAMPLE_SLIPS)
    clean = audit_of(as_xls(tamarack.clean()))
    assert (clean.results, clean.problems) == ((), [])


def test_an_escaped_carriage_return_is_a_line_break():
    book = premiums()
    book.active["B1"], book.active["B4"] = "Earned_x000D_\nPremium_x005F_x0031_", "7,000_x000D_"
    (table,) = document_of(saved(book)).tables
    assert (table.columns[0].heading.text, cells(table)[2]) == ("Earned Premium_x0031_", ["7,000"])


def test_a_title_over_an_empty_margin_is_no_heading():
    book = book_of([[None, "Exhibit Four"], *([None, *row] for row in ROWS)])
    (table,) = document_of(saved(book)).tables
    assert (table.title.text, table.stub.text) == ("Exhibit Four", "Area")


@pytest.mark.parametrize("asks_to_be_calculated", [True, False])
def test_a_placeholder_zero_accuses_nothing(asks_to_be_calculated):
    book = premiums("=B2+B3+B4+B5" if asks_to_be_calculated else "=SUM(B2:B5)")
    book.calculation.fullCalcOnLoad = asks_to_be_calculated
    audit = audit_of(calculated(book, 0))
    assert (audit.exit_code(), blamed(audit)) == (2, [])
    assert "Sheet!B6, have no cached value" in audit.problems[0]


def test_a_true_zero_is_a_figure():
    book = book_of([["Area", "Change"], ["North", 4250], ["South", -3000], ["East", -1250], ["Total", "=SUM(B2:B4)"]])
    book.calculation.fullCalcOnLoad = False
    document = document_of(calculated(book, 0))
    assert (document.pages[0].error, cells(document.tables[0])[-1]) == (None, ["0"])


def test_strict_open_xml():
    book = premiums()
    book.iso_dates = True
    book.active["A8"] = datetime.date(2031, 7, 1)
    usual, strict = "schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", r"purl.oclc.org/ooxml/\1"
    content = zipped({name: re.sub(usual, strict, xml) for name, xml in parts_of(book).items()})
    assert (verdict(content), document_of(content).lines[-1]) == ((["90,875"], []), "7/1/2031")


def test_dates_counted_from_1904():
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active["A1"] = datetime.date(2031, 7, 1)
    assert document_of(saved(book)).lines == ("7/1/2031",)


@pytest.mark.parametrize(
    ("old", "new"), [("<cellStyles.*", ""), ("<fills[^>]*>", r"\g<0><fill/>"), ('<sz val="11"', '<sz val="large"')]
)
def test_a_fault_in_the_style_sheet_does_no_harm(old, new):
    assert verdict(saved(premiums(), "xl/styles.xml", old, new)) == (["90,875"], [])


def test_without_its_number_formats_a_workbook_is_not_judged():
    audit = audit_of(saved(premiums(), "xl/styles.xml", "<cellXfs.*", ""))
    assert (audit.exit_code(), "number formats are damaged" in audit.problems[0]) == (2, True)


def test_decimal_commas_typed_as_text_get_the_message_that_csv_gets():
    document = document_of(saved(book_of([["A", "0,5125"], ["B", "0,6250"], ["C", "0,7125"]])))
    assert document.error == "Sheet!B1 writes 0,5125 with a decimal comma; save it with decimal points"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_refused_wherever_they_are_declared(encoding):
    parts = parts_of(premiums())
    parts[SHEET] = f'<!--{" " * 100_000}--><!DOCTYPE a [<!ENTITY b "c">]><worksheet/>'.encode(encoding)
    assert "declares XML entities" in document_of(zipped(parts)).error


@pytest.mark.parametrize("limit", ["SHEET_CELLS", "WORKBOOK_CELLS", "OFFICE_UNPACKED_BYTES"])
def test_the_limits_hold_for_both_kinds(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    for content in (saved(premiums()), as_xls(tamarack.clean())):
        assert "is past the limit of 5" in document_of(content).error


@pytest.mark.parametrize(("stream", "cure"), [("WordDocument", "save it as .docx"), ("EncryptedPackage", "password")])
def test_other_files_in_the_container_of_an_xls(stream, cure):
    def entry(name):
        return name.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(name) + 2])

    assert cure in document_of(as_xls(tamarack.clean()).replace(entry("Workbook"), entry(stream))).error


def test_an_xls_that_is_cut_short_or_scrambled_is_reported_or_read():
    content, rng = as_xls(tamarack.clean()), random.Random(0)
    assert "damaged or cut short" in document_of(content[: len(content) // 2]).error
    for _ in range(10):
        scrambled = bytearray(content)
        scrambled[rng.randrange(len(content))] ^= 0xFF
        document = document_of(bytes(scrambled))
        assert document.error or document.tables
