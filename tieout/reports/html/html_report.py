"""One self-contained HTML file in which to review a filing: the findings beside its own pages."""

from __future__ import annotations

from collections.abc import Iterator

from tieout.model import Status
from tieout.reports import conclusions, contents, letter, ranking, wording
from tieout.reports.html import plotting, templating
from tieout.reports.html.html_data import Catalogue
from tieout.reports.run import Run
from tieout.review.decisions import CHOICES, Topic

_FOLDER = "templates/report"
_STYLES = ("frame", "panels", "pages", "charts", "print")
_SCRIPTS = ("data", "pages", "inspector", "panels", "search", "decisions", "letter", "navigation")


def render(run: Run) -> Iterator[str]:
    audits = list(run)
    catalogue = Catalogue(audits)
    environment = templating.environment(_FOLDER)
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
    inlined = templating.inlined(_FOLDER, _STYLES, _SCRIPTS)
    yield from environment.get_template("frame.html").generate(audits=audits, **inlined)
