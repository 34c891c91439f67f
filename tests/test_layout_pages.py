"""Pages drawn as real filings draw them, and the tables and sentences that a person sees there."""

import io

import pytest
from reportlab.pdfgen.canvas import Canvas

from tests.helpers import cells, document_of

LEFT, RIGHT, CENTRE = "drawString", "drawRightString", "drawCentredString"


def at(x, y, text, align=LEFT, size=10):
    """`y` is from the top of a letter-size page."""
    return x, y, text, align, size


def read(*pages):
    stream = io.BytesIO()
    canvas = Canvas(stream, pagesize=(612, 792))
    for page in pages:
        for x, y, text, align, size in page:
            canvas.setFont("Helvetica", size)
            getattr(canvas, align)(x, 792 - y, text)
        canvas.showPage()
    canvas.save()
    return document_of(stream.getvalue())


def grid(rows, top=200, left=72, first=220, pitch=70):
    """Each row is a label and its cells, set to the right."""
    drawn = []
    for number, (label, *values) in enumerate(rows):
        y = top + 13 * number
        drawn += [at(left, y, label), *(at(first + pitch * n, y, value, RIGHT) for n, value in enumerate(values))]
    return drawn


def headings(table):
    return [column.heading.text for column in table.columns]


def labels(table):
    return [row.label.text for row in table.rows]


def below(table):
    return [[passage.text for passage in row.below] for row in table.rows]


def texts(passages):
    return [passage.text for passage in passages]


AREAS = [["Area", "Premium", "Losses"], ["North", "41,250", "20,125"], ["South", "32,500", "18,300"]]
MORE = [["East", "12,000", "7,100"], ["West", "9,500", "4,200"]]


def test_a_page_number_beside_the_last_row_is_not_a_cell():
    foot = [at(72, 760, "Fen rates.xlsx"), at(420, 760, "03/04/2031 - 2:57 PM")]
    document = read([at(72, 72, "Exhibit 4"), *grid([*AREAS, *MORE], top=660), at(560, 712, "114"), *foot])
    assert cells(document.tables[0])[-1] == ["9,500", "4,200"]
    assert sorted(texts(document.furniture)) == ["03/04/2031 - 2:57 PM", "114", "Fen rates.xlsx"]
    assert (document.pages[0].printed, texts(document.paragraphs)) == ("114", ["Exhibit 4"])
    assert "114" in [figure.text for figure in document.figures]


def test_a_count_at_the_foot_of_its_column_is_not_a_page_number():
    document = read(grid([["Area", "Claims"], ["North", "41"], ["South", "32"], ["Total", "73"]], top=710))
    assert (cells(document.tables[0])[-1], document.furniture) == (["73"], ())


def test_a_running_foot_is_furniture_and_a_repeated_title_or_note_is_not():
    page = [at(72, 40, "Exhibit 2"), *grid(AREAS), at(72, 735, "(2) = (1) x 0.5"), at(72, 765, "Copyright 2031 Fen")]
    document = read(page, page, page)
    assert texts(document.furniture) == ["Copyright 2031 Fen"] * 3
    assert texts(document.paragraphs) == ["Exhibit 2", "(2) = (1) x 0.5"] * 3


def test_a_column_of_dashes_keeps_its_neighbours_in_place():
    rows = [
        ["North", "1.50", "-", "-", "2.50"],
        ["South", "1.25", "-", "0.75", "2.00"],
        ["East", "1.00", "-", "-", "-"],
    ]
    (table,) = read(grid(rows)).tables
    assert cells(table) == [["1.50", "", "", "2.50"], ["1.25", "", "0.75", "2.00"], ["1.00", "", "", ""]]
    assert all(row.placed for row in table.rows)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([["Size", "1", "2", "Total"]], ["1", "2", "Total"]),
        ([["", "2030", "2031", "2032"], ["", "-2031", "-2032", "-2033"]], ["2030 -2031", "2031 -2032", "2032 -2033"]),
    ],
)
def test_numbers_in_headings_are_not_a_row(lines, expected):
    body = [["Low", "7", "130", "137"], ["High", "179", "129", "308"]]
    (table,) = read(grid([*lines, *body])).tables
    assert (headings(table), labels(table)) == (expected, ["Low", "High"])


