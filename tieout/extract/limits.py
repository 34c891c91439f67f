"""What is refused. Each limit is well above any real filing, and stops a file that would exhaust the machine."""

MEGABYTE = 1024 * 1024

FILE_BYTES = 500 * MEGABYTE
TEXT_BYTES = 50 * MEGABYTE
PAGES = 10_000
PAGE_SQUARE_INCHES = 2_500
UNPACKED_BYTES = 1024 * MEGABYTE
OFFICE_UNPACKED_BYTES = 200 * MEGABYTE
XML_DEPTH = 100
XML_ELEMENTS = 12_000_000
MEMBERS = 5_000
ZIP_DEPTH = 3
SHEET_CELLS = 5_000_000
WORKBOOK_CELLS = 10_000_000
TABLE_COLUMNS = 200


class UnreadableError(Exception):
    """A file or a page cannot be read. The message gives the cause and, where there is one, the cure."""


def require(amount: float, limit: int, what: str) -> None:
    if amount > limit:
        raise UnreadableError(f"refused: {amount:,.0f} {what} is past the limit of {limit:,}")
