"""tieout.toml: what a project would otherwise pass as flags on every run."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from pathlib import Path

from tieout.checks.formulas.check import Check
from tieout.review import declared
from tieout.review.minimum import NO_MINIMUM, Minimum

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


def load(path: Path | None) -> Settings:
    """From the file given, or else the one in the working directory. Raises ValueError, naming the fault."""
    if path is None and not Path(FILE_NAME).exists():
        return Settings()
    path = path or Path(FILE_NAME)
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise ValueError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if content.get("version", VERSION) != VERSION:
        raise ValueError(f"{path}: version must be {VERSION}; a later one needs a later tieout")
    try:
        minimum = Minimum.parse(str(content.pop("min-verified", 0)))  # a count needs no quotes
    except ValueError as error:
        raise ValueError(f"{path}: min-verified: {error}") from None
    try:
        checks = declared.parse(content.pop("check", []))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    for key, value in content.items():
        if key not in _TYPES:
            raise ValueError(f"{path}: unknown setting {key!r}; the settings are {', '.join(_TYPES)}")
        if not isinstance(value, _TYPES[key]):
            raise ValueError(f"{path}: {key} must be {'a list of names' if _TYPES[key] is list else 'in quotes'}")
    if content.get("fail-on", "error") not in FAIL_ON:
        raise ValueError(f"{path}: fail-on must be one of {', '.join(FAIL_ON)}")
    select, ignore, exclude = (tuple(map(str, content.get(key, ()))) for key in ("select", "ignore", "exclude"))
    waivers = path.parent / content["waivers"] if "waivers" in content else None
    return Settings(select, ignore, content.get("fail-on", "error"), waivers, exclude, minimum, checks)
