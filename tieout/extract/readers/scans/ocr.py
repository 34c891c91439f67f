"""Scanned pages, by Tesseract, as positioned words."""

from __future__ import annotations

import io
import math
import os
import platform
import re
import shutil
import subprocess
from dataclasses import replace
from statistics import mean, median
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from tieout.extract.limits import UnreadableError
from tieout.extract.readers.pdf.drawing import render
from tieout.extract.readers.pdf.redlines import amended
from tieout.extract.readers.pdf.shapes import reference_as_drawn
from tieout.extract.readers.scans.page_image import SpacedOut, Straightened
from tieout.extract.words import CERTAIN, STRUCK, Word, clean
from tieout.model import Page, Source

DOTS_PER_INCH = 300
_MOST_PIXELS = 40_000_000
_SECONDS = 300
_LEGIBLE = 60.0  # mean confidence below which the page may be lying on its side
_INSTALLERS = {
    "apt-get": "apt-get install tesseract-ocr",
    "dnf": "dnf install tesseract",
    "pacman": "pacman -S tesseract tesseract-data-eng",
    "apk": "apk add tesseract-ocr tesseract-ocr-data-eng",
    "zypper": "zypper install tesseract-ocr",
}
_REFERENCE = re.compile(r"\(\d\d?\)")
_SUREST = 99.9  # only typeset words are certain
_WORD_LEVEL = "5"  # in the first column of Tesseract's table
_COLUMNS = 12  # of that table
AS_BLOCK, AS_LINE = 6, 7  # Tesseract's ways to divide a page
_DARK = 128  # of 255
_BLANK = 1e-4  # of a page's pixels: fewer dark ones are dust
_REACH = 0.75  # of the usual height of a word's ink, from its middle to the top and bottom of its type


class Recognised(NamedTuple):
    """A word as Tesseract gives it."""

    text: str
    image: int  # counted from 0
    line: tuple[str, ...]
    box: tuple[int, int, int, int]  # in pixels
    confidence: float


def available() -> bool:
    return _program() is not None


def _program() -> str | None:
    found = shutil.which("tesseract")
    if found is None and platform.system() == "Windows":  # its installer does not add it to the PATH
        folders = [os.environ.get("PROGRAMFILES", ""), os.path.join(os.environ.get("LOCALAPPDATA", ""), "Programs")]
        installed = [os.path.join(folder, "Tesseract-OCR", "tesseract.exe") for folder in folders]
        return next((path for path in installed if os.path.isabs(path) and os.path.isfile(path)), None)
    return found


def how_to_install() -> str:
    if platform.system() == "Windows":
        return "winget install UB-Mannheim.TesseractOCR"
    if platform.system() == "Darwin":
        return "brew install tesseract"
    commands = (
        command
        for manager, command in _INSTALLERS.items()
        if os.path.exists(f"/usr/bin/{manager}") or os.path.exists(f"/sbin/{manager}")
    )
    return next(commands, "install your system's tesseract package")


