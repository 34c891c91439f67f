"""What the HTML reports share: a filing's text stays text, and only their own script may run."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterable
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from tieout.reports.safety import visible


def environment(folder: str, keep_tabs: bool = False) -> Environment:
    """`keep_tabs` is for a template that sets out a listing, whose lines are already safe."""

    def shown(value: object) -> object:
        return visible(value) if type(value) is str and not (keep_tabs and "\t" in value) else value

    return Environment(
        loader=PackageLoader("tieout.reports", folder),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=shown,
    )


def inlined(folder: str, styles: Iterable[str], scripts: Iterable[str]) -> dict[str, str]:
    """The style, the script, and the script's hash for the page's content security policy."""

    def joined(names: Iterable[str], extension: str) -> str:
        paths = (files("tieout.reports").joinpath(f"{folder}/{name}.{extension}") for name in names)
        return "\n".join(path.read_text(encoding="utf-8") for path in paths)

    script = joined(scripts, "js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return {"style": Markup(joined(styles, "css")), "script": Markup(script), "script_hash": digest}
