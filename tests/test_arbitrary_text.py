"""No parser raises or hangs, whatever the text."""

from hypothesis import given
from hypothesis import strategies as st

from examples.generator import tamarack
from examples.generator.as_text import as_text
from tests.helpers import audit_of, document_of
from tieout.checks.anatomy.scope import Filing
from tieout.checks.formulas.printed import formulas_in
from tieout.checks.judge.hearing import hear
from tieout.checks.rules.catalogue import RULES
from tieout.extract.layout.page import lay_out
from tieout.extract.numbers import figures_in, read_date, read_figure
from tieout.extract.words import Word, lines_on_page

_PIECES = [
    *'()[]{}=+-*/^x%$,.:#|"~;\t\n\n\n   ',
    *("(1)", "(2)", "(3)", "(B)", "0", "1", "12", "2030", "2031", "1,250", "0.0627", "5.0%", "7/1/2031", "1.000"),
    *("Total", "sum", "of", "Line", "through", "Average", "limit", "trend", "excess ratio", "Exhibit", "#REF!", "–"),
]
TEXTS = st.text(max_size=80) | st.builds(
    str.join, st.sampled_from(["", " ", "  "]), st.lists(st.sampled_from(_PIECES), max_size=90)
)
LINES = as_text(tamarack.clean()).split("\n")


@given(TEXTS)
def test_numbers_and_dates(text):
    assert read_date(text) is None or read_figure(text).date
    for start, printed, _ in figures_in(text):
        assert text[start:].startswith(printed)


@given(TEXTS)
def test_formulas(text):
    for paragraph in document_of(f"x = {' '.join(text.split())} .".encode(errors="replace")).paragraphs:
        assert all(formula.trees or formula.error for formula in formulas_in(paragraph))


@given(TEXTS)
def test_text_layout_and_rules(text):
    document = document_of(text.encode(errors="replace"))
    assert "could not be read (" not in (document.error or "")
    assert not [gap for gap in hear(RULES.values(), Filing([document]))[1] if gap.fault]


@given(
    st.lists(
        st.tuples(st.sampled_from([piece for piece in _PIECES if piece.strip()]), st.integers(0, 12), st.integers(0, 9))
    )
)
def test_page_layout_lists_each_figure_once(placed):
    words = [Word(text, 22.0 * x, 22.0 * x + 5 * len(text), 9.0 * y, 9.0 * y + 10) for text, x, y in placed]
    figures = lay_out(lines_on_page(words), "page", 1).figures
    assert len(set(figures)) == len(figures)


@given(
    st.integers(0, len(LINES)),
    st.lists(st.tuples(st.integers(0, 39), st.integers(0, 90), st.sampled_from(_PIECES)), max_size=6),
)
def test_a_damaged_filing_is_audited_without_a_fault(start, damage):
    lines = ["Damaged", *LINES[start : start + 40], *[""] * 40]
    for at, column, piece in damage:
        lines[at] = lines[at][:column] + piece + lines[at][column + 3 :]
    audit = audit_of("\n".join(lines))
    assert [problem for problem in audit.problems if "nothing could be checked" not in problem] == []
