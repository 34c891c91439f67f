"""Amendments are made with the example's generator, whose arithmetic is its own."""

import copy
import datetime
import json
import random
import re
from decimal import Decimal

import pytest

import tieout
from examples.generator import tamarack
from examples.generator.as_pdf import as_pdf
from examples.generator.as_text import as_text
from examples.generator.as_workbook import as_workbook
from examples.generator.content import Filing, Grid, Paragraph, Style, Title, plant_slip
from examples.generator.excess_factors import excess_factor_exhibit
from examples.generator.indication import indication_exhibit
from examples.generator.loss_limits import loss_limit_exhibit
from tests.helpers import EXAMPLE_SLIPS, audit_of
from tieout.reports import contents
from tieout.review.decisions import HEAD, Choice, Decision, Topic

PREMIUMS = """\
Premium at Current Rates

Territory   Earned Premium   On-Level Factor   On-Level Premium
            (1)              (2)               (3) = (1) x (2)
North       412,000          1.050             432,600
South       325,000          1.020             331,500
East        198,000          1.100             217,800
West        264,000          1.080             285,120
Total       1,199,000                          1,267,020
"""
INDICATION = """\
(1) Projected Loss Ratio                      70.0%
(2) Fixed Expense Ratio                       8.0%
(3) Loss and Fixed Expense = (1) + (2)        78.0%
(4) Permissible Ratio                         75.0%
(5) Indicated Change = (3) / (4) - 1          4.0%
"""


def compared(old, new):
    return tieout.compare(audit_of(old), audit_of(new))


def amended(text, *replacements):
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return text


def changes(comparison):
    return [(c.kind, c.old and c.old.text, c.new and c.new.text) for c in comparison.changes]


def altered(comparison):
    return [(c.old.text, c.new.text) for c in comparison.changes if c.old and c.new]


def texts(comparison, kind):
    return [change.figure.text for change in comparison.of_kind(kind)]


def left_behind(comparison):
    return {one.new.text: one.new.show(one.expected) for one in comparison.unmoved}


def fates(comparison):
    return [(one.fate, one.finding.figure.text) for one in comparison.findings if one.finding.severity != "notice"]


def test_an_input_is_told_from_what_follows_it():
    # 335,000 x 1.020 = 341,700
    new = amended(
        PREMIUMS, ("325,000", "335,000"), ("331,500", "341,700"), ("1,199,000", "1,209,000"), ("1,267,020", "1,277,220")
    )
    comparison = compared(PREMIUMS, new)
    assert changes(comparison) == [
        ("input", "325,000", "335,000"),
        ("follows", "331,500", "341,700"),
        ("follows", "1,199,000", "1,209,000"),
        ("follows", "1,267,020", "1,277,220"),
    ]
    assert [figure.text for figure in comparison.changes[1].because] == ["335,000"]
    assert (comparison.unmoved, comparison.exit_code("warning")) == ((), 0)


def test_what_should_have_moved_is_followed_to_the_conclusion():
    comparison = compared(INDICATION, amended(INDICATION, ("70.0%", "73.0%")))
    assert changes(comparison) == [("input", "70.0%", "73.0%")]
    assert left_behind(comparison) == {"78.0%": "81.0%", "4.0%": "8.0%"}  # 81 / 75 - 1
    (conclusion,) = comparison.conclusions
    assert (conclusion.moved, conclusion.would_be) == (False, pytest.approx(0.08))


def test_a_conclusion_names_the_input_that_moved_it():
    new = amended(INDICATION, ("70.0%", "73.0%"), ("78.0%", "81.0%"), ("4.0%", "8.0%"))
    (conclusion,) = compared(INDICATION, new).conclusions
    assert (conclusion.old.text, conclusion.new.text, conclusion.would_be) == ("4.0%", "8.0%", None)
    assert [figure.text for figure in conclusion.because] == ["73.0%"]


