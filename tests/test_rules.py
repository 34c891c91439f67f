"""Runs the named cases in cases/*.toml.

A case has `text` (or `texts`, for several documents), which is clean unless it lists `findings`, and may list
what must be `verified`, `unchecked` or `input`, and words of a `gap`. Each of its `slips` makes `change`s to the
text, and must give exactly one more error or warning (or the notice it names).
"""

import ast
import inspect
import tomllib
from pathlib import Path

import pytest

from tests.helpers import audit_of, with_status
from tieout.checks.rules.catalogue import RULES

CASES = {
    f"{path.stem}: {name}": case
    for path in sorted(Path(__file__).with_name("cases").glob("*.toml"))
    for name, case in tomllib.loads(path.read_text(encoding="utf-8")).items()
}
SLIPS = {
    f"{name}: {slip['change'][-1]}": (case, slip) for name, case in CASES.items() for slip in case.get("slips", [])
}


def _texts(case):
    return case.get("texts") or [case["text"]]


def _check(audit, expected):
    assert not [gap.reason for gap in audit.gaps if gap.fault]
    notices = {wanted["blame"] for wanted in expected if wanted.get("severity") == "notice"}
    found = [f for f in audit.results if f.severity != "notice" or f.figure.text in notices]
    assert sorted((f.figure.text, f.rule, f.severity.value) for f in found) == sorted(
        (wanted["blame"], wanted["rule"], wanted.get("severity", "error")) for wanted in expected
    )
    for wanted in expected:
        finding = next(f for f in found if f.figure.text == wanted["blame"])
        if "computed" in wanted:
            assert finding.figure.show(finding.computed) == wanted["computed"]
        for part in ("cause", "effect", "message"):
            assert wanted.get(part, "") in (getattr(finding, part) or "")
        assert set(wanted.get("candidates", [])) <= {figure.text for figure in finding.candidates}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_case(case):
    audit = audit_of(*_texts(case))
    _check(audit, case.get("findings", []))
    for status in ("verified", "unchecked", "input"):
        assert set(case.get(status, [])) <= set(with_status(audit, status)), status
    if "gap" in case:
        assert any(case["gap"] in gap.reason for gap in audit.gaps), [gap.reason for gap in audit.gaps]


@pytest.mark.parametrize(("case", "slip"), SLIPS.values(), ids=SLIPS)
def test_slip(case, slip):
    text = "\0".join(_texts(case))
    for old, new in zip(slip["change"][::2], slip["change"][1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    _check(audit_of(*text.split("\0")), [*case.get("findings", []), {"blame": slip["change"][1]} | slip])


def test_every_rule_has_a_case_that_it_fails():
    failed = {one["rule"] for case in CASES.values() for one in (*case.get("findings", []), *case.get("slips", []))}
    assert set(RULES) - failed == {"exhibit-form", "declared-check"}  # accuses nothing; is in test_declared.py


def _own_measures(source):
    """The patterns, named numbers and fractions in a module."""
    tree = ast.parse(source)
    numbers = {node for node in ast.walk(tree) if isinstance(node, ast.Constant) and type(node.value) in (int, float)}
    named = [node for node in tree.body if isinstance(node, ast.Assign) and node.value in numbers]
    fractions = [number for number in numbers if number.value % 1]
    patterns = [node for node in ast.walk(tree) if isinstance(node, ast.alias) and node.name == "re"]
    return [ast.unparse(node) for node in (*patterns, *named, *fractions)]


def test_no_rule_has_a_pattern_or_a_threshold_of_its_own():
    assert _own_measures("import re\n_FEW = 3\nnear = gap < 0.35 * 2") == ["re", "_FEW = 3", "0.35"]
    modules = {inspect.getmodule(rule.check) for rule in RULES.values()}
    assert {module.__name__: own for module in modules if (own := _own_measures(inspect.getsource(module)))} == {}
