"""The zip of XML parts that an .xlsx or a .docx is.

Names are read without their namespaces. That is all that sets Strict Open XML apart from the usual kind.
"""

from __future__ import annotations

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from functools import lru_cache
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, iterparse
from xml.parsers import expat

from tieout.extract import limits
from tieout.extract.limits import UnreadableError


class DamagedPartError(UnreadableError):
    pass


class Link(NamedTuple):
    kind: str  # worksheet, styles, footnotes and so on
    part: str


class Package:
    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        members = self._zip.infolist()
        limits.require(len(members), limits.MEMBERS, "members")
        limits.require(sum(member.file_size for member in members), limits.OFFICE_UNPACKED_BYTES, "unpacked bytes")
        self._members = {member.filename.replace("\\", "/").lower(): member for member in members}
        self._elements = self._bytes = 0
        self.main = self.linked("", "officeDocument") or ""

    def links(self, part: str) -> dict[str, Link]:
        """The parts that a part refers to, by their ids."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        found = {}
        for link in self.tree(listing) if listing.lower() in self._members else ():
            target = posixpath.normpath(posixpath.join(folder, unquote(link.get("Target", "")))).lstrip("/")
            found[link.get("Id", "")] = Link(link.get("Type", "").rpartition("/")[2], target)
        return found

    def linked(self, part: str, kind: str) -> str | None:
        targets = (link.part for link in self.links(part).values() if link.kind == kind)
        return next((target for target in targets if target.lower() in self._members), None)

    def tree(self, part: str | None) -> Element:
        """A part's root, or an empty element for a part that the file does without."""
        root = Element("")
        for element in self.elements(part) if part else ():
            root = element
        return root

    def elements(self, part: str) -> Iterator[Element]:
        """Each element as it closes, so that the caller can drop what it is done with."""
        depth = 0
        try:
            member = self._members[part.lower()]
            self._bytes += member.file_size  # a part may be referred to many times
            limits.require(self._bytes, 2 * limits.OFFICE_UNPACKED_BYTES, "bytes of XML")
            with self._zip.open(member) as stream:
                _refuse_entities(stream)
                stream.seek(0)
                for event, element in iterparse(stream, ("start", "end")):
                    if event == "end":
                        depth -= 1
                        yield element
                        continue
                    depth += 1
                    self._elements += 1
                    if depth > limits.XML_DEPTH or self._elements > limits.XML_ELEMENTS:
                        limits.require(depth, limits.XML_DEPTH, "XML elements inside one another")
                        limits.require(self._elements, limits.XML_ELEMENTS, "XML elements")
                    element.tag = _local(element.tag)
                    if "{" in "".join(element.attrib):
                        element.attrib = {_local(name): value for name, value in element.attrib.items()}
        except (KeyError, ParseError, expat.ExpatError, zipfile.BadZipFile, zlib.error, EOFError):
            raise DamagedPartError(f"the file is damaged: its part {part} is missing or cut short") from None


def _refuse_entities(stream: IO[bytes]) -> None:
    """Entities can make a small part enormous. They are declared before the first element."""

    def refuse(*_: object) -> None:
        raise UnreadableError("refused: the file declares XML entities, which no office program writes")

    begun: list[str] = []
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = lambda name, _: begun.append(name)
    while not begun and (chunk := stream.read(1 << 14)):
        parser.Parse(chunk)


@lru_cache(maxsize=1024)
def _local(name: str) -> str:
    return name.rpartition("}")[2]


def setting(parent: Element | None, path: str, default: str = "") -> str:
    """The `val` of an element below."""
    found = None if parent is None else parent.find(path)
    return default if found is None else found.get("val", default)


def is_true(text: str | None) -> bool:
    return text in ("1", "true", "on")


def is_on(parent: Element | None, path: str) -> bool:
    """A switch such as <strike/> is on unless its `val` says otherwise."""
    found = None if parent is None else parent.find(path)
    return found is not None and is_true(found.get("val", "1"))