def test_a_change_within_rounding_leaves_nothing_behind():
    old = amended(INDICATION, ("70.0%", "70.00%"))
    assert compared(old, amended(old, ("70.00%", "70.02%"))).unmoved == ()


def test_a_whole_column_left_behind_is_seen_though_the_new_audit_cannot_accuse_it():
    rng = random.Random(3)
    rows = [(year, rng.randint(200, 900) * 1000, rng.randint(1010, 1300)) for year in range(2015, 2025)]

    def table(rise):
        lines = (f"{year}\t{a:,}\t{(b + rise) / 1000:.3f}\t{a * b // 1000:,}\n" for year, a, b in rows)
        return "Year\tReported\tAdjustment\tAdjusted\n" + "".join(lines)

    comparison = compared(table(0), table(50))
    assert comparison.new.count("error") == 0
    assert left_behind(comparison) == {f"{a * b // 1000:,}": f"{a * (b + 50) // 1000:,}" for _, a, b in rows}


def test_nothing_is_asked_to_follow_a_new_slip():
    comparison = compared(PREMIUMS, amended(PREMIUMS, ("331,500", "313,500")))
    assert changes(comparison) == [("broken", "331,500", "313,500")]
    assert (comparison.unmoved, fates(comparison), comparison.exit_code()) == ((), [("new", "313,500")], 1)


def test_a_total_that_misses_an_added_or_a_removed_row():
    row = "Central     100,000          1.000             100,000\n"
    comparison = compared(PREMIUMS, amended(PREMIUMS, ("East ", row + "East "), ("1,199,000", "1,299,000")))
    assert texts(comparison, "added") == ["100,000", "1.000", "100,000"]
    assert texts(comparison, "follows") == ["1,299,000"]
    assert left_behind(comparison) == {"1,267,020": "1,367,020"}
    shorter = "".join(line for line in PREMIUMS.splitlines(True) if "East" not in line)
    comparison = compared(PREMIUMS, amended(shorter, ("1,199,000", "1,001,000")))
    assert texts(comparison, "removed") == ["198,000", "1.100", "217,800"]
    assert texts(comparison, "follows") == ["1,001,000"]
    assert left_behind(comparison) == {"1,267,020": "1,049,220"}


def test_rows_and_columns_may_be_put_in_another_order():
    old = "Area\tPolicies\tClaims\nNorth\t1,200\t85\nSouth\t1,450\t91\nEast\t980\t64\n"
    new = "Area\tClaims\tPolicies\nEast\t64\t980\nNorth\t85\t1,200\nSouth\t97\t1,450\n"
    assert changes(compared(old, new)) == [("unchecked", "91", "97")]


def test_a_table_may_be_turned_on_its_side():
    old = "Area\tPolicies\tClaims\tVehicles\nNorth\t1,200\t85\t1,900\nSouth\t1,450\t91\t2,300\nEast\t980\t64\t1,500\n"
    new = "Item\tNorth\tSouth\tEast\nPolicies\t1,200\t1,450\t980\nClaims\t85\t97\t64\nVehicles\t1,900\t2,300\t1,500\n"
    assert changes(compared(old, new)) == [("unchecked", "91", "97")]


def test_values_that_change_places_have_changed():
    old = "Area\tPolicies\tClaims\nNorth\t1,200\t85\nSouth\t1,450\t91\nEast\t980\t64\n"
    new = "Area\tPolicies\tClaims\nNorth\t1,450\t91\nSouth\t1,200\t85\nEast\t980\t64\n"
    assert altered(compared(old, new)) == [("1,200", "1,450"), ("85", "91"), ("1,450", "1,200"), ("91", "85")]


def test_a_window_that_rolls_forward_drops_a_year_and_adds_one():
    old = "Year\tPolicies\tClaims\n2020\t1,200\t85\n2021\t1,450\t91\n2022\t980\t64\n"
    new = "Year\tPolicies\tClaims\n2021\t1,455\t93\n2022\t990\t70\n2023\t1,010\t52\n"
    comparison = compared(old, new)
    assert altered(comparison) == [("1,450", "1,455"), ("91", "93"), ("980", "990"), ("64", "70")]
    assert texts(comparison, "added") == ["2023", "1,010", "52"]
    assert texts(comparison, "removed") == ["2020", "1,200", "85"]


