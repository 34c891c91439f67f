"""The README and the manual say what the code does."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def _blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)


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
        run(*arguments.split())  # writes the project that a block opens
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
