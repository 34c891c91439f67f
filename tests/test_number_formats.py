"""Number formats, against what LibreOffice shows."""

import csv
import subprocess

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieout.extract.readers.office.number_format import BUILT_IN, shown
from tieout.extract.readers.office.sheets import Cell
from tieout.extract.readers.office.workbook import displayed

NUMBERS = [0, 1, -1, 7, 0.5, -0.25, 0.06265, 2.675, 99.996, 0.0004, -0.0004, 1250.4, -1250.5, 1234567.891, -98765432.1]
NUMBER_CODES = [
    *(code for number, code in BUILT_IN.items() if number < 14 or 37 <= number <= 44 or number == 48),
    *("#", "#.##", ".000", "#.000", "0.0#", "0.0??", "???.???", "0000", "0,000", "#,###", "#,###.00", "00-000"),
    *("0.0%", "0.0 %", "#,##0.0%", '0.0"%"', "0.0\\%", "0.000_%", "0.0%_);(0.0%)", "+0.0%;-0.0%;0.0%", "+0.0%"),
    *('"("0")"', "\\(0\\)", "(0)", '"["0"]"', '"AY "0', '0" months"', '0.000"x"', '0"."0', '"1:"0.0', '0.0" (est.)"'),
    *("#,##0,", "#,##0.0,,", '#,##0,"K"', '$0.0,," million"', "0.00,", '#,##0,_);(#,##0,);"-"'),
    *("#,##0;<#,##0>", '#,##0.00;#,##0.00" CR"', "#,##0_-;#,##0-", "0;;", ";;;", "0.0;(0.0);", '0;-0;"nil";@'),
    *("[Red]0.0;[Blue]-0.0", "0.0;[Red]0.0", "[$$-409]#,##0.00", "[$€-407] #,##0", "[$USD] #,##0", "-0.0", "$#,##0"),
    *('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', "_-* #,##0_-;\\-* #,##0_-;_-* \"-\"_-;_-@_-"),
    *("[<1]0.0%;#,##0", "[<0](0.0);0.0", "[>=0]0.0;(0.0)", "[Red][<=100]0.0;[Blue][>100]0"),
    *("0.0E+00", "0.000E-0", "0E+0", "# ?/8", "?/?", "# ???/???", "0 ??/16"),
    *("General", '"Line "General', "General_)", "General;(General)", '0.00;"a;b"'),
]  # fmt: skip
# LibreOffice drops the minus sign in a later section of these, though nothing else then shows it.
UNSIGNED_CODES = ['[>=1000000]0.0,,"M";[>=1000]0.0,"K";0', '[=0]"-";0.00', "[>100]0;0.00", '[=1]"one";[=7]"seven";0.0']
DAYS = [61, 36526, 45351.5, 45992, 46022.7531, 54789.04]
DATE_CODES = [
    *(code for number, code in BUILT_IN.items() if 14 <= number <= 22 or number in (45, 47)),
    *("yyyy", "yy", "mm/dd/yy", "dd/mm/yyyy", "yyyy-mm-dd", "mmmm d, yyyy", "dddd, mmm d", "ddd", "mmmmm", "m/yyyy"),
    *("[$-409]mmmm\\ d\\,\\ yyyy;@", '"AY "yyyy', "mmm\\ \\'yy", "hh:mm:ss", "yyyymm", "d.m.yyyy"),
]  # fmt: skip
TEXT_CODES = ["@", "0.0", '"Class "@', '0;-0;0;"["@"]"', "0;0;0;", "_(@_)"]
CASES = [
    *((value, code) for code in NUMBER_CODES for value in NUMBERS),
    *((value, code) for code in DATE_CODES for value in DAYS),
    *((value, code) for code in UNSIGNED_CODES for value in NUMBERS if value >= 0),
    *((value, code) for code in ("[h]:mm:ss", "[mm]:ss", "[s]") for value in (0.25, 1.5, 12.125)),
    *(("North", code) for code in TEXT_CODES),
]


def test_every_format_shows_what_libreoffice_shows(soffice, tmp_path):
    book = openpyxl.Workbook()
    for row, (value, code) in enumerate(CASES, 1):
        book.active.cell(row, 1, value).number_format = code
        book.active.cell(row, 2, row)
    book.save(tmp_path / "book.xlsx")
    as_shown = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,true"
    command = [soffice, f"-env:UserInstallation={tmp_path.as_uri()}/profile", "--headless", "--convert-to", as_shown]
    subprocess.run([*command, "book.xlsx"], cwd=tmp_path, check=True, capture_output=True)
    theirs = [row[0] for row in csv.reader((tmp_path / "book.csv").read_text("utf-8").splitlines())]
    differing = [
        (value, code, shown(value, code), text)
        for (value, code), text in zip(CASES, theirs, strict=True)
        if shown(value, code).split() != text.split()
    ]
    assert differing == []


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (45992, "dd/mm/yy", "12/1/2025"),
        (45992, "dddd, mmmm d, yyyy h:mm", "12/1/2025"),
        (45992, "yyyy", "2025"),
        (-1250, "#,##0;[Red]#,##0", "-1,250"),
        (-1250, "#,##0;[Red](#,##0)", "(1,250)"),
        (-0.052, '"▲"0.0%;"▼"0.0%', "-5.2%"),
        (1.052, '0.000"x"', "1.052"),
        (1_250_400, '#,##0,"K"', "1,250"),
        (1_250_400, '[>=1000000]0.0,,"M";0.0,"K"', "1.3M"),
        (-0.25, '[=0]"-";0.00', "-0.25"),
        (-1250.4, "[<=-1000](#,##0);0.00", "(1,250)"),
        (12, '0" months"', "12 months"),
        (123_456_789_012, "General", "123456789012"),
    ],
)
def test_what_the_format_says_and_the_characters_do_not(value, code, text):
    assert displayed(Cell(1, 1, value, code)) == text


@given(st.floats(), st.lists(st.sampled_from([*'0#?.,;%/ "\\_*@[]8-Eymdhs', "E+", "[<5]", "[h]", "General"])))
def test_no_format_stops_the_reader(value, pieces):
    assert isinstance(displayed(Cell(1, 1, value, "".join(pieces))), str)
