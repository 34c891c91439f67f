"""Prepares the image of a scanned page for OCR: straight, without grid lines, its columns set well apart."""

from __future__ import annotations

import math
from bisect import bisect_right
from statistics import median
from typing import Any

import numpy as np
from PIL import Image

Pixels = tuple[float, float, float, float]  # left, top, right, bottom
_INK = 150  # darker than this, of 255
# In pixels, at 300 to the inch.
_RULE_ACROSS, _RULE_DOWN = 110, 70  # longer than any letter
_SHORTEST_STRIKE, _THICKEST_STRIKE = 60, 7  # through three digits
_HALF_A_LINE = 30
_THIN_INK = _INK + 20  # a ruled line is thinner than a letter's stroke, and so comes out paler
_EDGE = 3  # around ink, for its grey fringe
_SPECK = 8  # a band of ink no taller is not a line of text
_USUAL_LINE, _TALLEST_LINE = 30, 60
_CROSSING_ROWS = 6  # on each side of a line, in which to look for letters
# In line heights.
_COLUMN_GAP, _WIDENING = 0.85, 3
_MOST_CELLS = 59  # in a line; more are specks
_LEVEL = 0.06  # degrees, within which a page is not worth turning
# Shares of a row of pixels that are inked.
_SOLID, _LEAST_LETTERED, _MOST_LETTERED = 0.75, 0.08, 0.55


