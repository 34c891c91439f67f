"""Scanned pages, by Tesseract: straightened, without grid lines, as positioned words."""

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
from tieout.extract.pdf_words import render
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
    angle = skew(image)
    straight = image.rotate(angle, Image.Resampling.BICUBIC, fillcolor=255) if angle else image
    lines: dict[tuple[str, ...], list[Word]] = {}
    for row in tesseract([without_rules(straight)], mode=6):
        left, top, width, height = map(int, row[6:10])
        if text := tidied(row[11]):
            x, y = _turned_back(left + width / 2, top + height / 2, image.size, angle)
            box = (x - width / 2, y - height / 2, x + width / 2, y + height / 2)
            word = Word(text, left * points, (left + width) * points, top * points, (top + height) * points)
            word.box = (box[0] * points, box[1] * points, box[2] * points, box[3] * points)
            word.confidence = float(row[10])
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


def word_around(image: Image.Image, box: tuple[float, ...]) -> Image.Image:
    """The box, widened to the white space on each side so that no letter is cut in two."""
    left, top, right, bottom = (round(side) for side in box)
    strip = image.crop((0, max(top - 4, 0), image.width, min(bottom + 4, image.height)))
    inked = (np.asarray(strip) < 150).any(axis=0)
    space = max((bottom - top) // 3, 4)
    left, right = max(left, 0), min(right, image.width)
    while left > 0 and inked[max(left - space, 0) : left].any():
        left -= 1
    while right < image.width and inked[right : right + space].any():
        right += 1
    return strip.crop((max(left - 2, 0), 0, min(max(right, left) + 2, image.width), strip.height))


def _turned_back(x: float, y: float, size: tuple[int, int], angle: float) -> tuple[float, float]:
    x, y = x - size[0] / 2, y - size[1] / 2
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return x * cos - y * sin + size[0] / 2, x * sin + y * cos + size[1] / 2


def skew(image: Image.Image) -> float:
    """The turn, in degrees, at which the ink falls most sharply into rows."""
    ys, xs = np.nonzero(np.asarray(image)[::2, ::2] < 128)

    def sharpness(angle: float) -> float:
        rows = np.rint(ys - xs * math.tan(math.radians(angle))).astype(int)
        return float((np.bincount(rows - rows.min()).astype(float) ** 2).sum())

    if not len(ys):
        return 0.0
    coarse = max((step / 4 for step in range(-20, 21)), key=sharpness)
    fine = max((coarse + step / 40 for step in range(-9, 10)), key=sharpness)
    return fine if abs(fine) > 0.06 else 0.0


def without_rules(image: Image.Image) -> Image.Image:
    """Erase straight runs of ink longer than any letter."""
    pixels = np.array(image)
    ink = pixels < 170
    ruled = _long_runs(ink, 110) | _long_runs(ink.T, 70).T
    pixels[ruled] = 255
    return Image.fromarray(pixels)


def _long_runs(ink: Any, length: int) -> Any:
    """Horizontal runs, with a pixel or two on each side for their ragged edges."""
    thick = ink | np.roll(ink, 1, axis=0)
    runs = np.zeros_like(ink)
    edges = np.diff(np.pad(thick, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (rows, starts), (_, ends) = np.nonzero(edges == 1), np.nonzero(edges == -1)
    long = ends - starts >= length
    for row, start, end in zip(rows[long], starts[long], ends[long]):
        runs[max(row - 2, 0) : row + 2, start:end] = True
    return runs
