"""Made-up exhibits that vary the bureau, year, wording, columns, groups, layout, producer and rounding habit."""

import html
import random
import subprocess
from collections import Counter

import pytest

from examples.generator import tamarack
from examples.generator.as_pdf import FONTS, as_pdf
from examples.generator.as_text import LAYOUTS, as_text
from examples.generator.as_workbook import as_workbook
from examples.generator.content import Grid, Style, plant_slip
from examples.generator.excess_factors import excess_factor_exhibit
from examples.generator.indication import indication_exhibit
from examples.generator.loss_limits import loss_limit_exhibit
from tests.helpers import EXAMPLE_SLIPS, accusations, audit_of, blamed, with_status

FORMS = [*LAYOUTS, "pdf", "pdf", "workbook"]


def _written(filing, seed):
    form, rng = FORMS[seed % len(FORMS)], random.Random(seed)
    if form == "pdf":
        return as_pdf(filing, rng.choice(list(FONTS)), *(rng.random() < 0.5 for _ in range(4)))
    return as_workbook(filing) if form == "workbook" else as_text(filing, form)


def _holds(filing, write, seed):
    clean = audit_of(write(filing))
    assert (accusations(clean), clean.problems) == ([], [])
    derived = Counter(grid.rows[row][column] for grid in filing.grids for row, column in grid.derived)
    assert (derived - Counter(with_status(clean, "verified"))).total() <= 0.03 * derived.total()
    slip = plant_slip(filing, random.Random(seed))
    assert blamed(audit_of(write(filing))) == [slip]


@pytest.mark.parametrize(
    ("exhibit", "seed"),
    [(loss_limit_exhibit, seed) for seed in range(54)]
    + [(excess_factor_exhibit, seed) for seed in range(18)]
    + [(indication_exhibit, seed) for seed in range(18) if FORMS[seed % len(FORMS)] != "stacked"],
)
def test_clean_gives_nothing_and_one_slip_gives_one_finding(exhibit, seed):
    _holds(exhibit(Style.of(seed)), lambda filing: _written(filing, seed), seed)


def _as_html(filing):
    def block(one):
        if not isinstance(one, Grid):
            return f"<p>{html.escape(one.text)}</p>"
        head = "".join(f"<th>{heading.replace(chr(10), '<br>')}</th>" for heading in one.headings)
        body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in one.rows)
        return f"<table><tr>{head}</tr>{body}</table>"

    style = "body{font:10pt serif}td,th{padding:1px 12px;text-align:right;vertical-align:bottom}div{break-after:page}"
    return f"<style>{style}</style>" + "".join(f"<div>{''.join(map(block, page))}</div>" for page in filing.pages)


@pytest.mark.parametrize("seed", range(4))
def test_pdfs_printed_by_a_browser(browser, seed):
    def printed(filing):
        page = browser.new_page()
        page.set_content(_as_html(filing))
        return page.pdf()

    _holds(loss_limit_exhibit(Style.of(seed)), printed, seed)


def test_a_pdf_printed_by_a_spreadsheet(soffice, tmp_path):
    def printed(filing):
        (tmp_path / "book.xlsx").write_bytes(as_workbook(filing))
        command = [soffice, f"-env:UserInstallation={tmp_path.as_uri()}/profile", "--headless", "--convert-to", "pdf"]
        subprocess.run([*command, "book.xlsx"], cwd=tmp_path, check=True, capture_output=True)
        return (tmp_path / "book.pdf").read_bytes()

    _holds(loss_limit_exhibit(Style.of(5), "two rates"), printed, 5)


@pytest.mark.parametrize("write", [as_text, as_pdf, as_workbook, lambda filing: as_pdf(filing, watermark=True)])
def test_the_example_gives_the_same_findings_in_every_form(write):
    assert sorted(blamed(audit_of(write(tamarack.with_slips())))) == sorted(EXAMPLE_SLIPS)
    assert audit_of(write(tamarack.clean())).results == ()


def test_the_examples_are_the_generators(examples):
    for name, content in tamarack.files():
        if name.endswith(".txt"):
            assert (examples / name).read_bytes() == content
        else:  # the bytes depend on the version of the PDF library
            printed = [[f.text for f in audit_of(pdf).statuses] for pdf in (content, (examples / name).read_bytes())]
            assert printed[0] == printed[1]
    assert all(slip in (examples / "README.md").read_text() for slip in EXAMPLE_SLIPS)
