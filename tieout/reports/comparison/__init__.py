"""A comparison of two versions into reports, one format a file."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from tieout.review.compare import Comparison

FORMATS = {"text": (".txt",), "json": (".json",), "html": (".html", ".htm")}
_MODULES = {"text": "terminal", "json": "json_report", "html": "html_report"}


class Subject(NamedTuple):
    comparison: Comparison
    exit_code: int = 0
    password: str | None = None


def render(format_name: str, subject: Subject) -> Iterator[bytes]:
    for chunk in import_module(f"{__name__}.{_MODULES[format_name]}").render(subject):
        yield chunk.encode("utf-8", "replace")