def test_a_class_is_known_by_its_code():
    head = "Class\tLoss Cost\tELR\n0005 Goods and Services\t1.62\t1.16\n"
    old = head + "0008 Goods and Services\t1.10\t0.80\n0016 Goods and Services\t3.07\t1.97\n"
    new = head + "0009 Goods and Services\t2.20\t0.95\n0016 Discontinued\t2.44\t1.58\n"
    assert altered(compared(old, new)) == [("3.07", "2.44"), ("1.97", "1.58")]


def test_an_old_version_with_nothing_to_check_is_no_fault():
    raw = "Area\tPolicies\nNorth\t1,200\nSouth\t1,450\n"
    assert (compared(raw, raw + "Total\t2,650\n").exit_code(), compared(raw + "Total\t2,650\n", raw).exit_code()) == (
        0,
        2,
    )


def test_rows_without_names_are_known_by_their_order():
    old = "1,200\t85\t7.5\n1,450\t91\t8.1\n980\t64\t6.6\n1,730\t77\t9.2\n"
    new = "1,200\t85\t7.5\n1,460\t92\t8.2\n980\t64\t6.6\n555\t12\t1.1\n1,730\t77\t9.2\n"
    comparison = compared(old, new)
    assert altered(comparison) == [("1,450", "1,460"), ("91", "92"), ("8.1", "8.2")]
    assert texts(comparison, "added") == ["555", "12", "1.1"]


def test_a_table_for_another_coverage_is_not_an_amended_one():
    old = "Collision Experience\n\nYear\tPolicies\tClaims\n2020\t1,200\t85\n2021\t1,450\t91\n2022\t980\t64\n"
    new = "Liability Experience\n\nYear\tPolicies\tClaims\n2020\t3,100\t15\n2021\t3,250\t11\n2022\t3,380\t14\n"
    assert altered(compared(old, new)) == []
    assert len(altered(compared(old, new.replace("Liability", "Revised Collision")))) == 6


def test_a_reworded_and_rewrapped_sentence():
    old = "We select an annual trend of 4.5% and a credibility\nstandard of 1,082 claims, effective 7/1/2031.\n"
    new = "After review, we now select an\nannual trend of 3.9% and a credibility standard of 1,082\n"
    assert altered(compared(old, new + "claims, effective July 1, 2031.\n")) == [("4.5%", "3.9%")]


def test_page_numbers_are_not_changes():
    old, new = (f"Page {n} of {n + 5}\n\n{PREMIUMS}\nSee page {n + 1}.\n" for n in (3, 4))
    assert changes(compared(old, new)) == []


@pytest.mark.parametrize("write", [as_pdf, as_workbook, lambda filing: as_text(filing, "markdown")])
def test_the_file_type_may_change(write):
    filing = tamarack.clean()
    old = as_text(filing)
    filing.replace("5,019,343", "5,091,343")
    comparison = compared(old, write(filing))
    assert changes(comparison) == [("broken", "5,019,343", "5,091,343")]


@pytest.mark.parametrize("seed", range(8))
def test_one_slip_is_the_one_change_among_pages_moved_added_and_removed(seed):
    rng = random.Random(seed)
    exhibits = (loss_limit_exhibit, indication_exhibit, indication_exhibit, excess_factor_exhibit)
    old = sum((exhibit(Style.of(seed + 10 * at)) for at, exhibit in enumerate(exhibits)), Filing([]))
    new = copy.deepcopy(old)
    new.pages.append(new.pages.pop(rng.randrange(len(new.pages))))
    del new.pages[0]
    slip = plant_slip(new, rng)
    letter = [Title("Response to Objection"), Paragraph("We enclose 12 revised pages, at a cost of $4,321.")]
    new.pages.insert(rng.randrange(len(new.pages)), letter)
    comparison = compared(as_text(old), as_text(new))
    assert [after for _, after in altered(comparison)] == [slip]
    assert texts(comparison, "added") == ["12", "$4,321"]


