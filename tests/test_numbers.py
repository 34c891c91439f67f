import datetime
from decimal import Decimal

import pytest

from tieout.extract.numbers import figures_in, read_figure


@pytest.mark.parametrize(
    ("text", "value", "decimals"),
    [
        ("$ 3,900", "3900", 0),
        ("$-185,965", "-185965", 0),
        ("-$1,250.50", "-1250.5", 2),
        ("(1,250)", "-1250", 0),
        ("(3.5%)", "-0.035", 3),
        ("25.70 %", "0.257", 4),
        (".0627", "0.0627", 4),
        ("1,250.00-", "-1250", 2),
        ("$2.6 million", "2600000", -5),
        ("1,250CR", "-1250", 0),
        ("1,250.00 DR", "1250", 2),
        ("<1,250>", "-1250", 0),
        ("$<3.5>", "-3.5", 1),
        ("1.010E+00", "1.01", 3),
        ("-4.52e-05", "-0.0000452", 7),
        ("1.2E6", "1200000", -5),
    ],
)
def test_numbers(text, value, decimals):
    assert read_figure(text)[:2] == (Decimal(value), decimals)


@pytest.mark.parametrize(
    "text", ["12/1/25", "12/01/2025", "2025-12-01", "December 1, 2025", "DEC. 1, 2025", "1-Dec-25"]
)
def test_dates(text):
    assert read_figure(text).date == datetime.date(2025, 12, 1)


@pytest.mark.parametrize(
    "text", ["2.0X.5", "1,23", "0,484", "13/45/2020", "17-A", "66-", "(1", "<5", "12E3", "12.5Cr", "", "9" * 60]
)
def test_what_is_not_a_figure(text):
    assert read_figure(text) is None


def test_a_small_number_in_scientific_notation_is_not_a_percentage():
    assert read_figure("6.5E-02").kind == "number"
    assert [printed for _, printed, _ in figures_in("a slope of 6.5E-02 a year")] == ["6.5E-02"]


def test_figures_in_a_sentence():
    text = "Under HB373, column (4) gives 6.27% of $1,500,000 from December 1, 2004, or -0.5, for 1981-2004."
    found = [printed for _, printed, _ in figures_in(text)]
    assert found == ["6.27%", "$1,500,000", "December 1, 2004", "-0.5", "1981", "2004"]
