"""Stretches of text in their own type, as one string: struck text is gone, and raised text follows a caret."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from tieout.extract.numbers import read_figure

_NEEDS_NO_CARET = re.compile(r"[*#+†‡§®™]+|st|nd|rd|th|TM|SM")
_NOTE_MARKS = re.compile(r"[(\[]?(\w{1,2})[)\]]?(?:, ?[(\[]?\w{1,2}[)\]]?)*")


class Run(NamedTuple):
    text: str
    raised: bool = False
    struck: bool = False


def as_text(runs: Iterable[Run]) -> str:
    """
    >>> as_text([Run("1.048", struck=True), Run("1.052"), Run("1", raised=True)])
    '1.052^1'
    >>> as_text([Run("(1 + t)"), Run("n - 1", raised=True), Run(" on the 4"), Run("th", raised=True)])
    '(1 + t)^(n - 1) on the 4th'
    """
    text = ""
    kept = (run for run in runs if run.text and not run.struck)
    for raised, group in groupby(kept, key=lambda run: run.raised):
        piece = "".join(run.text for run in group)
        text += _raised(piece, text) if raised and piece.strip() else piece
    return text


def _raised(piece: str, before: str) -> str:
    mark, after = piece.strip(), " " * piece[-1].isspace()
    if _NEEDS_NO_CARET.fullmatch(mark):
        return piece
    if not before.strip():
        return f"Note {mark}: "  # the mark that begins a footnote
    if (marks := _NOTE_MARKS.fullmatch(mark)) and read_figure(before.strip()):
        mark = marks[1]
    return f"^{grouped(mark)}{after}"


def grouped(term: str) -> str:
    """In brackets, unless it is one term as it stands."""
    term = term.strip()
    return term if re.fullmatch(r"[\w.,%$]+|\([^()]*\)|\[[^\[\]]*\]", term) else f"({term})"
