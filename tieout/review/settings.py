"""tieout.toml: what a project would otherwise pass as flags on every run."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tieout.checks.formulas.check import Check
from tieout.review import declared
from tieout.review.minimum import NO_MINIMUM, Minimum
from tieout.review.options import Options
from tieout.review.stored import check_version, parsing

FILE_NAME, WAIVERS_NAME = "tieout.toml", "tieout-waivers.toml"
FAIL_ON = ("error", "warning", "never")
VERSION = 1
_TYPES: dict[str, type] = {
    "version": int,
    "select": list,
    "ignore": list,
    "fail-on": str,
    "waivers": str,
    "exclude": list,
    "min-verified": str,
    "check": list,
}


@dataclass(frozen=True)
class Settings:
    select: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    fail_on: str = "error"
    waivers: Path | None = None
    exclude: tuple[str, ...] = ()
    min_verified: Minimum = NO_MINIMUM
    checks: tuple[Check, ...] = ()

    def waiver_file(self, given: Path | None) -> Path | None:
        default = Path(WAIVERS_NAME)
        return given or self.waivers or (default if default.exists() else None)

    def options(self, password: str | None, waivers: Path | None = None) -> Options:
        """For a command that has no flags of its own for rules or files."""
        return Options.of(password, "pandera", self.select, self.ignore, waivers, self.exclude, self.checks)


def load(path: Path | None) -> Settings:
    """From the file given, or else the one in the working directory. Raises ValueError, naming the fault."""
    if path is None and not Path(FILE_NAME).exists():
        return Settings()
    path = path or Path(FILE_NAME)
    with parsing(path) as text:
        return _parsed(tomllib.loads(text), path.parent)


def _parsed(content: dict[str, Any], folder: Path) -> Settings:
    check_version(content.get("version", VERSION), VERSION)
    try:
        minimum = Minimum.parse(str(content.pop("min-verified", 0)))  # a count needs no quotes
    except ValueError as error:
        raise ValueError(f"min-verified: {error}") from None
    checks = declared.parse(content.pop("check", []))
    for key, value in content.items():
        if key not in _TYPES:
            raise ValueError(f"unknown setting {key!r}; the settings are {', '.join(_TYPES)}")
        if not isinstance(value, _TYPES[key]):
            raise ValueError(f"{key} must be {'a list of names' if _TYPES[key] is list else 'in quotes'}")
    if content.get("fail-on", "error") not in FAIL_ON:
        raise ValueError(f"fail-on must be one of {', '.join(FAIL_ON)}")
    select, ignore, exclude = (tuple(map(str, content.get(key, ()))) for key in ("select", "ignore", "exclude"))
    waivers = folder / content["waivers"] if "waivers" in content else None
    return Settings(select, ignore, content.get("fail-on", "error"), waivers, exclude, minimum, checks)
