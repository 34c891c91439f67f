"""What the settings, waiver and decisions files share."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def parsing(path: str | os.PathLike[str]) -> Iterator[str]:
    """Gives the file's text. A fault in reading or parsing it becomes a ValueError that names the file."""
    try:
        yield Path(path).read_text(encoding="utf-8-sig")
    except (OSError, ValueError, RecursionError) as error:
        raise ValueError(f"{path}: {getattr(error, 'strerror', None) or error}") from None


def check_version(found: object, known: int) -> None:
    if found != known:
        raise ValueError(f"version must be {known}; a later one needs a later tieout")
