"""A formula that the user declares, for a filing that does not print it."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Check:
    """A formula that must hold in an exhibit, on a page, or on that page of that exhibit.

    >>> print(Check("(3) = (1) x (2)", exhibit="Exhibit 7"))
    the check "(3) = (1) x (2)" for Exhibit 7
    """

    formula: str
    _: KW_ONLY
    exhibit: str | None = None
    page: int | None = None  # the file's own, from 1

    def __post_init__(self) -> None:
        if not isinstance(self.formula, str) or "=" not in self.formula:
            raise ValueError('a check needs a formula in quotes, with an equals sign: "(3) = (1) x (2)"')
        if self.exhibit is None and self.page is None:
            raise ValueError("a check needs an exhibit or a page")
        if self.exhibit is not None and not (isinstance(self.exhibit, str) and self.exhibit.strip()):
            raise ValueError('a check\'s exhibit must be a name in quotes: "Exhibit 7"')
        if self.page is not None and (type(self.page) is not int or self.page < 1):
            raise ValueError("a check's page must be a whole number from 1, without quotes")

    @property
    def where(self) -> str:
        return ", ".join(filter(None, (self.exhibit, f"page {self.page}" if self.page else None)))

    def __str__(self) -> str:
        return f'the check "{self.formula}" for {self.where}'
