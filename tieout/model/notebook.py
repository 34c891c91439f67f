"""How the public objects show in a notebook: a title, a few facts and the start of a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape

_ROWS, _COLUMNS, _LETTERS = 20, 20, 300


def html_view(
    title: str, facts: Mapping[str, object], headings: Sequence[str] = (), rows: Sequence[Sequence[object]] = ()
) -> str:
    """Empty facts are left out."""
    parts = [f"<p><strong>{_text(title)}</strong>"]
    parts += [f"<br><em>{_text(label)}:</em> {_text(fact)}" for label, fact in facts.items() if fact]
    parts.append("</p>")
    if rows:
        parts += ["<table>", _row("th", headings), *(_row("td", row) for row in rows[:_ROWS]), "</table>"]
    if len(rows) > _ROWS:
        parts.append(f"<p>and {len(rows) - _ROWS:,} more</p>")
    # The classes stop MathJax from reading what lies between two dollar amounts as TeX.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _row(tag: str, cells: Sequence[object]) -> str:
    shown = [*cells[:_COLUMNS], *["..."] * (len(cells) > _COLUMNS)]
    return "<tr>" + "".join(f'<{tag} style="text-align:left">{_text(cell)}</{tag}>' for cell in shown) + "</tr>"


def _text(value: object) -> str:
    return escape(shortened("" if value is None else str(value), _LETTERS))


def shortened(text: str, letters: int = 80) -> str:
    return text if len(text) <= letters else f"{text[: letters - 3]}..."