def test_pages_that_repeat_are_told_apart_by_their_order():
    pages = [PREMIUMS] * 12
    for at in (3, 8):
        pages[at] = amended(PREMIUMS, ("412,000", f"41{at},000"))
    comparison = compared("\n\n".join([PREMIUMS] * 12), "\n\n".join(pages))
    assert altered(comparison) == [("412,000", "413,000"), ("412,000", "418,000")]
    assert all(old.place.line == new.place.line for old, new in comparison.pairs.items())


def test_a_long_table_may_be_broken_in_other_places():
    rows = [
        [f"Class {chr(65 + at // 26)}{chr(65 + at % 26)}", f"{1000 + 37 * at:,}", f"{at % 7}.5"] for at in range(90)
    ]

    def broken(every):
        grids = (Grid(["Class", "Payroll", "Rate"], rows[at : at + every]) for at in range(0, 90, every))
        return as_text(Filing([[Title("Rates by Class"), Paragraph("As filed."), grid] for grid in grids]))

    old = broken(90)
    rows[77][2] = "9.9"
    assert changes(compared(old, broken(10))) == [("unchecked", "0.5", "9.9")]


def test_a_year_later_every_figure_is_matched_by_its_row_and_column():
    dates = (datetime.date(year, 7, 1) for year in (2030, 2031))
    fixed = {"wording": 0, "bureau": "Tamarack Bureau", "state": "Tamarack"}
    old, new = (indication_exhibit(Style.of(day.year, effective=day, **fixed)) for day in dates)
    comparison = compared(as_text(old), as_text(new))
    before, after = ({row[0]: row[1:] for row in filing.grids[2].rows} for filing in (old, new))
    expected = {pair for row in before.keys() & after.keys() for pair in zip(before[row], after[row])}
    assert {(a, b) for a, b in expected if a != b} <= set(altered(comparison))
    assert set(before["2023"]) <= set(texts(comparison, "removed"))


def test_figures_that_only_repeat_each_other_have_a_source(examples):
    old = (examples / "tamarack-clean.txt").read_text()
    comparison = compared(old, old.replace("July 1, 2031", "July 1, 2032"))
    assert texts(comparison, "input")


def test_an_audit_compared_with_itself():
    audit = audit_of(amended(PREMIUMS, ("331,500", "313,500")))
    comparison = tieout.compare(audit, audit)
    assert (changes(comparison), fates(comparison)) == ([], [("remaining", "313,500")])


def test_findings_are_fixed_new_or_remaining(examples):
    old = (examples / "tamarack-slips.txt").read_text()
    new = "Cover letter\n\n" + amended(
        old, ("5,091,343", "5,019,343"), ("23.5000", "25.5000"), ("391,506,092", "391,605,092")
    )
    comparison = compared(old, new)
    remaining = EXAMPLE_SLIPS - {"5,091,343", "23.5000"} | {"25.5000"}
    expected = [("fixed", "5,091,343"), ("new", "391,605,092"), *(("remaining", text) for text in remaining)]
    assert sorted(fates(comparison)) == sorted(expected)
    assert ("corrected", "5,091,343", "5,019,343") in changes(comparison)
    assert "it was 23.5000 against 24.5000" in [one.note for one in comparison.findings]


def test_a_finding_is_not_fixed_by_taking_its_formula_away():
    old = "(1) Commission 15.0%\n(2) Taxes 2.5%\n(3) Both = (1) + (2) 18.5%\n\n" + PREMIUMS
    comparison = compared(old, amended(old, ("Both = (1) + (2)", "Other")))
    assert fates(comparison) == [("unconfirmed", "18.5%")]
    assert fates(compared(old, amended(old, ("15.0%", "16.0%")))) == [("fixed", "18.5%")]


