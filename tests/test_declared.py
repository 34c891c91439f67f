import json

import pytest

import tieout
from tests.helpers import accusations, audit_of, with_status
from tieout import Check
from tieout.review import settings

# Two rows are too few for a relation to be inferred, so only a check can verify them.
FILING = """Exhibit 7
Trended Losses

        (1)        (2)       (3)
Year    Losses     Trend     Net-of-Fee Losses
2029    100,000    4.0%      98,800
2030    120,000    2.5%      116,850
\f
Exhibit 8

(1) Commission           15.0%
(2) Taxes                 2.5%
(3) Permissible Ratio    77.5%
"""
BY_MARKS = "(3) = (1) x [1 + (2)] x 95%"


@pytest.mark.parametrize(
    ("check", "figure", "slip"),
    [
        (Check(BY_MARKS, exhibit="Exhibit 7"), "116,850", "118,650"),
        (Check(BY_MARKS, exhibit="trended losses"), "116,850", "400,000"),
        (Check(BY_MARKS, exhibit="EXHIBIT 7", page=1), "98,800", "99,800"),
        (Check("'Net-of-Fee Losses' = Losses * (1 + Trend) * 0.95", page=1), "116,850", "118,650"),
        (Check("Line 3 = 1 - Line 1 - Line 2 - 5%", page=2), "77.5%", "7.5%"),
        (Check("Permissible = 0.95 - Commission - Taxes", exhibit="Exhibit 8"), "77.5%", "75.7%"),
    ],
)
def test_a_check_verifies_and_accuses(check, figure, slip):
    assert figure not in with_status(audit_of(FILING), "verified")
    clean = audit_of(FILING, checks=(check,))
    assert figure in with_status(clean, "verified")
    assert clean.exit_code() == 0
    (finding,) = accusations(audit_of(FILING.replace(figure, slip), checks=(check,)))
    assert (finding.rule, finding.severity, finding.figure.text) == ("declared-check", "error", slip)
    assert finding.figure.show(finding.computed) == figure
    assert "a check declares" in finding.trust


def test_a_check_that_no_row_follows_is_an_error():
    assert audit_of(FILING, checks=(Check("(3) = (1) x 3", page=1),)).exit_code() == 1


@pytest.mark.parametrize(
    ("check", "reason"),
    [
        (Check(BY_MARKS, exhibit="Exhibit 70"), "the filing has no Exhibit 70"),
        (Check(BY_MARKS, exhibit="Exhibit 7", page=2), "the filing has no Exhibit 7, page 2"),
        (Check("(9) = (1) + (2)", page=1), "no one column or line there is (9)"),
        (Check("(3) = (1) x (9)", page=1), "marked (9)"),
        (Check("(3) = Losses x Development", page=1), '"Development"'),
        (Check("(3) = (1) x / (2)", page=1), "could not be parsed"),
        (Check("(3) = (1) x [1 + (2)", page=1), "brackets"),
        (Check("(3) = (1) x (2) except in 2030", page=1), "could not be parsed"),
        (Check("(1) + (2) = (3)", page=1), "must start with one mark or name"),
        (Check("(3) = (3)", page=1), "itself"),
        (Check("(3) = (1) / ((2) - 2.5%) x 0", page=2), "could not be made"),
    ],
)
def test_a_check_that_cannot_be_made_is_never_passed(check, reason):
    audit = audit_of(FILING, checks=(Check(BY_MARKS, page=1), check))
    (problem,) = audit.problems
    assert reason in problem and check.formula in problem
    assert audit.exit_code("never") == 2


def test_a_check_too_coarse_to_fail_is_never_passed():
    audit = audit_of("(1) Gain 0.1\n(2) Base 0.1\n(3) Ratio 1.37\n", checks=(Check("(3) = (1) / (2)", page=1),))
    assert any("too coarse" in problem for problem in audit.problems)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('[check]\npage = 1\nformula = "(2) = (1)"', "two brackets"),
        ('[[check]]\nformula = "(2) = (1)"', "check 1: a check needs an exhibit or a page"),
        ("[[check]]\npage = 1", "needs a formula"),
        ('[[check]]\npage = "1"\nformula = "(2) = (1)"', "whole number"),
        ('[[check]]\nexhibit = 7\nformula = "(2) = (1)"', "name in quotes"),
        ('[[check]]\npages = 1\nformula = "(2) = (1)"', "unknown key 'pages'"),
    ],
)
def test_a_malformed_check_is_refused(tmp_path, text, fault):
    (tmp_path / "tieout.toml").write_text(text)
    with pytest.raises(ValueError, match=fault):
        settings.load(tmp_path / "tieout.toml")


def test_the_command_and_python_take_checks(run, tmp_path):
    filing = tmp_path / "filing.txt"
    filing.write_text(FILING.replace("116,850", "118,650"))
    (tmp_path / "tieout.toml").write_text(f'version = 1\n[[check]]\nexhibit = "Exhibit 7"\nformula = "{BY_MARKS}"\n')
    done = run("audit", "filing.txt", "--format", "json", "--jobs", "1")
    assert done.exit_code == 1
    assert [finding["rule"] for finding in json.loads(done.stdout)["findings"]] == ["declared-check"]
    checks = [Check(BY_MARKS, page=1)]
    for audit in (tieout.audit(filing, checks=checks), *tieout.audit_each([filing], checks=checks)):
        assert [finding.figure.text for finding in audit.results] == ["118,650"]
