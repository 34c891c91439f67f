"""The waiver file: findings that someone has accepted, each with a reason."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tieout.model import Finding
from tieout.review.stored import check_version, parsing

VERSION = 1
# A rule that has taken over some of another's findings honours the waivers stored under that one's name.
_FORMERLY = {
    "identity": ("relation",),
    "usual-method": ("relation",),
    "percent-developed": ("relation",),
    "trend-compounding": ("relation",),
    "trended-amount": ("relation",),
    "derived-triangle": ("relation",),
    "factor-to-ultimate": ("repeated-column", "cited-figure"),
    "latest-diagonal": ("repeated-column", "cited-figure"),
}
_FIELDS = ("rule", "stated", "computed", "reason")


@dataclass(frozen=True)
class Waiver:
    rule: str
    stated: str
    computed: str
    reason: str

    @property
    def key(self) -> tuple[str, str, str]:
        return self.rule, self.stated, self.computed

    def __str__(self) -> str:
        return f"{self.rule}: {self.stated} against {self.computed} ({self.reason})"


def load(path: str | os.PathLike[str]) -> tuple[Waiver, ...]:
    """Raises ValueError, naming the file and the fault."""
    with parsing(path) as text:
        return _parsed(tomllib.loads(text))


def _parsed(content: dict[str, Any]) -> tuple[Waiver, ...]:
    check_version(content.get("version"), VERSION)
    entries = content.get("waiver", [])
    if not isinstance(entries, list) or set(content) - {"version", "waiver"}:
        raise ValueError("each entry must be headed [[waiver]]")
    for number, entry in enumerate(entries, 1):
        for name in _FIELDS:
            if not isinstance(entry, dict) or not isinstance(entry.get(name), str) or not entry[name].strip():
                raise ValueError(f"waiver {number} needs a {name}, in quotes")
    return tuple(Waiver(*(entry[name] for name in _FIELDS)) for entry in entries)


def apply(findings: Iterable[Finding], waivers: Iterable[Waiver]) -> tuple[tuple[Finding, ...], tuple[str, ...]]:
    """The findings, the accepted ones marked; and the waivers that accept none."""
    by_key = {waiver.key: waiver for waiver in waivers}
    marked, used = [], set()
    for finding in findings:
        keys = [finding.key, *((rule, *finding.key[1:]) for rule in _FORMERLY.get(finding.rule, ()))]
        waiver = next((by_key[key] for key in keys if key in by_key), None)
        marked.append(replace(finding, waived=waiver.reason) if waiver else finding)
        used.update(keys)
    return tuple(marked), tuple(str(waiver) for key, waiver in by_key.items() if key not in used)


def picked(findings: Iterable[Finding], fingerprint: str) -> Finding:
    """The finding with this fingerprint, or the only one that begins so. Raises ValueError if there is none."""
    start = fingerprint.strip().lower()
    found = {finding.fingerprint: finding for finding in findings if start and finding.fingerprint.startswith(start)}
    if not found:
        raise ValueError(f"no finding has the fingerprint {fingerprint!r}; tieout audit prints one under each")
    if len(found) > 1:
        raise ValueError(f"{len(found)} fingerprints begin with {fingerprint!r}; give more of it")
    return found.popitem()[1]


def extended(path: Path, accepted: Iterable[tuple[Finding, str]]) -> tuple[str, int]:
    """The file's text with a waiver for each finding and reason that lacks one, and how many were added."""
    import tomlkit

    known = {waiver.key for waiver in load(path)} if path.exists() else set()
    document = tomlkit.parse(path.read_text(encoding="utf-8-sig") if path.exists() else f"version = {VERSION}\n")
    new = {finding.key: (finding, reason) for finding, reason in accepted if finding.key not in known}
    for key, (finding, reason) in new.items():
        entry = dict(zip(_FIELDS, (*key, reason))) | {"finding": finding.message}
        document.setdefault("waiver", tomlkit.aot()).append(entry)
    return tomlkit.dumps(document), len(new)
