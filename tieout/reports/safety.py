"""A filing's text stays text, and a report is written whole or not at all."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from tieout.extract.own_reports import is_own_report

if TYPE_CHECKING:
    import pandas as pd

_UNSAFE = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[-+]?\$?[\d,]*\.?\d+%?")


def visible(text: str) -> str:
    """One line, with no terminal escape, no reordering mark and no workflow command. Its length is kept."""
    text = _UNSAFE.sub("\ufffd", text.replace("\f", " ")).replace("\t", " ").replace("##[", "##(")
    return re.sub(r"^(\s*):(?=:)", "\\1\ufffd", text)


def inert(value: object) -> object:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    if not isinstance(value, str):
        return value
    text = visible(value)
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") and not _NUMBER.fullmatch(text) else text


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """With a byte order mark, since Excel takes a file without one to be in the system's code page."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(inert, row) for row in rows)
    return "\ufeff" + stream.getvalue()


def frame_as_csv(frame: pd.DataFrame) -> str:
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return csv_text([frame.columns, *rows])


def is_input(target: Path, inputs: Iterable[str]) -> bool:
    """Whether writing there would replace a file that is read, by any name or through any folder."""
    if not target.exists():
        return False
    existing = [Path(name) for name in inputs if os.path.exists(name)]
    if any(target.samefile(path) for path in existing):
        return True
    in_folder = any(path.is_dir() and _is_under(target.resolve(), path) for path in existing)
    return in_folder and not (target.is_file() and is_own_report(target.read_bytes()))


def _is_under(real: Path, folder: Path) -> bool:
    return real.is_relative_to(folder.resolve()) or any(
        path.resolve() == real for path in folder.rglob("*") if path.is_symlink()
    )


def write_whole(target: Path, chunks: Iterable[bytes]) -> None:
    draft = target.with_name(f".{target.name}.{os.urandom(4).hex()}.part")
    try:
        with draft.open("xb") as stream:
            stream.writelines(chunks)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
