"""The README and the manual say what the code does."""

import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import tieout
from tieout.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def _blocks(page, language):
    found = re.findall(rf"^ *```{language}\n(.*?)^ *```$", page.read_text(encoding="utf-8"), re.M | re.S)
    return [textwrap.dedent(block) for block in found]


def _anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.fixture
def clone(run, examples, tmp_path):
    """A working directory with the examples where the docs expect them."""
    shutil.copytree(examples, tmp_path / "examples", ignore=shutil.ignore_patterns("generator"))
    return tmp_path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in _anchors(target), f"{path}#{anchor}"


@pytest.mark.parametrize("page", [page for page in PAGES if _blocks(page, "python")], ids=lambda page: page.name)
def test_python_blocks_run(page, run, clone, monkeypatch):
    monkeypatch.setenv("GX_ANALYTICS_ENABLED", "false")
    for arguments in re.findall(r"^tieout (gx .+)$", "".join(_blocks(page, "sh")), re.M):
        written = run(*arguments.split())  # the project that a block opens
        assert "Data Docs" in written.stdout, written.output
    script = clone / "snippets.py"
    script.write_text("\n".join(_blocks(page, "python")), encoding="utf-8")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_readmes_finding_is_real(run, clone):
    finding = _blocks(ROOT / "README.md", "text")[0]
    assert finding in run("audit", "examples/tamarack-slips.txt").stdout


def test_the_manuals_explanation_is_real(run, clone):
    (block,) = _blocks(ROOT / "docs" / "reviewing.md", "console")
    command, output = block.split("\n", 1)
    assert output in run(*command.removeprefix("$ tieout ").split()).stdout


def test_the_manual_names_the_public_api_and_every_option():
    manual = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    names = [name for module in (tieout, tieout.recompute, tieout.schemas) for name in module.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == ["__version__"]
    options = {option for command in main.commands.values() for one in command.params for option in one.opts}
    assert {option for option in options if option.startswith("--") and option not in manual} == {"--markdown"}


def test_the_identity_and_the_rule_can_be_added_as_the_manual_says(tmp_path):
    page = ROOT / "docs" / "architecture.md"
    quantities, identity, identity_case, words, rule_case = _blocks(page, "toml")
    (rule,) = _blocks(page, "python")
    shutil.copytree(ROOT / "tieout", tmp_path / "tieout")
    checks, cases = tmp_path / "tieout" / "checks", tmp_path / "tests" / "cases"

    def insert(name, before, text):
        old = (checks / name).read_text(encoding="utf-8")
        (checks / name).write_text(old.replace(before, text, 1), encoding="utf-8")

    insert("anatomy/vocabulary.toml", "\n[quantity]\n", f"\n{words}\n[quantity]\n{quantities}")
    insert("anatomy/identities.toml", "\n[definition]\n", f"\n[definition]\n{identity}")
    (checks / "rules" / "cessions.py").write_text(rule, encoding="utf-8")
    insert("rules/catalogue.py", "\nRULE_GROUPS", "\nfrom tieout.checks.rules import cessions\nRULE_GROUPS")
    insert("rules/catalogue.py", "relations.relations,", "relations.relations, cessions.cession,")
    cases.mkdir(parents=True)
    (cases / "manual.toml").write_text(identity_case + rule_case, encoding="utf-8")
    for name in ("__init__.py", "helpers.py", "test_rules.py"):
        shutil.copy(ROOT / "tests" / name, cases.parent)

    command = [sys.executable, "-m", "pytest", "-q", "tests/test_rules.py", "-k", "ceded"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "4 passed" in done.stdout, done.stdout
