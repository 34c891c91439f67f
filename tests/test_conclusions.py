"""Which figures are conclusions, and what they would be. Each value is worked out in a comment."""

import pytest

from tests.helpers import audit_of
from tieout.model import Name

FILING = """\
Exhibit 1

                                       Bodily Injury   Property Damage   Collision
(1) Loss Ratio                         72.0%           63.0%             54.0%
(2) Permissible Ratio                  60.0%           60.0%             60.0%
(3) Indicated Change = (1) / (2) - 1   20.0%           5.0%              -10.0%

Row (1) = See Exhibit 2
\f
Exhibit 2

Coverage          Premium     Losses      Trend Factor   Trended Losses    Loss Ratio
                  (1)         (2)         (3)            (4) = (2) x (3)   (5) = (4) / (1)
Bodily Injury     2,500,000   1,500,000   1.200          1,800,000         72.0%
Property Damage   2,000,000   1,200,000   1.050          1,260,000         63.0%
Collision         4,400,000   2,160,000   1.100          2,376,000         54.0%
"""


def changed(text, *pairs):
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return audit_of(text)


def stated(audit):
    return {one.subject: (one.figure.text, one.status, one.would_be) for one in audit.conclusions}


def test_a_conclusion_rests_on_the_exhibits_that_it_cites():
    first, *_ = audit_of(FILING).conclusions
    assert (first.subject, first.status, first.would_be) == ("Indicated Change for Bodily Injury", "verified", None)
    assert [figure.text for figure in first.steps] == ["72.0%", "72.0%", "1,800,000"]
    assert {figure.text for figure in first.inputs} == {"60.0%", "2,500,000", "1,500,000", "1.200"}


def test_a_slip_is_carried_through_a_citation_to_the_conclusion():
    # 1,912,500 / 2,500,000 = 76.5%, and 76.5 / 60 - 1 = 27.5%.
    audit = changed(FILING, ("1,800,000", "1,912,500"), ("72.0%", "76.5%"), ("20.0% ", "27.5% "))
    assert stated(audit)["Indicated Change for Bodily Injury"] == ("27.5%", "verified", pytest.approx(0.2))
    assert stated(audit)["Indicated Change for Collision"] == ("-10.0%", "verified", None)
    assert [one.effect for one in audit.results] == ["Indicated Change for Bodily Injury would be 20.0%, not 27.5%"]


def test_errors_are_corrected_together():
    # The trended losses are wrong as above, and the 76.5% that follows from them is then divided wrongly too.
    audit = changed(FILING, ("1,800,000", "1,912,500"), ("72.0%", "76.5%"), ("20.0% ", "37.0% "))
    assert len(audit.results) == 2
    assert stated(audit)["Indicated Change for Bodily Injury"] == ("37.0%", "flagged", pytest.approx(0.2))


def test_a_misprint_that_was_not_used_moves_nothing():
    audit = changed(FILING, ("1,800,000", "1,080,000"))
    assert [finding.figure.text for finding in audit.results] == ["1,080,000"]
    assert stated(audit)["Indicated Change for Bodily Injury"] == ("20.0%", "verified", None)


def test_the_change_after_credibility_is_the_conclusion():
    audit = audit_of("""\
(1) Indicated Rate Change                        12.0%
(2) Credibility                                  50.0%
(3) Prior Indicated Change                       4.0%
(4) Credibility-Weighted Indicated Rate Change   8.0%
""")
    assert [one.figure.text for one in audit.conclusions] == ["8.0%"]


def test_of_many_territories_only_the_total_is_a_conclusion():
    rows = [f"Area {letter}      {100 + at}       {at}.5%" for at, letter in enumerate("ABCDEFGH")]
    audit = audit_of("\n".join(["Territory   Premium   Indicated Change", *rows, "Total       828       4.1%"]))
    assert [one.subject for one in audit.conclusions] == ["Indicated Change for Total"]


def test_namesakes_are_told_apart_by_their_headings():
    page = "Exhibit {}\n{} Insurance Company\nPersonal Auto\nRate Level Review\n\n"
    page += "Loss Ratio         61.0%\nIndicated Change   {}\n"
    audit = audit_of(page.format(1, "Larch", "3.1%") + "\f" + page.format(2, "Alder", "5.2%"))
    assert list(stated(audit)) == [f"Indicated Change, {name} Insurance Company" for name in ("Larch", "Alder")]


def test_figures_in_headings_labels_and_sentences_have_names():
    audit = audit_of("""\
Exhibit 4

Expense          Ratio at 12/31/2030   Prior Ratio
Commissions
Fixed            1.5%                  1.4%
Variable         11.5%                 11.9%
Overhead
Fixed            6.5%                  6.2%
Variable         2.5%                  2.7%
Tax of 2.25%     2.3%                  2.1%

The profit provision is 4.75% of premium.
""")
    names = {figure.text: name for figure, name in audit.names.items()}
    assert {name.exhibit for name in names.values()} == {"Exhibit 4"}
    assert names["6.2%"][2:] == ("Overhead: Fixed", "Prior Ratio")
    assert names["12/31/2030"].column == "Ratio at 12/31/2030"
    assert names["2.25%"].row == "Tax of 2.25%"
    assert names["4.75%"] == Name("Exhibit 4", row="The profit provision is")
