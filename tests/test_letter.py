"""The letter to the filer, and the list of what was not checked."""

import io
import re
from dataclasses import replace

import docx
import pytest

import tieout
from tests.helpers import audit_of
from tests.test_reports import rendered
from tieout.extract.own_reports import is_own_report
from tieout.model import Conclusion, Status
from tieout.reports import contents, wording

INVERTED = """Exhibit 3
Year     Losses   Claims   Average Loss
            (1)      (2)   (3) = (2) / (1)
2020  2,786,704      275         10,133
2021  3,471,464      301         11,533
2022  2,921,031      240         12,171
2023  3,269,335      262         12,478
"""
UNRELATED = """Exhibit 5

Territory Factors

Area      Fire Factor   Wind Factor
North           1.137         0.871
South           0.954         1.322
East            1.409         1.018

Exhibit 6

Indication

Coverage    Change   Trend
Liability    10.4%    3.1%
Collision    -2.7%    5.9%
"""


def questions(audit):
    return re.findall(r"^\d+\. (.*?)\n\n", rendered("questions", audit).decode(), re.M | re.S)


@pytest.fixture(scope="module")
def slips(examples):
    return tieout.audit(examples / "tamarack-slips.pdf")


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ("5,091,343", ["Exhibit 4, page 8", "4,911,295 x 1.022 = 5,019,343", "Is this a typing error"]),
        ("1,093,817", ["1,253,234 is left out", "left out on purpose?"]),
        ("0.1039", ["Exhibit 1, page 1", "age 4 shows 0.0934", "Should the two agree?"]),
        ("1.671000", ["would be $1,032,974 rather than $1,028,853", "What length of time was intended"]),
    ],
)
def test_a_question_fits_the_cause(slips, stated, words):
    (question,) = [one for one in questions(slips) if f"shows {stated} as" in one]
    assert [phrase for phrase in words if phrase not in question] == []


def test_the_letter_asks_and_can_be_sent_as_it_is(slips, examples):
    text = rendered("questions", slips).decode()
    assert "To: Tamarack Compensation Rating Bureau" in text
    assert ["?" in question for question in questions(slips)] == [True] * 7
    assert str(examples) not in text
    assert not re.search(r"\d, not [\d$]", text)


def test_an_inverted_formula_is_a_question_about_the_formula():
    (question,) = questions(audit_of(INVERTED))
    assert "could not reproduce 4 figures" in question
    assert "10,133 = 2,786,704 / 275" in question
    assert "correct the description" in question
    assert not re.search(r"(=|is|obtain) 0\b", question)


def test_wrong_words_over_sound_figures_ask_which_should_change():
    (question,) = questions(audit_of("Trend from 7/1/2020 to 7/1/2030 = (1,480,000 / 1,000,000) ^ (1/9) = 1.0445\n"))
    assert "Is it the description or the calculation that should change?" in question


def test_a_file_is_named_in_full_in_the_letter_and_briefly_on_the_screen(tmp_path):
    (tmp_path / "acme-2026-exhibits.txt").write_text(INVERTED)
    (tmp_path / "acme-2026-memo.txt").write_text(UNRELATED)
    audit = tieout.audit(tmp_path)
    assert "Exhibit 3, line 4 of acme-2026-exhibits.txt" in questions(audit)[0]
    assert wording.where(audit.results[0].figure, audit) == "Exhibit 3, line 4 of ...exhibits.txt"


def test_a_file_that_could_not_be_read_is_asked_for_again():
    (question,) = questions(audit_of(b"%PDF-1.7\ncut short"))
    assert "could not read this file" in question


def test_the_word_document_says_the_same_and_is_marked_as_ours(slips):
    content = rendered("docx", slips)
    paragraphs = docx.Document(io.BytesIO(content)).paragraphs
    assert sum(paragraph.style.name == "List Number" for paragraph in paragraphs) == 7
    text = rendered("questions", slips)
    unnumbered = re.sub(r"^\d+\. ", "", text.decode(), flags=re.M)
    assert " ".join(paragraph.text for paragraph in paragraphs).split() == unnumbered.split()
    assert is_own_report(content) and is_own_report(text)


def test_every_unchecked_figure_is_listed_once(slips):
    listed = [figure for part in contents.left_to_check(slips) for left in part.left.values() for figure in left]
    listed += [figure for figures in contents.routine(slips).values() for figure in figures]
    unchecked = [figure for figure in listed if slips.statuses[figure] is Status.UNCHECKED]
    assert len(unchecked) == len(set(unchecked)) == slips.coverage[Status.UNCHECKED]


def test_a_title_is_listed_without_the_letterhead_but_with_its_coverage():
    table = "Area    Factor   Weight\nNorth    1.137    0.871\nSouth    0.954    1.322\n"
    pages = [
        f"Exhibit {number}\n\nPersonal Auto Program\n\n{coverage}\n\n{topic}\n\n{table}"
        for number, topic in enumerate(("Loss Trend", "Premium Trend", "Class Factors"), 1)
        for coverage in ("Bodily Injury", "Property Damage")
    ]
    names = [part.name for part in contents.parts(audit_of("\f".join(pages))) if len(part.figures) == 4]
    assert names[:2] == ["Exhibit 1, Bodily Injury Loss Trend", "Exhibit 1, Property Damage Loss Trend"]


def test_the_table_that_holds_a_conclusion_is_listed_first():
    audit = audit_of(UNRELATED)
    (change,) = [figure for figure in audit.statuses if figure.text == "-2.7%"]
    audit = replace(audit, conclusions=(Conclusion("the change", change, Status.UNCHECKED),))
    first, second = [line for line in wording.unchecked_lines(audit) if re.search("Indication|Territory", line)]
    assert "Exhibit 6, Indication [holds a conclusion]" in first and "(-2.7%" in first
    assert "Exhibit 5, Territory Factors:" in second