def test_a_short_first_row_close_under_the_headings_is_data():
    rows = [["", "Paid", "Case", "IBNR", "Total"], ["", "1,200", "", "", "1,200"]]
    (table,) = read(grid([*rows, ["", "1,100", "300", "50", "1,450"], ["", "2,900", "450", "90", "3,440"]])).tables
    assert cells(table)[0] == ["1,200", "", "", "1,200"]


def test_a_year_in_brackets_is_part_of_a_label():
    (table,) = read(grid([["Ratio", "Increase"], ["2.4 (1993)", "1.8%"], ["5.8 (current)", "4.3%"]])).tables
    assert cells(table) == [["1.8%"], ["4.3%"]]


@pytest.mark.parametrize(
    ("text", "values"),
    [("[(2,500) x (1.200)] = 3,000", [2500, 1.2, 3000]), ("It is (2,500) x 1.200 = (3,000).", [-2500, 1.2, -3000])],
)
def test_brackets_round_both_factors_only_group(text, values):
    assert [figure.number for figure in document_of(text).figures] == values


def test_a_heading_over_ages_or_between_columns_is_given_to_each():
    ages = grid([["Year", "12", "24", "36", "48", "60"], *[[name, *["1,000"] * 5] for name in ("Old", "New")]])
    pairs = grid([["", "Paid", "Open", "Limit"], ["North", "1.5", "2.5", "9.0"], ["South", "3.5", "4.5", "9.0"]], 400)
    first, second = read([at(352, 187, "Paid", CENTRE), *ages, at(244, 387, "Share", CENTRE), *pairs]).tables
    assert headings(first) == ["Paid 12", "Paid 24", "Paid 36", "Paid 48", "Paid 60"]
    assert headings(second) == ["Share Paid", "Share Open", "Limit"]


def test_the_top_word_of_a_tall_heading_stays_over_its_own_column():
    rows = [["", "", "Earned", ""], ["", "Claims", "Premium", "Losses"], *[[n, "5", "1,500", "900"] for n in "AB"]]
    assert headings(read(grid(rows)).tables[0]) == ["Claims", "Earned Premium", "Losses"]


def test_a_caption_and_the_heading_of_remarks_are_over_no_column():
    remarks = [at(330, 200, "Source"), at(330, 213, "Ledger"), at(330, 226, "Ledger")]
    (table,) = read([at(72, 187, "Table 3 Areas"), *grid(AREAS), *remarks]).tables
    assert (table.title.text, table.stub.text, headings(table)) == ("Table 3 Areas", "Area", ["Premium", "Losses"])


def test_numbered_lines_keep_their_wrapped_labels_and_their_workings():
    page = [
        *(at(72, 200, "1. Assets at the start"), at(86, 213, "of the year"), at(400, 213, "1,000", RIGHT)),
        *(at(72, 239, "2. Contributions less"), at(400, 239, "250", RIGHT), at(86, 252, "Benefits Paid")),
        *(at(72, 278, "3. Assets at the end"), at(400, 278, "1,250", RIGHT), at(86, 291, "= (1) + (2)")),
    ]
    (table,) = read(page).tables
    assert labels(table) == [
        "1. Assets at the start of the year",
        "2. Contributions less Benefits Paid",
        "3. Assets at the end",
    ]
    assert below(table) == [[], [], ["= (1) + (2)"]]


