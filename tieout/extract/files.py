"""From the paths a user gives to the files they hold: folders are walked, and zips opened in memory."""

from __future__ import annotations

import io
import os
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from tieout.extract import limits
from tieout.extract.limits import UnreadableError
from tieout.extract.own_reports import is_own_report

_CLUTTER = ("__MACOSX", "Thumbs.db", "desktop.ini", "tieout.toml", "tieout-waivers.toml")


class File(NamedTuple):
    name: str
    content: bytes = b""
    error: str | None = None


def gather(paths: Iterable[str], exclude: Collection[str] = ()) -> Iterator[File]:
    """A report of tieout's is read only if it is named. A file that `exclude` matches is not read even then."""
    given = list(paths)
    seen: set[str] = set()
    for path in not_excluded(given, exclude):
        holds_files = False
        for name in walk(path):
            if is_excluded(name, exclude, within=path):
                continue
            if (real := os.path.realpath(name)) in seen:
                holds_files = True
                continue
            file = _load(name)
            if name == path or not is_own_report(file.content):
                holds_files = True
                seen.add(real)
                yield from unpack(file, exclude)
        if not holds_files:
            yield File(path, error="the folder holds no files to audit" if os.path.isdir(path) else "it is excluded")


def not_excluded(paths: list[str], exclude: Collection[str]) -> list[str]:
    """If that leaves none, all are kept, to be reported: a run on nothing must not pass."""
    return [path for path in paths if not is_excluded(path, exclude, within=path)] or paths


def is_excluded(name: str, exclude: Collection[str], within: str) -> bool:
    """Whether a pattern matches the end of the file's path, or of a folder's between `within` and the file.

    >>> [is_excluded("a/drafts/b.PDF", [pattern], within="a") for pattern in ("*.pdf", "drafts", "a/*/b.pdf", "b")]
    [True, True, True, False]
    """
    if not exclude:
        return False
    parts = Path(name.lower()).parts
    ends = range(max(len(Path(within).parts), 1), len(parts) + 1)
    tails = [Path(*parts[start:end]).as_posix() for end in ends for start in range(end)]
    return any(fnmatchcase(tail, Path(pattern.lower()).as_posix()) for pattern in exclude for tail in tails)


def unpack(file: File, exclude: Collection[str] = ()) -> list[File]:
    """The file itself, or the members of a zip. Files attached to a PDF come this way too."""
    return _unpacked(file, exclude, [limits.UNPACKED_BYTES], 0)


def walk(path: str) -> Iterator[str]:
    if not os.path.isdir(path):
        yield path
        return
    unreadable: list[OSError] = []
    for folder, folders, names in os.walk(path, onerror=unreadable.append):
        if "great_expectations.yml" in names and Path(folder, "data", "audit.json").exists():  # from `tieout gx`
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not _is_clutter(name))
        yield from (os.path.join(folder, name) for name in sorted(names) if not _is_clutter(name))
    yield from (error.filename for error in unreadable)


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or name in _CLUTTER


def _load(name: str) -> File:
    path = Path(name)
    try:
        limits.require(path.stat().st_size, limits.FILE_BYTES, "bytes")
        if not path.is_file() and not path.is_dir() and not name.startswith("/dev/"):
            return File(name, error="not a regular file")
        with path.open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1) if not path.is_file() else stream.read()
        limits.require(len(content), limits.FILE_BYTES, "bytes")
        return File(name, content)
    except OSError as error:
        return File(name, error=(error.strerror or str(error)).lower())
    except UnreadableError as error:
        return File(name, error=str(error))


def _unpacked(file: File, exclude: Collection[str], allowance: list[int], depth: int) -> list[File]:
    """The file itself, or the members of a zip. `allowance` is shared, so nesting cannot multiply it."""
    if not file.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return [file]
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                return [file]  # an office document
            limits.require(depth + 1, limits.ZIP_DEPTH, "zips inside one another")
            limits.require(len(archive.infolist()), limits.MEMBERS, "members")
            wanted = [
                member
                for member in sorted(archive.infolist(), key=lambda member: member.filename)
                if not member.is_dir()
                and not any(map(_is_clutter, set(member.filename.split("/")) - {".", ".."}))
                and not is_excluded(f"{file.name}/{member.filename}", exclude, within=file.name)
            ]
            allowance[0] -= sum(member.file_size for member in wanted)
            limits.require(limits.UNPACKED_BYTES - allowance[0], limits.UNPACKED_BYTES, "unpacked bytes")
            members = [_member(archive, member, f"{file.name}/{member.filename}") for member in wanted]
    except UnreadableError as error:
        return [File(file.name, error=str(error))]
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return [File(file.name, error="the zip, workbook or document is damaged or cut short")]
    members = [member for member in members if not is_own_report(member.content)]
    inner = [found for member in members for found in _unpacked(member, exclude, allowance, depth + 1)]
    return inner or [File(file.name, error="the zip holds no files to audit")]


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> File:
    try:
        limits.require(member.file_size, limits.FILE_BYTES, "bytes")
        with archive.open(member) as stream:
            return File(name, stream.read(member.file_size))
    except UnreadableError as error:
        return File(name, error=str(error))
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError):
        return File(name, error="this member of the zip is damaged or needs a password")
