"""From the paths a user gives to the files they hold: folders are walked, and zips opened in memory."""

from __future__ import annotations

import io
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from tieout.extract import limits
from tieout.extract.limits import UnreadableError

_CLUTTER = ("__MACOSX", "Thumbs.db", "desktop.ini", "tieout.toml", "tieout-waivers.toml")


class File(NamedTuple):
    name: str
    content: bytes = b""
    error: str | None = None


def gather(paths: Iterable[str]) -> Iterator[File]:
    seen: set[str] = set()
    for path in paths:
        found = list(walk(path))
        if not found:
            yield File(path, error="the folder holds no files")
        for name in found:
            if (real := os.path.realpath(name)) not in seen:
                seen.add(real)
                yield from unpack(_load(name))


def unpack(file: File) -> list[File]:
    """The file itself, or the members of a zip. Files attached to a PDF come this way too."""
    return _unpacked(file, [limits.UNPACKED_BYTES], 0)


def walk(path: str) -> Iterator[str]:
    if not os.path.isdir(path):
        yield path
        return
    unreadable: list[OSError] = []
    for folder, folders, names in os.walk(path, onerror=unreadable.append):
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


def _unpacked(file: File, allowance: list[int], depth: int) -> list[File]:
    """The file itself, or the members of a zip. `allowance` is shared, so nesting cannot multiply it."""
    if not file.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return [file]
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                return [file]  # an office document
            limits.require(depth + 1, limits.ZIP_DEPTH, "zips inside one another")
            limits.require(len(archive.infolist()), limits.MEMBERS, "members")
            allowance[0] -= sum(member.file_size for member in archive.infolist())
            limits.require(limits.UNPACKED_BYTES - allowance[0], limits.UNPACKED_BYTES, "unpacked bytes")
            members = [
                _member(archive, member, f"{file.name}/{member.filename}")
                for member in sorted(archive.infolist(), key=lambda member: member.filename)
                if not member.is_dir() and not any(map(_is_clutter, set(member.filename.split("/")) - {".", ".."}))
            ]
    except UnreadableError as error:
        return [File(file.name, error=str(error))]
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return [File(file.name, error="the zip or workbook is damaged or cut short")]
    inner = [found for member in members for found in _unpacked(member, allowance, depth + 1)]
    return inner or [File(file.name, error="the zip holds no files")]


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> File:
    try:
        limits.require(member.file_size, limits.FILE_BYTES, "bytes")
        with archive.open(member) as stream:
            return File(name, stream.read(member.file_size))
    except UnreadableError as error:
        return File(name, error=str(error))
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError):
        return File(name, error="this member of the zip is damaged or needs a password")
