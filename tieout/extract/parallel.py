"""Reads a filing's files, spreading the pages over an executor when there are enough to pay for it."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import closing, suppress
from dataclasses import replace
from typing import NamedTuple

from tieout.extract.attachments import with_attachments
from tieout.extract.files import File, is_excluded
from tieout.extract.layout.page import Layout
from tieout.extract.limits import UnreadableError
from tieout.extract.reader import is_pdf, read
from tieout.extract.readers.pdf import pages as pdf
from tieout.extract.readers.scans import images
from tieout.model import Document, Page

Progress = Callable[[int, int], None]  # done, and how many in all
Pages = list[tuple[Page, Layout]]

_SCAN_COST = 100  # a scanned page takes as long as this many typeset ones
_WORTH_SPREADING = 25  # typeset pages that take as long as starting the workers
# In typeset pages. An executor may open the file again for each task, and holds all of a task's pages twice over.
_SMALLEST_SHARE, _LARGEST_SHARE = 4, 32
_TYPESET_PARTS, _SCANNED_PARTS = 8, 60  # a task takes one such part of the pages that are left


class _Plan(NamedTuple):
    reader: pdf.PageReader
    shares: list[range]
    cost: int  # in typeset pages


def read_all(
    files: list[File],
    password: str | None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    meanwhile: Callable[[], object] = lambda: None,
    exclude: tuple[str, ...] = (),
) -> list[Document]:
    """The files and those attached to them. `meanwhile` is work for this process while the executor reads."""
    given = [
        found
        for file in files
        for found in with_attachments(file, password)
        if found.name == file.name or not is_excluded(found.name, exclude, within=file.name)
    ]
    files = [_as_pdf(file) if images.is_image(file.content) else file for file in given]
    plans = {at: plan for at, file in enumerate(files) if (plan := _plan(file, password))}
    futures: dict[tuple[int, range], Future[Pages]] = {}
    if executor and sum(plan.cost for plan in plans.values()) >= _WORTH_SPREADING:
        for at, plan in plans.items():
            for share in plan.shares:
                futures[at, share] = executor.submit(plan.reader, share)
        meanwhile()
    done, count = 0, sum(len(share) for plan in plans.values() for share in plan.shares)

    def pages_of(at: int) -> Iterator[tuple[Page, Layout]]:
        nonlocal done
        with closing(plans[at].reader) as reader:
            for share in plans[at].shares:
                future = futures.pop((at, share), None)
                yield from _finished(future, share) if future else reader(share)
                done += len(share)
                if progress:
                    progress(done, count)

    documents = [read(file, password, pages_of(at) if at in plans else None) for at, file in enumerate(files)]
    return [
        document if file is original else replace(document, sha256=hashlib.sha256(original.content).hexdigest())
        for document, file, original in zip(documents, files, given)
    ]


def _as_pdf(image: File) -> File:
    try:
        return image._replace(content=images.as_pdf(image.content))
    except UnreadableError as error:
        return File(image.name, error=str(error))


def _plan(file: File, password: str | None) -> _Plan | None:
    """For a PDF. A file that will not open is left for the reader to report."""
    with suppress(UnreadableError):
        if is_pdf(file):
            count, scanned = pdf.survey(file.content, password)
            shares = _shares(count, _SCANNED_PARTS, 1) if scanned else _shares(count, _TYPESET_PARTS, _SMALLEST_SHARE)
            cost = count * (_SCAN_COST if scanned and count > 1 else 1)
            return _Plan(pdf.PageReader(file.content, password, file.name), list(shares), cost)
    return None


def _shares(count: int, parts: int, smallest: int) -> Iterator[range]:
    """They shrink, so that there are few of them and yet the workers finish together.

    >>> [len(share) for share in _shares(40, parts=3, smallest=4)]
    [14, 9, 6, 4, 4, 3]
    """
    pages = range(1, count + 1)
    while pages:
        size = min(max(math.ceil(len(pages) / parts), smallest), _LARGEST_SHARE)
        yield pages[:size]
        pages = pages[size:]


def _finished(future: Future[Pages], share: range) -> Pages:
    try:
        return future.result()
    except Exception as error:  # whatever the executor raises for a lost worker
        return [(Page(number, error=str(error) or type(error).__name__), Layout([], [])) for number in share]
