"""The cells of its own sheet that a formula refers to. A formula is never worked out."""

from __future__ import annotations

import re

from tieout.extract.readers.office.sheets import Area, column_letters, column_number

_CELL = r"(\$?)([A-Z]{1,3})(\$?)(\d{1,7})"
_AREA = re.compile(rf"(?<![\w!:$]){_CELL}(?::{_CELL})?(?![\w(!])")
_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'")
_ONLY_ADDS = re.compile(r"(?:SUM|AVERAGE|[-+(), ])+")


def areas(formula: str) -> list[Area]:
    """
    >>> areas("SUM(B2:$B$9) * Rates!C1:C2 + D4")
    [Area(left=2, top=2, right=2, bottom=9), Area(left=4, top=4, right=4, bottom=4)]
    """
    return [
        Area(column_number(found[2]), int(found[4]), column_number(found[6] or found[2]), int(found[8] or found[4]))
        for found in _AREA.finditer(_QUOTED.sub("", formula))
    ]


def only_adds(formula: str) -> bool:
    return _ONLY_ADDS.fullmatch(_AREA.sub("", formula)) is not None


def moved(formula: str, down: int, across: int) -> str:
    """As it reads when copied to another cell."""

    def move(cell: re.Match[str]) -> str:
        column = column_number(cell[2]) + (0 if cell[1] else across)
        return f"{cell[1]}{column_letters(max(column, 1))}{cell[3]}{int(cell[4]) + (0 if cell[3] else down)}"

    return re.sub(rf"(?<!\w){_CELL}(?![\w(!])", move, formula)
