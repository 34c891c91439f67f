"""Which of a page's text a person can see: that which makes a difference to the rendered page.

One test so covers text that is clipped, covered, invisible, on a layer that is off or in its background's colour.
It takes several renderings, so a glance at one coarse rendering first picks the text that needs it.
Every page gets the glance: its objects do not show a soft mask or a font with blank letters.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from tieout.extract.readers.pdf.calls import Handle
from tieout.extract.readers.pdf.drawing import Drawing, around, render_part, shared_area, switch, without
from tieout.extract.readers.pdf.words import Characters, Piece, Style
from tieout.extract.words import Word
from tieout.model import Box, Page

_CONTRAST = 20  # of 255: a smaller difference in colour goes unnoticed
_NOTICED = [255 * (difference > _CONTRAST) for difference in range(256)] * 3  # for red, green and blue
_SHADES = bytes(grey // _CONTRAST for grey in range(256))
_MANY_SHADES = 4  # a line across gives the background and at most two more
_PALE = 200  # text this light needs something dark behind it
_SCALE = 2  # pixels to the point, at which a full stop in small type still shows
_MOST_PIXELS = 4_000_000
_MOST_LAYERS = 8  # of text over text, each of which takes a rendering
_SLIVER = 0.35  # of a character's height
_TILES = 50  # more pictures than this are the strips or tiles of one
_KERNED = 0.3  # of a text's height: the next may start so far inside it and not lie over it
_SAME_LINE = 0.25  # of their height, which texts on neighbouring lines never share
_BAND = 4.0  # points; texts whose middles are in the same or neighbouring bands may be on one line
_NARROW = 4  # pixels
_COVERED = 0.9  # of a text's length: so much of it inside another is no kerning
_SMALL_LETTERS = 0.55  # down a word's box, where a row of pixels is halfway up the small letters


class _Trace(NamedTuple):
    """Where some objects change the page."""

    changed: Any  # a PIL image
    left: int
    top: int


class Sight:
    """What each of some objects adds to the page, when none of the others is in its way."""

    def __init__(self, pdf_page: Any, page: Page, boxes: Mapping[Handle, Box]) -> None:
        from PIL import ImageChops

        self._page, self.boxes = page, boxes
        self._traces: dict[Handle, _Trace] = {}
        left, top, right, bottom = page.upright(around(boxes.values()))
        part = (left - 1, top - 1, right + 1, bottom + 1)
        self._scale = min(_SCALE, math.sqrt(_MOST_PIXELS / max(shared_area(part, (0, 0, *page.size)), 1)))
        with without(boxes):
            bare = render_part(pdf_page, page, self._scale, part, grey=False)
            behind = bare.colours()
            for layer in _layers(boxes, page.turn):
                switch(layer, on=True)
                shown = render_part(pdf_page, page, self._scale, part, grey=False).colours()
                switch(layer, on=False)
                trace = _Trace(ImageChops.difference(shown, behind).point(_NOTICED), bare.left, bare.top)
                self._traces |= dict.fromkeys(layer, trace)

    def shows(self, handle: Handle, box: Box | None = None, share: float = 0.0) -> bool:
        """Whether the object shows inside a box in the PDF's coordinates, and over that share of its height."""
        if handle not in self._traces:
            return True
        trace = self._traces[handle]
        left, top, right, bottom = (side * self._scale for side in self._page.upright(box or self.boxes[handle]))
        (x0, x1), (y0, y1) = _pixels(left, right, trace.left), _pixels(top, bottom, trace.top)
        x0, y0, x1, y1 = max(x0, 0), max(y0, 0), min(x1, trace.changed.width), min(y1, trace.changed.height)
        if x0 >= x1 or y0 >= y1:
            return False
        ink = trace.changed.crop((x0, y0, x1, y1)).getbbox()
        return ink is not None and ink[3] - ink[1] >= share * (bottom - top)


def _pixels(start: float, end: float, origin: int) -> tuple[int, int]:
    """The pixels wholly inside a span, which hold no neighbour's ink, or all that a narrow span touches."""
    if end - start >= _NARROW:
        return math.ceil(start) - origin, math.floor(end) - origin
    return math.floor(start - 0.5) - origin, math.ceil(end + 0.5) - origin


def _layers(boxes: Mapping[Handle, Box], turn: int) -> list[list[Handle]]:
    """The objects in sets that can be judged from one rendering, since none lies over another."""
    layers: list[list[Handle]] = []
    rest = dict(boxes)
    while rest and len(layers) < _MOST_LAYERS:
        over = {later for _, later in _overlaps(rest, turn)}
        layers.append([handle for handle in rest if handle not in over])
        rest = {handle: box for handle, box in rest.items() if handle in over}
    return layers