class Straightened:
    """The page turned level and cleared of rules and struck text, and the way between its boxes and the original's."""

    def __init__(self, image: Image.Image) -> None:
        self.angle = _skew(image)
        level = image.rotate(self.angle, Image.Resampling.BICUBIC, fillcolor=255) if self.angle else image
        pixels = np.array(level)
        ink = pixels < _THIN_INK
        pixels[_long_runs(ink, _RULE_ACROSS) | _long_runs(ink.T, _RULE_DOWN).T] = 255
        self.struck = _struck(ink)
        for left, top, right, bottom in self.struck:
            pixels[top:bottom, left:right] = 255
        self.image = Image.fromarray(pixels)

    def to_original(self, box: Pixels, direction: int = 1) -> Pixels:
        left, top, right, bottom = box
        x, y = (left + right - self.image.width) / 2, (top + bottom - self.image.height) / 2
        cos, sin = math.cos(math.radians(self.angle)), direction * math.sin(math.radians(self.angle))
        across, down = x * cos - y * sin - x, x * sin + y * cos - y
        return left + across, top + down, right + across, bottom + down

    def word_at(self, original: Pixels) -> Image.Image:
        """What stands in a box of the original, out to the white space on each side so that no letter is cut."""
        left, top, right, bottom = map(round, self.to_original(original, direction=-1))
        strip = self.image.crop((0, top - 4, self.image.width, bottom + 4))
        inked: Any = (np.asarray(strip) < _INK).any(axis=0)
        space = max((bottom - top) // 3, 4)
        left, right = max(left, 0), min(right, strip.width)
        while left > 0 and inked[max(left - space, 0) : left].any():
            left -= 1
        while right < strip.width and inked[right : right + space].any():
            right += 1
        return strip.crop((max(left - 2, 0), 0, min(max(right, left) + 2, strip.width), strip.height))


class SpacedOut:
    """The page with every gap between columns widened. In a narrow gap Tesseract imagines = and ~ signs."""

    def __init__(self, image: Image.Image) -> None:
        pixels = np.asarray(image)
        ink = pixels < _INK
        self._bands = _stretches(ink.sum(axis=1) > 2, gap=2)
        height = int(median([bottom - top for top, bottom in self._bands if bottom - top > _SPECK] or [_USUAL_LINE]))
        self._step = _WIDENING * min(height, _TALLEST_LINE)
        cells = [_stretches(ink[top:bottom].any(axis=0), gap=height * _COLUMN_GAP) for top, bottom in self._bands]
        cells = [found if len(found) <= _MOST_CELLS else [(0, image.width)] for found in cells]
        self._starts = [[left + at * self._step for at, (left, _) in enumerate(found)] for found in cells]
        wider = np.full((image.height, image.width + self._step * max(map(len, cells), default=0)), 255, np.uint8)
        for (top, bottom), found in zip(self._bands, cells):
            rows = slice(max(top - _EDGE, 0), bottom + _EDGE)
            for at, (left, right) in enumerate(found):
                left, right = max(left - _EDGE, 0), min(right + _EDGE, image.width)
                wider[rows, left + at * self._step : right + at * self._step] = pixels[rows, left:right]
        self.image = Image.fromarray(wider)

    def to_original(self, box: Pixels) -> Pixels:
        left, top, right, bottom = box
        band = max(bisect_right(self._bands, ((top + bottom) / 2,)) - 1, 0)
        shift = self._step * max(bisect_right(self._starts[band], (left + right) / 2) - 1, 0)
        return left - shift, top, right - shift, bottom


def _stretches(inked: Any, gap: float) -> list[tuple[int, int]]:
    """The runs of ink along one axis, those less than `gap` apart joined."""
    at = np.flatnonzero(inked)
    breaks = np.flatnonzero(np.diff(at) > gap)
    return list(zip(at[np.r_[0, breaks + 1]].tolist(), (at[np.r_[breaks, -1]] + 1).tolist())) if len(at) else []


def _skew(image: Image.Image) -> float:
    """The turn, in degrees, at which the ink falls most sharply into rows: up to 5, by quarters and then fortieths."""
    ys, xs = np.nonzero(np.asarray(image)[::2, ::2] < _INK)

    def sharpness(angle: float) -> float:
        rows = np.rint(ys - xs * math.tan(math.radians(angle))).astype(int)
        return float((np.bincount(rows - rows.min()).astype(float) ** 2).sum())

    if not len(ys):
        return 0.0
    coarse = max((step / 4 for step in range(-20, 21)), key=sharpness)
    fine = max((coarse + step / 40 for step in range(-9, 10)), key=sharpness)
    return fine if abs(fine) > _LEVEL else 0.0


def _long_runs(ink: Any, length: int) -> Any:
    """Horizontal runs, with a pixel or two on each side for their ragged edges."""
    runs = np.zeros_like(ink)
    for row, start, end in _runs(ink | np.roll(ink, 1, axis=0), length):
        runs[max(row - 2, 0) : row + 2, start:end] = True
    return runs


def _runs(ink: Any, length: int) -> list[tuple[int, int, int]]:
    """The row, start and end of each horizontal run of ink that is at least so long."""
    changes = np.flatnonzero(np.diff(np.pad(ink, ((0, 0), (1, 1))), axis=1))
    (rows, starts), ends = np.divmod(changes[::2], ink.shape[1] + 1), changes[1::2] % (ink.shape[1] + 1)
    long = ends - starts >= length
    return list(zip(rows[long].tolist(), starts[long].tolist(), ends[long].tolist()))


def _struck(ink: Any) -> list[tuple[int, int, int, int]]:
    """The boxes of text with a line through it. Letters cross such a line, where they only stand on a rule."""
    found: list[tuple[int, int, int, int]] = []
    for row, left, right in _runs(ink, _SHORTEST_STRIKE):
        seen = any(box[1] <= row < box[3] and box[0] < right and left < box[2] for box in found)
        if seen or not _HALF_A_LINE <= row < len(ink) - _HALF_A_LINE:
            continue
        inked = ink[row - _HALF_A_LINE : row + _HALF_A_LINE, left:right].mean(axis=1)  # the share of each row
        above, below = inked[:_HALF_A_LINE][::-1], inked[_HALF_A_LINE:]
        up, down = _leading(above > _SOLID), _leading(below > _SOLID)
        crossing = np.r_[above[up : up + _CROSSING_ROWS], below[down : down + _CROSSING_ROWS]]
        if up + down <= _THICKEST_STRIKE and crossing.min() > _LEAST_LETTERED and np.median(crossing) < _MOST_LETTERED:
            top, bottom = row - _leading(above > 0), row + _leading(below > 0)
            found.append((left, top, right, bottom))
    return found


def _leading(flags: Any) -> int:
    """How many are true before the first that is not."""
    return len(flags) if flags.all() else int(flags.argmin())