def test_subheadings_are_not_part_of_the_labels_under_them():
    rows = [["", "12-24", "24-36"], [""], ["Latest 5", "1.50", "1.20"], [""], ["Latest 5x1", "1.48", "1.19"]]
    (table,) = read([*grid(rows, left=86), at(72, 213, "Simple Average"), at(72, 239, "Medial Average")]).tables
    assert labels(table) == ["Latest 5", "Latest 5x1"]
    assert (texts(table.opening), below(table)) == (["Simple Average"], [["Medial Average"], []])


def test_a_label_merged_down_a_round_of_rows_is_given_to_each():
    rows = [[name, "1.0%", "2.0%"] for name in ["Frequency", "Severity", "Cost"] * 2]
    (table,) = read([*grid(rows, left=140, first=280), at(72, 213, "Fire"), at(72, 252, "Theft")]).tables
    assert labels(table) == [
        f"{peril} {name}" for peril in ("Fire", "Theft") for name in ("Frequency", "Severity", "Cost")
    ]


def test_a_cell_merged_down_two_rows_joins_the_first():
    (table,) = read([*grid([["", "Premium", "Losses", "Selected"], *AREAS[1:]]), at(360, 219, "49.0%", RIGHT)]).tables
    assert cells(table) == [["41,250", "20,125", "49.0%"], ["32,500", "18,300", ""]]


def test_one_labelled_figure_is_a_table():
    (table,) = read([at(72, 200, "Selected trend"), at(300, 200, "-3.4%")]).tables
    assert (labels(table), cells(table)) == (["Selected trend"], [["-3.4%"]])


def test_panels_of_one_list_are_separate_tables():
    rows = [
        ["", *["Limit", "Factor"] * 2],
        *[["", f"{n}00", f"1.{n}0", f"{n + 4}00", f"1.{n + 4}0"] for n in (1, 2, 3, 4)],
    ]
    first, second = read(grid(rows)).tables
    assert (cells(first)[0], cells(second)[0]) == (["100", "1.10"], ["500", "1.50"])
    assert headings(first) == headings(second) == ["Limit", "Factor"]


def test_tables_side_by_side_are_kept_apart():
    shares = [["Area", "Share"], ["North", "55.9%"], ["South", "44.1%"]]
    first, second = read([*grid(AREAS), *grid(shares, left=340, first=450)]).tables
    assert (headings(first), labels(second), cells(second)) == (
        AREAS[0][1:],
        ["North", "South"],
        [["55.9%"], ["44.1%"]],
    )


def test_repeated_headings_beside_one_column_of_years_are_one_table():
    rows = [["", "Year", *["Paid", "Open"] * 2], *[["", f"203{n}", *[f"{n},500"] * 4] for n in (1, 2, 3)]]
    assert len(read(grid(rows)).tables) == 1


@pytest.mark.parametrize(("mark", "widths"), [("(3)", [3]), ("(1)", [2, 1])])
def test_columns_whose_numbers_run_on_overleaf_are_one_table(mark, widths):
    first = grid([["", "(1)", "(2)"], *AREAS, *MORE])
    second = grid([["", mark], ["Area", "Claims"], ["North", "41"], ["South", "32"], ["East", "12"], ["West", "9"]])
    assert [len(table.columns) for table in read(first, second).tables] == widths


def test_a_second_block_of_rows_has_the_headings_of_the_first():
    block = [["North", "1,000", "500", "50.0%"], ["South", "2,000", "800", "40.0%"]]
    top = [["", "Premium", "Losses", "Ratio"], ["", "(1)", "(2)", "(3)"]]
    _, second = read([*grid([*top, *block]), at(230, 265, "After the Proposed Change"), *grid(block, top=278)]).tables
    assert [column.mark for column in second.columns] == ["1", "2", "3"]


