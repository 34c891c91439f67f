import os
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


def _require(present, reason):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared():
    """Real filings with known answers. They belong to their authors, so they are kept outside the project."""
    folder = ROOT.parent / "shared"
    _require((folder / "filings" / "cases.toml").exists(), "the real filings are not in ../shared")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


def _program(name, package):
    @pytest.fixture(scope="session", name=name)
    def found():
        _require(shutil.which(name), f"{name} is not installed (apt-get install {package})")
        return shutil.which(name)

    return found


_tesseract = _program("tesseract", "tesseract-ocr")
_chromium = _program("chromium", "chromium")
_soffice = _program("soffice", "libreoffice-calc-nogui")


@pytest.fixture(scope="session")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])


@pytest.fixture
def visit(browser):
    """Opens a report. It must ask for nothing from outside, and raise no error."""
    context, trouble = browser.new_context(viewport={"width": 1300, "height": 800}), []
    context.set_default_timeout(20_000)
    context.on("request", lambda request: re.match("file:|data:|blob:", request.url) or trouble.append(request.url))
    for event in ("weberror", "console", "dialog"):
        context.on(event, lambda fault: trouble.append(str(getattr(fault, "error", fault))))

    def open_file(path, address=""):
        page = context.new_page()
        page.goto(path.as_uri() + address)
        return page

    yield open_file
    context.close()
    assert trouble == []


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command line in an empty folder."""
    from click.testing import CliRunner

    from tieout.cli import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TIEOUT_DEBUG", "")
    return lambda *arguments, **options: CliRunner().invoke(main, list(map(str, arguments)), **options)