def test_what_is_no_longer_verified_is_listed():
    old = "(1) Commission 15.0%\n(2) Taxes 2.5%\n(3) Both = (1) + (2) 17.5%\n\n" + PREMIUMS
    comparison = compared(old, amended(old, ("Both = (1) + (2)", "Other")))
    assert [figure.text for figure in comparison.no_longer_verified] == ["17.5%"]


def test_from_python_with_paths(examples):
    comparison = tieout.compare(examples / "tamarack-slips.txt", examples / "tamarack-clean.txt", ignore=iter(["time"]))
    assert isinstance(comparison, tieout.Comparison)
    assert not any(entry.rule == "time" for audit in (comparison.old, comparison.new) for entry in audit.entries)
    row = comparison.figures.set_index("old").loc["7.5%"]
    assert (row["kind"], row["new_value"]) == ("corrected", -0.075)
    assert len(repr(comparison)) < 400 and "5,019,343" in comparison._repr_html_()


def test_the_command_keeps_its_json_contract(run, examples):
    result = run("compare", examples / "tamarack-slips.txt", examples / "tamarack-clean.pdf", "--format", "json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["schema_version"]) == (0, 1)
    assert {finding["figures"][0]["text"] for finding in report["findings"]["fixed"]} == EXAMPLE_SLIPS
    assert report["findings"]["new"] == report["findings"]["remaining"] == []
    (change,) = (change for change in report["changes"] if change["old"]["text"] == "5,091,343")
    assert (change["new"]["text"], change["new"]["page"], change["old"]["page"]) == ("5,019,343", 8, None)
    assert change["new"]["name"]["row"] == "2025" and change["old"]["line"] > 0


def test_the_command_says_what_happened_and_writes_reports(run, tmp_path):
    (tmp_path / "old.txt").write_text(INDICATION)
    (tmp_path / "new.txt").write_text(amended(INDICATION, ("70.0%", "73.0%")))
    result = run("compare", "old.txt", "new.txt", "--report", "all.txt")
    assert result.exit_code == 1
    for text in (result.stdout, (tmp_path / "all.txt").read_text()):
        assert "70.0% -> 73.0% (+3.0 points)" in text and "still 78.0%, but would now be 81.0%" in text
    assert run("compare", "old.txt", "new.txt", "--fail-on", "never").exit_code == 0
    assert "one of the inputs" in run("compare", "old.txt", "new.txt", "--report", "new.txt").stderr
    assert "names no format" in run("compare", "old.txt", "new.txt", "--report", "out.pdf").stderr


def test_a_version_that_cannot_be_read_fixes_nothing(run, examples):
    result = run("compare", examples / "tamarack-slips.txt", "missing.pdf")
    assert (result.exit_code, result.stdout, "missing.pdf" in result.stderr) == (2, "", True)
    comparison = tieout.compare(examples / "tamarack-slips.txt", "missing.pdf")
    assert {fate for fate, _ in fates(comparison)} == {"unconfirmed"}


def test_waivers_carry_over_and_lapse_with_the_figure(run, tmp_path):
    old = amended(PREMIUMS, ("331,500", "313,500"))
    for name, text in {"old": old, "moved": "Letter\n\n" + old, "worse": old.replace("313,500", "213,500")}.items():
        (tmp_path / f"{name}.txt").write_text(text)
    run("waive", "old.txt", "--reason", "Agreed in May")
    result = run("compare", "old.txt", "moved.txt")
    assert (result.exit_code, "waived: Agreed in May" in result.stdout) == (0, True)
    result = run("compare", "old.txt", "worse.txt")
    assert (result.exit_code, "its waiver has lapsed (Agreed in May)" in result.stdout) == (1, True)


def test_decisions_carry_over(run, tmp_path):
    counts = "Policy Counts\n\nArea\tPolicies\tClaims\nNorth\t1,200\t85\nSouth\t1,450\t91\nEast\t980\t64\n\n"
    old = counts + amended(PREMIUMS, ("331,500", "313,500")) + "\n" + amended(INDICATION, ("4.0%", "5.0%"))
    versions = {"old": old, "moved": "\n\n" + old, "new": amended(old, (" 5.0%", " 4.0%"), ("1,450", "1,540"))}
    for name, text in versions.items():
        (tmp_path / f"{name}.txt").write_text(text)
    audit = tieout.audit("old.txt")
    topics = {finding.figure.text: Topic.of_finding(finding) for finding in audit.results}
    decided = [
        Decision(topics["313,500"], Choice.ACCEPT, "Capped by order"),
        Decision(topics["5.0%"], Choice.ASK, "Question 1"),
        Decision(contents.parts(audit)[0].topic, Choice.CHECKED),
    ]
    (tmp_path / "tieout-decisions.json").write_text(json.dumps(HEAD | {"decisions": [one.record() for one in decided]}))
    result = run("compare", "old.txt", "moved.txt")
    assert (result.exit_code, "checked again" in result.stdout) == (1, False)
    result = run("compare", "old.txt", "new.txt")
    assert result.exit_code == 0
    assert "waived: Capped by order" in result.stdout and "asked of the filer: Question 1" in result.stdout
    assert "to be checked again (1)\n  Policy Counts" in result.stdout
    assert tieout.compare("old.txt", "new.txt").exit_code() == 1
    assert tieout.compare("old.txt", "new.txt", decisions="tieout-decisions.json").exit_code() == 0
    assert "holds the decisions" in run("compare", "old.txt", "new.txt", "--report", "tieout-decisions.json").stderr


def test_reports_left_in_a_folder_are_no_part_of_its_filing(run, tmp_path):
    for name, text in {"old": PREMIUMS, "new": amended(PREMIUMS, ("331,500", "313,500"))}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / f"{name}.txt").write_text(text)
    command = ["compare", "old", "new", *(f"--report=new/changes.{kind}" for kind in ("txt", "json", "html"))]
    first, second = run(*command), run(*command)
    assert (second.exit_code, second.stdout) == (1, first.stdout)