def test_notes_in_two_columns_are_read_down_each():
    notes = ["(1) From the ledger", "(2) = (1) x 1.05", "(3) = (2) / (1)", "(4) Selected by judgment"]
    page = [at(72 + 250 * (n // 2), 200 + 13 * (n % 2), note) for n, note in enumerate(notes)]
    assert texts(read(page).paragraphs) == notes


def test_each_note_on_a_row_is_its_own_paragraph():
    notes = ["Row (2) = See Exhibit 7, which applies to theft only.", "Row (3) = See Exhibit 8"]
    assert texts(read([at(72, 200 + 12 * n, note) for n, note in enumerate(notes)]).paragraphs) == notes


def test_a_stacked_fraction_is_written_in_its_place():
    stack = [at(200, 193, "100 x 2.50 + 125 x 4.00", CENTRE), at(200, 208, "100 + 125", CENTRE)]
    document = read([at(140, 200, "Mean =", RIGHT), *stack, at(260, 200, "= 3.33")])
    assert texts(document.paragraphs) == ["Mean = (100 x 2.50 + 125 x 4.00) / (100 + 125) = 3.33"]


def test_a_fraction_in_a_label_leaves_the_cells_alone():
    label = [at(160, 239, "Change =", RIGHT), at(185, 239, "L + F + C", CENTRE), at(185, 252, "1 - V", CENTRE)]
    rows = [
        ["", "Fire", "Theft"],
        ["Losses (L)", "70.0%", "60.0%"],
        ["Fixed (F)", "8.0%", "8.0%"],
        ["", "4.0%", "-9.3%"],
    ]
    (table,) = read([*grid(rows, first=320), *label, at(218, 239, "- 1")]).tables
    assert (labels(table)[-1], cells(table)[-1]) == ("Change = (L + F + C) / (1 - V) - 1", ["4.0%", "-9.3%"])


def test_raised_marks_and_exponents_join_their_line():
    marks = [at(296, 209, "2", size=6), at(72, 296, "2", size=6), at(80, 300, "Includes expenses.")]
    power = [at(150, 400, "Factor = 1.02", RIGHT), at(154, 395, "n - 1", size=6)]
    document = read([*grid(AREAS), *marks, *power])
    assert (cells(document.tables[0]), document.tables[0].rows[0].note) == ([row[1:] for row in AREAS[1:]], "^2")
    assert texts(document.paragraphs) == ["^2 Includes expenses.", "Factor = 1.02 ^(n-1)"]


def test_a_first_row_with_only_its_number_and_words_is_data():
    rows = [
        ["", "Group", "Date", "Change"],
        ["", "1", "Initial", "--"],
        ["", "2", "7/1/30", "5.0%"],
        ["", "3", "1/1/31", "9.0%"],
    ]
    (table,) = read(grid(rows)).tables
    assert (headings(table), cells(table)[0]) == (["Group", "Date", "Change"], ["1", "", ""])


def test_an_exponent_that_touches_its_base_is_raised():
    power = [at(150, 400, "1.0175 (= 1.02", RIGHT), at(150, 396, "0.875", size=6), at(165, 400, ").")]
    assert texts(read(power).paragraphs) == ["1.0175 (= 1.02^0.875)."]


def test_a_total_s_label_is_not_merged_down_the_years_above_it():
    block = [["", "2030", "1,000"], ["", "2031", "2,000"], ["Total", "", "3,000"]]
    assert labels(read(grid(block * 2)).tables[0]) == ["", "", "Total"] * 2


def test_two_fractions_in_one_chain():
    stacks = [
        at(x, y, text, CENTRE)
        for x, pair in ((165, "AB"), (205, ("1,200", "800")))
        for y, text in zip((193, 208), pair)
    ]
    document = read([at(155, 200, "Factor =", RIGHT), at(180, 200, "="), at(222, 200, "= 1.50"), *stacks])
    assert texts(document.paragraphs) == ["Factor = A / B = 1,200 / 800 = 1.50"]


def test_commas_that_are_drawn_after_their_digits():
    page = [
        at(72, 200, "Losses of"),
        at(120, 200, "13604390"),
        at(72, 300, "Other words"),
        at(130, 200, ","),
        at(147, 200, ","),
    ]
    assert [figure.text for figure in read(page).figures] == ["13,604,390"]
