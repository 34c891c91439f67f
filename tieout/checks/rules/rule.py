"""A rule is a plain generator of readings, with its manual as its docstring."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from tieout.checks.anatomy.scope import Scope
from tieout.checks.rules.claim import Choice, Reading
from tieout.model import Gap

T = TypeVar("T")
Offer = Reading | Choice | Gap


@dataclass(frozen=True)
class Rule:
    name: str
    manual: str
    subjects: Callable[[Scope], Iterable[Any]]
    check: Callable[[Any, Scope], Iterable[Offer]]

    @property
    def summary(self) -> str:
        return self.manual.partition("\n")[0]


def rule(name: str, on: Callable[[Scope], Iterable[T]]) -> Callable[[Callable[[T, Scope], Iterable[Offer]]], Rule]:
    return lambda check: Rule(name, inspect.getdoc(check) or name, on, check)
