"""One self-contained HTML file in which to review a filing: the findings beside its own pages."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterator
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from tieout.model import Status
from tieout.reports import conclusions, contents, letter, ranking, wording
from tieout.reports.html import plotting
from tieout.reports.html.html_data import Catalogue
from tieout.reports.run import Run
from tieout.reports.safety import visible
from tieout.review.decisions import CHOICES, Topic

_STYLES = ("frame", "panels", "pages", "charts", "print")
_SCRIPTS = ("data", "pages", "inspector", "panels", "search", "decisions", "letter", "navigation")


def render(run: Run) -> Iterator[str]:
    audits = list(run)
    catalogue = Catalogue(audits)
    script = _joined(_SCRIPTS, "js")
    environment = Environment(
        loader=PackageLoader("tieout.reports", "templates/report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: visible(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {
        "grouped": "{:,}".format,
        "number": catalogue.ids.__getitem__,
    }
    environment.globals |= {
        "run": run,
        "catalogue": catalogue,
        "conclusions": conclusions,
        "contents": contents,
        "letter": letter,
        "plotting": plotting,
        "ranking": ranking,
        "wording": wording,
        "CHOICES": CHOICES,
        "Status": Status,
        "Topic": Topic,
    }
    yield from environment.get_template("frame.html").generate(
        audits=audits,
        style=Markup(_joined(_STYLES, "css")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _joined(names: tuple[str, ...], extension: str) -> str:
    folder = files("tieout.reports") / "templates" / "report"
    return "\n".join((folder / f"{name}.{extension}").read_text(encoding="utf-8") for name in names)
