import json

import pytest

# Four figures, of which the total alone can be verified.
TOTAL = "Area\tPremium\nNorth\t41,250\nSouth\t32,500\nEast\t10,125\nTotal\t83,875\n"


@pytest.fixture(autouse=True)
def filing(tmp_path):
    (tmp_path / "total.txt").write_text(TOTAL)


@pytest.mark.parametrize(("minimum", "code"), [("0", 0), ("1", 0), ("2", 2), ("25%", 0), ("25.1%", 2), ("100%", 2)])
def test_a_count_or_a_share(run, minimum, code):
    assert run("audit", "total.txt", "--min-verified", minimum, "--fail-on", "never").exit_code == code


def test_the_reports_say_why(run):
    result = run("audit", "total.txt", "--min-verified", "50%", "--format", "json")
    said = "total.txt: too little was verified: 1 of 4 figures, where the minimum is 50%, which is 2"
    assert json.loads(result.stdout)["problems"] == [said] and said in result.stderr
    assert "The audit is incomplete" in run("audit", "total.txt", "--min-verified", "2").stdout


def test_the_flag_replaces_the_setting(run, tmp_path):
    for setting in ("2", '"50%"'):
        (tmp_path / "tieout.toml").write_text(f"version = 1\nmin-verified = {setting}\n")
        assert run("audit", "total.txt").exit_code == 2
        assert run("audit", "total.txt", "--min-verified", "0").exit_code == 0


@pytest.mark.parametrize("wrong", ["0.6", "-1", "true", '"101%"', '"most"'])
def test_a_minimum_that_means_nothing_is_refused(run, tmp_path, wrong):
    assert "neither a count" in run("audit", "total.txt", "--min-verified", wrong.strip('"')).stderr
    (tmp_path / "tieout.toml").write_text(f"min-verified = {wrong}\n")
    assert "tieout.toml: min-verified: " in run("audit", "total.txt").stderr


def test_each_filing_and_an_amendment_must_reach_it(run, examples):
    full = examples / "tamarack-clean.txt"
    result = run("audit", "--each", full, "total.txt", "--min-verified", "100", "--jobs", "1")
    assert (result.exit_code, result.stderr.count("too little")) == (2, 1)
    assert run("compare", full, "total.txt", "--min-verified", "100").exit_code == 2
    assert run("compare", "total.txt", full, "--min-verified", "100").exit_code == 0
