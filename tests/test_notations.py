"""One calculation in the many ways that filings print it. Each way verifies the right figure and not a wrong one."""

import math

import pytest

from tests.helpers import accusations, audit_of, with_status

ROWS = {2029: (412_300, 1.0850, 0.043), 2030: (388_100, 1.2130, 0.061)}  # too few to infer a relation from
NUMBERS, LETTERS = ("(1)", "(2)", "(3)", "(4)"), ("(A)", "(B)", "(C)", "(D)")


def _verifies(text, figure):
    audit = audit_of(text)
    assert figure in with_status(audit, "verified")
    assert not accusations(audit)
    at = next(at for at, char in enumerate(figure) if char in "123456789") + 1
    at += figure[at] in ",."
    wrong = f"{figure[:at]}{(int(figure[at]) + 5) % 10}{figure[at + 1 :]}"
    assert wrong not in with_status(audit_of(text.replace(figure, wrong)), "verified")


def _column(result, note="", heading="Result", marks=NUMBERS):
    rows = [("", *marks), ("Year", "Earned Premium", "On-Level Factor", "Annual Trend", heading)]
    rows += [(year, f"{a:,}", f"{b:.4f}", f"{c:.1%}", result(a, b, c)) for year, (a, b, c) in ROWS.items()]
    table = "".join("{:<8}{:>22}{:>22}{:>22}{:>34}\n".format(*row) for row in rows)
    _verifies(f"{table}\n{note}\n", rows[-1][-1])


def _product(premium, factor, _):
    return f"{premium * factor:,.0f}"


@pytest.mark.parametrize(
    "note",
    [
        "4. = (1) x (2)",
        "(1) x (2) = (4)",
        "(4) = Premium x OLF",
        "(4) = (1) Earned Premium x (2) On-Level Factor",
        "(4) = Earned Premium (1) x On-Level Factor (2)",
        "(4) = C1 x C2",
        "(4) = Columns 1 x 2",
        "(4) = ROUND((1) x (2), 0)",
        "Column (4) is obtained by multiplying Column (1) by Column (2).",
    ],
)
def test_a_product_in_a_note(note):
    _column(_product, note)


@pytest.mark.parametrize(("heading", "marks"), [("(1 x 2)", NUMBERS), ("Result A x B", LETTERS), ("(A*B)", LETTERS)])
def test_a_product_in_a_heading(heading, marks):
    _column(_product, heading=heading, marks=marks)


@pytest.mark.parametrize("note", ["D = A x B", "(d) = (a) x (b)"])
def test_lettered_columns(note):
    _column(_product, note, marks=LETTERS)


@pytest.mark.parametrize(
    ("note", "result"),
    [
        ("(4) = (1) times one plus (3)", lambda a, b, c: f"{a * (1 + c):,.0f}"),
        ("(4) = (1) / ((1) + K), where K = 500,000", lambda a, b, c: f"{a / (a + 500_000):.2%}"),
        ("(4) = Square root of [(1) / 1,000,000], max 100%", lambda a, b, c: f"{math.sqrt(a / 1e6):.2%}"),
        ("(4) = (2) ^ (Trend Period)\n\nTrend Period = 2.500", lambda a, b, c: f"{b**2.5:.3f}"),
        ("(4) = (1) / Total (1)", lambda a, b, c: f"{a / 800_400:.2%}"),
        ("(4) = (1) as a percent of 2,000,000", lambda a, b, c: f"{a / 2e6:.2%}"),
        ("(4) = e^[(2) x 2]", lambda a, b, c: f"{math.exp(2 * b):.2f}"),
        ("(4) = ABS[(3) - (2)]", lambda a, b, c: f"{b - c:.3f}"),
    ],
)
def test_other_arithmetic(note, result):
    _column(result, note)


def _lines(label, figure, marks="123"):
    rows = zip(marks, ("Incurred Losses", "Earned Premium", label), ("294,500", "412,300", figure))
    return "".join(f"({mark}) {words:<60}{value:>10}\n" for mark, words, value in rows)


@pytest.mark.parametrize(
    ("label", "marks"),
    [
        ("Result (1/2)", "123"),
        ("Result = 1 / 2", "123"),
        ("Result (L1/L2)", "123"),
        ("Result (Incurred Losses / Earned Premium)", "123"),
        ("Result, (1) over (2)", "123"),
        ("Result (A/B)", "ABC"),
        ("Result = a/b", "abc"),
    ],
)
def test_a_ratio_in_a_label(label, marks):
    _verifies(_lines(label, "0.7143", marks), "0.7143")


@pytest.mark.parametrize("label", ["Reserve (1/2)", "Load (Losses/Premium)", "Limits (25/50)", "Both (BI/PD)"])
def test_brackets_that_are_no_formula_accuse_nothing(label):
    audit = audit_of(_lines(label, "0.7743"))
    assert not accusations(audit)
    assert "0.7743" not in with_status(audit, "verified")


@pytest.mark.parametrize(
    ("sentence", "figure"),
    [
        ("The factor is 1.155 (1.050 x 1.100).", "1.155"),
        ("The factor is 1.050 x 1.100, or 1.155.", "1.155"),
        ("The factor 1.050 times 1.100 equals 1.155.", "1.155"),
        ("It is 1.050 x 1.100 ≈ 1.155 here.", "1.155"),
        ("The ratio is 71.4% (i.e., 294,500 / 412,300).", "71.4%"),
        ("Fee: $294,500 losses / 1,200 policies = $245.42", "$245.42"),
    ],
)
def test_an_equation_in_words(sentence, figure):
    _verifies(f"{sentence}\n", figure)