@pytest.mark.parametrize("name", ["2005-exhibit-1a", "2013-exhibit-1a", "2025-exhibit-1a", "2025-excess-loss-factors"])
def test_a_published_exhibit_as_text_and_as_pdf_is_the_same(shared, name):
    comparison = tieout.compare(shared / f"filings/dcrb-{name}.txt", shared / f"filings/pdf/dcrb-{name}.pdf")
    # The text has column numbers that lost a bracket, such as "(1".
    assert [change for change in comparison.changes if change.figure.value not in map(Decimal, range(8))] == []
    assert {fate for fate, _ in fates(comparison)} == {"remaining"}


def test_two_years_of_class_rates_are_paired_class_by_class(shared):
    comparison = tieout.compare(
        shared / "corpus/nc-ncrb-2022-rating-values.xls", shared / "corpus/nc-ncrb-2023-rating-values.xlsx"
    )
    cells = [pair for pair in comparison.pairs.items() if pair[0].place.cell.startswith("Manual Rate Pages")]
    codes = [[re.match(r"\s*(\d{4})\s", figure.place.context) for figure in pair] for pair in cells]
    paired = [(old[1], new[1]) for old, new in codes if old and new]
    assert len(paired) > 2000 and [pair for pair in paired if pair[0] != pair[1]] == []
    assert ("1.62", "1.52") in altered(comparison)  # the loss cost of class 0005, whose column has moved


def test_a_published_exhibit_five_years_on(shared):
    comparison = tieout.compare(*(shared / f"filings/pdf/dcrb-{year}-exhibit-1a.pdf" for year in (2008, 2013)))
    assert {("1,510,749", "1,507,819"), ("1,793,274", "1,708,279"), ("783,671,146", "716,522,873")} <= set(
        altered(comparison)
    )
    assert comparison.unmoved == ()