def tesseract(images: list[Image.Image], mode: int) -> list[Recognised]:
    """The words in the images. They go by pipe, so that no page is left on disk."""
    program = _program()
    if program is None:
        raise UnreadableError(f"it needs OCR, and Tesseract is not installed ({how_to_install()})")
    stream = io.BytesIO()
    images[0].save(stream, "TIFF", save_all=True, append_images=images[1:])
    command = [program, "stdin", "stdout", "--psm", str(mode), "--dpi", str(DOTS_PER_INCH)]
    command += ["-c", "tessedit_create_tsv=1"]  # the config file named tsv says the same, but is not always installed
    # Its own threads cost more than they give, and pages are already spread over the cores.
    environment = os.environ | {"OMP_THREAD_LIMIT": "1"}
    try:
        done = subprocess.run(command, input=stream.getvalue(), capture_output=True, env=environment, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise UnreadableError(f"Tesseract did not finish in {_SECONDS} seconds") from None
    if done.returncode:
        raise UnreadableError(f"Tesseract failed: {' '.join(done.stderr.decode(errors='replace').split())[-200:]}")
    rows = [line.split("\t") for line in done.stdout.decode(errors="replace").split("\n")]
    if rows[0][0] != "level":
        raise UnreadableError("Tesseract gave no table of words and their places; install version 4 or later")
    return [_recognised(row) for row in rows if len(row) == _COLUMNS and row[0] == _WORD_LEVEL and row[-1].strip()]


def _recognised(row: list[str]) -> Recognised:
    _, image, block, paragraph, line, _, *measures, confidence, text = row
    x, y, width, height = map(int, measures)
    box = (x, y, x + width, y + height)
    return Recognised(_tidied(text), int(image) - 1, (block, paragraph, line), box, float(confidence))


def resolution(page: Page) -> float:
    width, height = page.size
    return min(DOTS_PER_INCH, 72 * math.sqrt(_MOST_PIXELS / max(width * height, 1)))


def read_page(pdf_page: Any, page: Page) -> tuple[Page, list[Word]]:
    attempts: list[tuple[float, Page, list[Word]]] = []
    for turn in (0, 1, 3, 2):
        turned = replace(page, turn=(page.turn + turn) % 4, source=Source.OCR)
        image = render(pdf_page, turned, resolution(page))
        if (np.asarray(image) < _DARK).mean() < _BLANK:
            return page, []
        words = _words(image, 72 / resolution(page))
        attempts.append((_confidence(words), turned, words))
        if is_legible(words):
            break
    _, page, words = max(attempts, key=lambda attempt: attempt[0])
    figures = [word.confidence for word in words if re.search(r"\d", word.text)]
    return replace(page, confidence=mean(figures or [CERTAIN])), words


def is_legible(words: list[Word]) -> bool:
    return _confidence(words) >= _LEGIBLE


def _confidence(words: list[Word]) -> float:
    return mean([word.confidence for word in words if word.text != STRUCK] or [0.0])


def _words(image: Image.Image, points: float) -> list[Word]:
    straight = Straightened(image)
    spaced = SpacedOut(straight.image)
    lines: dict[tuple[str, ...], list[Word]] = {}
    for found in tesseract([spaced.image], AS_BLOCK):
        if text := found.text:
            if _REFERENCE.fullmatch(text):
                text = reference_as_drawn(np.asarray(spaced.image.crop(found.box)) < _DARK, text)
            level = spaced.to_original(found.box)
            left, top, right, bottom = (side * points for side in level)
            a, b, c, d = (side * points for side in straight.to_original(level))
            word = Word(text, left, right, top, bottom, (a, b, c, d), confidence=min(found.confidence, _SUREST))
            lines.setdefault(found.line, []).append(word)
    words = [word for line in lines.values() for word in line]
    # OCR measures the ink. The layout stage expects the height of the type, the same along a line.
    reach = _REACH * median([word.bottom - word.top for word in words] or [1.0])
    for line in lines.values():
        middle = median((word.top + word.bottom) / 2 for word in line)
        for word in line:
            word.top, word.bottom = middle - reach, middle + reach
    words = [word for word in words if re.search(r"[^.,:;'`]", word.text)]
    struck = []
    for level in straight.struck:
        a, b, c, d = (side * points for side in straight.to_original(level))
        left, top, right, bottom = (side * points for side in level)
        middle = (top + bottom) / 2
        # What it said is not known, so it is taken for a figure: it then keeps its cell in a row of them.
        struck.append(Word("0", left, right, middle - reach, middle + reach, (a, b, c, d), confidence=0.0))
    return amended(words + struck, set(struck)) if struck else words


def _tidied(word: str) -> str:
    """Without specks of grid line. A comma before four digits, or after a lone 0, can only be a point."""
    return re.sub(r"^(-?\d+),(?=\d{4,}$)|^(-?0),(?=\d+$)", r"\1\2.", clean(word.strip().strip("|_‘’“”'")))
