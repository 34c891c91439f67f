"""Scanned pages, by Tesseract, as positioned words."""

from __future__ import annotations

import io
import math
import os
import re
import shutil
import subprocess
from dataclasses import replace
from statistics import mean, median
from typing import Any

import numpy as np
from PIL import Image

from tieout.extract.limits import UnreadableError
from tieout.extract.readers.page_image import SpacedOut, Straightened
from tieout.extract.readers.pdf_words import render
from tieout.extract.words import Word, clean
from tieout.model import Page, Source

DOTS_PER_INCH = 300
_MOST_PIXELS = 40_000_000
_SECONDS = 300
_LEGIBLE = 60.0  # mean confidence below which the page may be lying on its side
NOT_INSTALLED = "it has no usable text and Tesseract is not installed (apt-get install tesseract-ocr)"


def available() -> bool:
    return shutil.which("tesseract") is not None


def tesseract(images: list[Image.Image], mode: int) -> list[list[str]]:
    """Tesseract's rows for the words in the images. They go by pipe, so that no page is left on disk."""
    program = shutil.which("tesseract")
    if program is None:
        raise UnreadableError(NOT_INSTALLED)
    stream = io.BytesIO()
    images[0].save(stream, "TIFF", save_all=True, append_images=images[1:])
    command = [program, "stdin", "stdout", "--psm", str(mode), "--dpi", str(DOTS_PER_INCH), "tsv"]
    # Its own threads cost more than they give, and pages are already spread over the cores.
    environment = os.environ | {"OMP_THREAD_LIMIT": "1"}
    try:
        done = subprocess.run(command, input=stream.getvalue(), capture_output=True, env=environment, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise UnreadableError(f"Tesseract did not finish in {_SECONDS} seconds") from None
    if done.returncode:
        raise UnreadableError(f"Tesseract failed: {' '.join(done.stderr.decode(errors='replace').split())[-200:]}")
    rows = [line.split("\t") for line in done.stdout.decode(errors="replace").splitlines()[1:]]
    return [row for row in rows if len(row) == 12 and row[11].strip()]


def resolution(page: Page) -> float:
    width, height = page.size
    return min(DOTS_PER_INCH, 72 * math.sqrt(_MOST_PIXELS / max(width * height, 1)))


def read_page(pdf_page: Any, page: Page) -> tuple[Page, list[Word]]:
    attempts: list[tuple[float, Page, list[Word]]] = []
    for turn in (0, 1, 3, 2):
        turned = replace(page, turn=(page.turn + turn) % 4, source=Source.OCR)
        image = render(pdf_page, turned, resolution(page))
        if (np.asarray(image) < 128).mean() < 1e-4:
            return page, []
        words = _words(image, 72 / resolution(page))
        attempts.append((mean([word.confidence for word in words] or [0.0]), turned, words))
        if attempts[-1][0] >= _LEGIBLE:
            break
    _, page, words = max(attempts, key=lambda attempt: attempt[0])
    figures = [word.confidence for word in words if re.search(r"\d", word.text)]
    return replace(page, confidence=mean(figures or [100.0])), words


def _words(image: Image.Image, points: float) -> list[Word]:
    straight = Straightened(image)
    spaced = SpacedOut(straight.image)
    lines: dict[tuple[str, ...], list[Word]] = {}
    for row in tesseract([spaced.image], mode=6):
        if text := tidied(row[11]):
            x, y, width, height = map(int, row[6:10])
            level = spaced.to_original((x, y, x + width, y + height))
            left, top, right, bottom = (side * points for side in level)
            a, b, c, d = (side * points for side in straight.to_original(level))
            word = Word(text, left, right, top, bottom, (a, b, c, d), confidence=float(row[10]))
            lines.setdefault(tuple(row[2:5]), []).append(word)
    words = [word for line in lines.values() for word in line]
    # OCR measures the ink. The layout stage expects the height of the type, the same along a line.
    reach = 0.75 * median([word.bottom - word.top for word in words] or [1.0])
    for line in lines.values():
        middle = median((word.top + word.bottom) / 2 for word in line)
        for word in line:
            word.top, word.bottom = middle - reach, middle + reach
    return [word for word in words if re.search(r"[^.,:;'`]", word.text)]


def tidied(word: str) -> str:
    """Without specks of grid line. A comma before four digits, or after a lone 0, can only be a point."""
    return re.sub(r"^(-?\d+),(?=\d{4,}$)|^(-?0),(?=\d+$)", r"\1\2.", clean(word.strip().strip("|_‘’“”'")))
