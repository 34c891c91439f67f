"""The decisions file: what a reviewer made of each finding, unchecked table and missing source.

The HTML report writes it. Each decision is keyed by what it is about and never by a page, so it carries over to an
amended filing, and lapses when the figures change.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from tieout.model import Audit, Figure, Finding
from tieout.review.stored import check_version, parsing

FILE_NAME = "tieout-decisions.json"
VERSION = 1
HEAD = {"tieout_file": "decisions", "version": VERSION}  # the first key also marks the file as no part of a filing
_KEY_LENGTH = 20  # as long as a finding's fingerprint


class Choice(StrEnum):
    ASK = "ask"
    ACCEPT = "accept"
    DISMISS = "dismiss"
    CHECKED = "checked"


CHOICES = {
    "finding": (Choice.ASK, Choice.ACCEPT, Choice.DISMISS),
    "table": (Choice.ASK, Choice.CHECKED),
    "source": (Choice.ASK, Choice.DISMISS),
}


class Topic(NamedTuple):
    """What a decision is about. `key` identifies it; `name` says what it is to a person."""

    about: str
    key: str
    name: str

    @staticmethod
    def of_finding(finding: Finding) -> Topic:
        return Topic("finding", finding.fingerprint, finding.message)

    @staticmethod
    def of_table(name: str, figures: Iterable[Figure]) -> Topic:
        """A tick vouches for these very figures, in whatever order and dress they are printed."""
        values = sorted(repr(figure.number) for figure in figures)
        return Topic("table", _digest(name, *values), name)

    @staticmethod
    def of_source(name: str) -> Topic:
        return Topic("source", _digest(name), name)


def _digest(name: str, *values: str) -> str:
    words = " ".join([*name.casefold().split(), *values])
    return hashlib.sha256(words.encode("utf-8", "replace")).hexdigest()[:_KEY_LENGTH]


class Decision(NamedTuple):
    topic: Topic
    choice: Choice
    note: str = ""
    at: str = ""  # when, in ISO 8601, so that the later of two copies wins

    @property
    def waiver(self) -> str | None:
        """The reason for which it waives its finding, if it does."""
        reason = " ".join(self.note.split())
        if self.choice is Choice.DISMISS:
            return f"dismissed: {reason}" if reason else "dismissed by the reviewer"
        return reason if self.choice is Choice.ACCEPT else None

    def record(self) -> dict[str, str]:
        return self.topic._asdict() | {"decision": self.choice.value, "note": self.note, "at": self.at}


@dataclass(frozen=True)
class Decisions:
    by_key: Mapping[str, Decision] = field(default_factory=dict)

    def on(self, topic: Topic) -> Decision | None:
        return self.by_key.get(topic.key)

    def choice(self, topic: Topic) -> Choice | None:
        decision = self.on(topic)
        return decision.choice if decision else None

    def waiver(self, finding: Finding) -> str | None:
        decision = self.on(Topic.of_finding(finding))
        return decision.waiver if decision else None

    def applied(self, audit: Audit) -> Audit:
        """The audit with its accepted and dismissed findings waived."""
        if not self.by_key:
            return audit
        return replace(audit, results=tuple(replace(f, waived=f.waived or self.waiver(f)) for f in audit.results))


def load(path: str | os.PathLike[str] | None) -> Decisions:
    """From the file given, or else the one in the working directory. Raises ValueError, naming the fault."""
    if path is None and not Path(FILE_NAME).exists():
        return Decisions()
    with parsing(path or FILE_NAME) as text:
        decisions = _parsed(json.loads(text))
    return Decisions({decision.topic.key: decision for decision in decisions})


def _parsed(content: object) -> list[Decision]:
    if not isinstance(content, dict) or content.get("tieout_file") != HEAD["tieout_file"]:
        raise ValueError("not a decisions file; the HTML report saves one")
    check_version(content.get("version"), VERSION)
    if not isinstance(entries := content.get("decisions"), list):
        raise ValueError('"decisions" must be a list')
    return [_decision(entry, number) for number, entry in enumerate(entries, 1)]


def _decision(entry: object, number: int) -> Decision:
    if not isinstance(entry, dict) or not all(isinstance(value, str) for value in entry.values()):
        raise ValueError(f"decision {number} must be an object whose values are in quotes")
    about, note = entry.get("about"), entry.get("note", "").strip()
    if about not in CHOICES or not entry.get("key"):
        raise ValueError(f"decision {number} needs a key, and must be about one of: {', '.join(CHOICES)}")
    if entry.get("decision") not in CHOICES[about]:
        raise ValueError(f"decision {number} must be one of: {', '.join(CHOICES[about])}")
    choice = Choice(entry["decision"])
    if choice is Choice.ACCEPT and not note:
        raise ValueError(f"decision {number} accepts a finding, so it needs the reason as its note")
    return Decision(Topic(about, entry["key"], entry.get("name", "")), choice, note, entry.get("at", ""))
