"""How an audit is to be run. It is light to import, so that reading can start before the checks are loaded."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass

from tieout.checks.formulas.check import Check
from tieout.checks.judge.engines import ENGINES
from tieout.review import waivers as waiver_file

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Options:
    password: str | None = None
    engine: str = "pandera"
    off: frozenset[str] = frozenset()  # rules
    waivers: tuple[waiver_file.Waiver, ...] = ()
    exclude: tuple[str, ...] = ()  # patterns of files
    checks: tuple[Check, ...] = ()

    @staticmethod
    def of(
        password: str | None,
        engine: str,
        select: Iterable[str],
        ignore: Iterable[str],
        waivers: Path | None,
        exclude: Iterable[str] = (),
        checks: Iterable[Check] = (),
    ) -> Options:
        chosen, ignored = (set([names] if isinstance(names, str) else names) for names in (select, ignore))
        off = _switched_off(chosen, ignored) if chosen or ignored else frozenset()
        if engine not in ENGINES:
            raise ValueError(f"the engine must be one of {', '.join(ENGINES)}")
        checks = tuple(checks)
        if not all(isinstance(check, Check) for check in checks):
            raise TypeError("each of the checks must be a tieout.Check")
        waived = waiver_file.load(waivers) if waivers else ()
        return Options(password, engine, off, waived, tuple(as_names(exclude)), checks)


def _switched_off(chosen: set[str], ignored: set[str]) -> frozenset[str]:
    from tieout.checks.rules.catalogue import RULES, check_names

    check_names(chosen | ignored)
    unchosen = set(RULES) - chosen if chosen else set()
    return frozenset(ignored | unchosen)


def as_names(paths: Path | Iterable[Path]) -> list[str]:
    return [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
