"""The rules' own manuals, as a list and as the page in the docs."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tieout.checks.rules.catalogue import RULE_GROUPS, RULES


def as_list() -> Iterator[str]:
    width = max(map(len, RULES))
    for title, rules in RULE_GROUPS.items():
        yield from (title, *(f"  {rule.name:<{width}}  {rule.summary}" for rule in rules), "")
    yield "`tieout rules NAME` explains one."


def as_markdown() -> Iterator[str]:
    yield from ("# Rules", "", "Generated from the code by `make docs`. `tieout rules NAME` prints one.")
    for title, rules in RULE_GROUPS.items():
        yield from ("", f"## {title}")
        for rule in rules:
            yield from ("", f"### {rule.name}", "", re.sub(r"[*$#]", r"\\\g<0>", rule.manual))
