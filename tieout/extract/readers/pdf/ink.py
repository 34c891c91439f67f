"""How much of a rendering's ink is print. It needs no NumPy, which takes longer to load than ten pages do to read."""

from __future__ import annotations

import re
from itertools import groupby

_DARK = 180  # of 255: anything darker is ink
_AS_INK = bytes(grey < _DARK for grey in range(256))
_INK, _STROKE = b"\1", b"\0\1"
_RAGGED = 2  # pixels on each side of a ruled line that go with it
_LEAST_STROKES = 4  # that a row of pixels crosses in a word or two
# In points.
_SPECK = 10  # square ones, of dust
_RULE = 24  # longer than any letter
_PATCH_WIDTH = 72
_SMALLEST_PRINT, _LARGEST_PRINT = 3, 18


class Ink:
    """A patch is an inch of a line of letters, with white above and below. It may run across or down."""

    def __init__(self, greys: bytes | bytearray, width: int, scale: float) -> None:
        """`greys` has a byte for each pixel, row by row, at `scale` pixels to the point."""
        ink = bytes(greys.translate(_AS_INK))
        self.is_blank = ink.count(_INK) < _SPECK * scale**2
        self.patches, self.print_share = 0, 0.0
        if self.is_blank:
            return
        rows = [slice(start, start + width) for start in range(0, len(ink), width)]
        columns = [slice(start, None, width) for start in range(width)]
        unruled = bytearray(ink)
        for lines in (rows, columns):
            _erase_rules(ink, lines, round(_RULE * scale), unruled)
        self.patches, printed = max(_patches([unruled[line] for line in lines], scale) for lines in (rows, columns))
        self.print_share = printed / max(unruled.count(_INK), 1)


def _erase_rules(ink: bytes, lines: list[slice], length: int, unruled: bytearray) -> None:
    """Each line of pixels is taken together with the one before, since a rule may step from one to the next."""
    pixels, size = memoryview(unruled), len(ink[lines[0]])
    numbers = [int.from_bytes(ink[line]) for line in lines]
    rule = re.compile(_INK * length + _INK + b"*")
    for at, number in enumerate(numbers):
        for run in rule.finditer((number | numbers[at - 1]).to_bytes(size)):
            for line in lines[max(at - _RAGGED, 0) : at + _RAGGED]:
                pixels[line][run.start() : run.end()] = bytes(len(run[0]))


def _patches(lines: list[bytearray], scale: float) -> tuple[int, int]:
    """The number of patches of print, and of the inked pixels in them."""
    count = printed = 0
    width = round(_PATCH_WIDTH * scale)
    for left in range(0, len(lines[0]), width):
        strip = [line[left : left + width] for line in lines]
        for is_inked, group in groupby(strip, key=lambda line: line.count(_INK) > 1):
            band = list(group)
            is_sized = is_inked and _SMALLEST_PRINT * scale <= len(band) <= _LARGEST_PRINT * scale
            if is_sized and any(line.count(_STROKE) >= _LEAST_STROKES for line in band):
                count += 1
                printed += sum(line.count(_INK) for line in band)
    return count, printed
