import io

import pandas as pd
from reportlab.pdfgen.canvas import Canvas

from tests.helpers import audit_of, blamed, cells, document_of, with_status


def _pdf(*pages, rotate=0):
    """Each page is a list of (x, y, text), or of functions that draw."""
    stream = io.BytesIO()
    canvas = Canvas(stream, pagesize=(612, 612))
    for page in pages:
        canvas.setFont("Helvetica", 10)
        canvas.setPageRotation(rotate)
        for item in page:
            item(canvas) if callable(item) else canvas.drawString(*item)
        canvas.showPage()
    canvas.save()
    return stream.getvalue()


def _rows(rows, top=500):
    return [(72 + 90 * column, top - 14 * at, text) for at, row in enumerate(rows) for column, text in enumerate(row)]


TABLE = [["Area", "Premium", "Losses"], ["North", "41,250", "20,125"], ["South", "32,500", "18,300"]]
TOTAL = ["Total", "73,750", "38,425"]


def test_a_frame_has_real_names_and_types():
    text = "Effective\tLimit\tFactor\tChange\n7/1/30\t$1,250,000 *\t1.050\t-2.5%\n"
    text += "7/1/31\t1,300,000 (Selected)\t\t4.0%\n"
    expected = pd.DataFrame(
        {
            "Effective": pd.to_datetime(["2030-07-01", "2031-07-01"]).astype("datetime64[s]"),
            "Limit": pd.array([1_250_000, 1_300_000], dtype="Int64"),
            "Factor": [1.05, None],
            "Change": [-0.025, 0.04],
        }
    )
    pd.testing.assert_frame_equal(document_of(text).tables[0].to_frame(), expected)


def test_look_alike_letters_and_markup_are_made_plain():
    text = "| **Group** | Limit $^{*}$ |\n|---|---|\n| Α | \\$1,000 |\n| В | \\$2,000 |\n| С | **\\$3,000** |\n"
    (table,) = document_of(text).tables
    assert [row.label.text for row in table.rows] == ["A", "B", "C"]
    assert cells(table) == [["$1,000"], ["$2,000"], ["$3,000"]]


def test_a_figure_knows_its_line_and_column():
    (figure,) = document_of("Title\n\nA limit of \\$1,600,000 applies.").figures
    assert (figure.place.line, figure.place.offset, figure.place.width) == (3, 11, 11)


def test_column_after_column_with_a_lost_blank():
    columns = ["Year\n\n2028\n2029\n2030\n2031", "Period\n\n-1.0\n0.0\n1.0\n2.0", "Trend\n\n0.04\n0.06\n0.06"]
    (table,) = document_of("\n\n".join([*columns, "Factor\n\n0.962\n1.000\n1.060\n1.124"])).tables
    assert [row[2] for row in cells(table)] == ["0.04", "", "0.06", "0.06"]


def test_a_column_that_cannot_be_aligned_is_left_out():
    columns = ["Year\n\n2028\n2029\n2030\n2031", "Losses\n\n510\n620\n730\n840", "Claims\n\n51\n62\n73"]
    assert cells(document_of("\n\n".join(columns)).tables[0])[0] == ["2028", "510"]


def test_row_after_row_with_one_cell_a_line():
    rows = [["2028", "1,200", "5.0%"], ["2029", "1,300", "8.3%"], ["2030", "1,350", "3.8%"]]
    assert cells(document_of("\n".join(cell for row in rows for cell in row)).tables[0]) == rows


def test_a_lost_blank_cell_does_not_shift_a_row():
    text = "Area\tPremium\tRatio\tLosses\nA\t4,100\t0.51\t2,091\nB\t3,200\t0.55\t1,760\nTotal\t7,300\t3,851\n"
    assert cells(document_of(text).tables[0])[-1] == ["7,300", "", "3,851"]


def test_rotated_pages_read_the_same():
    for rotate in (0, 90, 180, 270):
        audit = audit_of(_pdf(_rows([*TABLE, ["Total", "73,570", "38,425"]]), rotate=rotate))
        assert blamed(audit) == ["73,570"]


def test_a_table_runs_over_a_page_break_under_a_running_header():
    header = (72, 560, "Fen Mutual Insurance Company rate filing")
    pages = (
        [header, *_rows([*TABLE, ["East", "1,000", "500"]])],
        [header, *_rows([["West", "2,000", "75"], ["Total", "76,750", "39,000"]])],
    )
    assert with_status(audit_of(_pdf(*pages)), "verified") == ["76,750", "39,000"]


def test_overprinted_hidden_and_white_text_stay_out_of_cells():
    def white(canvas):
        canvas.setFillGray(1)
        canvas.drawString(350, 486, "9,999")

    doubled = [(x + 0.3, y, text) for x, y, text in _rows(TABLE)]
    (table,) = document_of(_pdf([*_rows([*TABLE, TOTAL]), *doubled, white])).tables
    assert cells(table) == [row[1:] for row in (*TABLE[1:], TOTAL)]


def test_a_raised_footnote_mark_and_spaced_thousands():
    def mark(canvas):
        canvas.setFont("Helvetica", 6)
        canvas.drawString(162 + canvas.stringWidth("41,250", "Helvetica", 10), 490, "1")

    rows = [*TABLE[:2], ["South", "32 500", "18 300"], TOTAL]
    assert with_status(audit_of(_pdf([*_rows(rows), mark])), "verified") == TOTAL[1:]


def test_thousands_in_a_title_and_axis_labels_are_not_rows():
    axis = [(440, 520 - 11 * at, f"{90 - 10 * at}%") for at in range(7)]
    audit = audit_of(_pdf([(162, 530, "($000)"), *_rows([*TABLE, TOTAL]), *axis]))
    assert (blamed(audit), with_status(audit, "verified")) == ([], TOTAL[1:])


def test_a_percent_sign_on_the_first_row_serves_the_column():
    (table,) = document_of("Area   Share\nA      12.5%\nB      40.0\nC      30.0\nD      17.5\n").tables
    assert list(table.to_frame()["Share"]) == [0.125, 0.4, 0.3, 0.175]


def test_a_padded_percentage_keeps_a_decimal_wherever_it_stands_among_factors():
    rows = ["Share\t100.00%", *(f"Factor {name}\t{at}.0000" for at, name in enumerate("ABCDEF", 2))]
    for ordered in (rows, rows[::-1]):
        document = document_of("\n".join(["Item\tValue", *ordered]))
        assert [figure.precision for figure in document.figures if figure.text == "100.00%"] == [3]


def test_a_numbered_list_under_a_table_leaves_the_table_its_columns():
    text = """\
                  Earned          Ultimate              Loss
Accident         Premium            Losses             Ratio
Year                 (1)               (2)   (3) = (2) / (1)
2030           4,120,000         2,575,000             62.5%
2031           4,480,000         3,136,000             70.0%
Total          8,600,000         5,711,000             66.4%

(4) Fixed Expense                                7.5%
(5) Variable Expense                            25.7%
"""
    table, lines = document_of(text).tables
    headings = ["Accident Year", "Earned Premium (1)", "Ultimate Losses (2)", "Loss Ratio (3) = (2) / (1)"]
    assert [column.heading.text for column in table.columns] == headings
    assert [(row.label.text, row.cells[0].text) for row in lines.rows] == [
        ("(4) Fixed Expense", "7.5%"),
        ("(5) Variable Expense", "25.7%"),
    ]