def _overlaps(boxes: Mapping[Handle, Box], turn: int) -> Iterable[tuple[Handle, Handle]]:
    """Pairs of texts on one line of which the second starts well inside the first."""
    if turn % 2:
        spans = [(bottom, top, left, right, handle) for handle, (left, bottom, right, top) in boxes.items()]
    else:
        spans = [(left, right, bottom, top, handle) for handle, (left, bottom, right, top) in boxes.items()]
    furthest: dict[int, tuple[float, float, float, Handle]] = {}  # in each band, the text that reaches furthest yet
    for start, end, low, high, handle in sorted(spans):
        if high <= low:
            continue  # spaces
        band = int((low + high) / (2 * _BAND))
        own = furthest.get(band)
        for other in (furthest.get(band - 1), own, furthest.get(band + 1)):
            if other and other[0] > start:
                along = min(other[0], end) - start
                across = min(high, other[2]) - max(low, other[1])
                kerned = along < min(_KERNED * (high - low), _COVERED * (end - start))
                if not kerned and across > _SAME_LINE * min(high - low, other[2] - other[1]):
                    yield other[3], handle
        if not own or end > own[0]:
            furthest[band] = (end, low, high, handle)


def in_doubt(pdf_page: Any, page: Page, drawing: Drawing, characters: Characters, pieces: list[Piece]) -> set[Handle]:
    """The text objects that may be hidden, in whole or in part."""
    doubtful = {handle for handle, style in characters.styles.items() if style.lightest > _PALE or not style.opacity}
    doubtful.update(_over_one_another(page, drawing, characters, pieces))
    doubtful.update(_under_pictures(drawing))
    with without(picture.handle for picture in drawing.pictures):
        glance = render_part(pdf_page, page, 1)
    for piece in _blank_looking(pieces, glance.pixels, glance.width):
        doubtful.update(filter(None, map(characters.object, range(piece.start, piece.end))))
    return doubtful & drawing.texts.keys()


def _over_one_another(page: Page, drawing: Drawing, characters: Characters, pieces: list[Piece]) -> Iterable[Handle]:
    """Texts that overlap, but for one that only stands in a gap of the other, as a figure after a far dollar sign."""
    pairs = list(_overlaps(drawing.texts, page.turn))
    words: dict[Style | None, list[Piece]] = defaultdict(list)
    for piece in pieces if pairs else ():
        words[piece.style].append(piece)
    for pair in pairs:
        first, second = (words[characters.styles.get(handle)] for handle in pair)
        if not first or not second or any(_touch(one.word, other.word) for one in first for other in second):
            yield from pair


def _touch(one: Word, other: Word) -> bool:
    return one.left < other.right and other.left < one.right


def _under_pictures(drawing: Drawing) -> Iterable[Handle]:
    covers = [(picture.box, count) for picture, count in zip(drawing.pictures, drawing.texts_before) if count]
    if len(covers) > _TILES:
        covers = [(around(box for box, _ in covers), covers[-1][1])]
    texts = list(drawing.texts.items())
    for (left, bottom, right, top), count in covers:
        yield from (h for h, b in texts[:count] if b[0] < right and b[2] > left and b[1] < top and b[3] > bottom)


def _blank_looking(pieces: list[Piece], pixels: Any, width: int) -> Iterable[Piece]:
    """The words through which no row of pixels has the many shades that letters give, and a ruled line does not."""
    for piece in pieces:
        assert piece.word.box
        left, top, right, bottom = piece.word.box
        start, length = int(left) if left > 0 else 0, int(right - left) + 1
        middle = int((1.0 - _SMALL_LETTERS) * top + _SMALL_LETTERS * bottom) * width + start
        found = len(set(pixels[middle : middle + length].translate(_SHADES)))
        if found >= _MANY_SHADES or (found > 1 and piece.end - piece.start <= 2):
            continue
        rows, shades = [middle + width, middle - width], _MANY_SHADES
        if len(set(piece.word.text)) <= 2:  # a leader or a lone mark: anywhere in its box, and as plain as a line
            rows += range(max(int(top) + 1, 0) * width + start, int(bottom) * width, width)
            shades = 2
        if all(len(set(pixels[row : row + length].translate(_SHADES))) < shades for row in rows):
            yield piece


def hidden_characters(sight: Sight, characters: Characters, pieces: list[Piece]) -> set[int]:
    """Those of which nothing shows, or only the sliver that a cell's edge leaves of a wrapped line."""
    # Printer drivers draw a line twice where it crosses two clipped bands, and PDFium reads only the first.
    unread = [handle for handle in sight.boxes if handle not in characters.styles and sight.shows(handle)]
    styles = {characters.styles.get(handle) for handle in sight.boxes}
    hidden = set()
    for piece in pieces:
        for index in range(piece.start, piece.end) if piece.style in styles or piece.mixed else ():
            handle, ink = characters.object(index), characters.ink(index)
            if handle and not sight.shows(handle, ink, _SLIVER):
                copies = (other for other in unread if shared_area(sight.boxes[other], ink))
                if not any(sight.shows(copy, ink, _SLIVER) for copy in copies):
                    hidden.add(index)
    return {index for index in hidden if not _is_only_misplaced(index, hidden, sight, characters)}


def _is_only_misplaced(index: int, hidden: set[int], sight: Sight, characters: Characters) -> bool:
    """Whether a character, in text that shows before and after it, shows too, though not where it was measured."""
    handle = characters.object(index)
    following = index + 1 + characters.text[index + 1 : index + 2].isspace()
    if not handle or index - 1 in hidden or following in hidden or characters.object(following) != handle:
        return False
    room = characters.misplaced_ink(index, handle)
    return room is not None and sight.shows(handle, room, _SLIVER)
