"""A rule is a plain generator of claims, with its manual as its docstring."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from tieout.checks.anatomy.scope import Filing, Scope
from tieout.checks.rules.claim import Claim, Stance
from tieout.model import Gap, Place

T = TypeVar("T")


@dataclass(frozen=True)
class Rule:
    name: str
    manual: str
    subjects: Callable[[Scope], Iterable[Any]]
    check: Callable[[Any, Scope], Iterable[Claim | Gap]]

    @property
    def summary(self) -> str:
        return self.manual.partition("\n")[0]


def rule(
    name: str, on: Callable[[Scope], Iterable[T]]
) -> Callable[[Callable[[T, Scope], Iterable[Claim | Gap]]], Rule]:
    return lambda check: Rule(name, inspect.getdoc(check) or name, on, check)


def run_rules(rules: Iterable[Rule], filing: Filing, off: Container[str] = ()) -> tuple[list[Claim], list[Gap]]:
    claims: list[Claim] = []
    gaps: list[Gap] = []
    for one in rules:
        for scope in filing.scopes:
            for result in _results(one, scope):
                if isinstance(result, Gap):
                    gaps += [result] * (one.name not in off)
                    continue
                result.rule = one.name
                claims += [result] * (one.name not in off)
                if result.stance is Stance.DERIVES or (result.verifies and result.holds):
                    filing.derived.setdefault(result.figure, result)
    return claims, gaps


def _results(one: Rule, scope: Scope) -> Iterator[Claim | Gap]:
    """A rule that crashes becomes a visible gap, and the rest go on."""

    def fault(error: Exception, subject: object) -> Gap:
        place = getattr(subject, "place", None) or Place(scope.document.file)
        return Gap(f"not checked: rule {one.name} failed ({type(error).__name__}: {error})", place, fault=True)

    try:
        subjects = list(one.subjects(scope))
    except Exception as error:
        yield fault(error, None)
        return
    for subject in subjects:
        try:
            yield from one.check(subject, scope)
        except Exception as error:
            yield fault(error, subject)
