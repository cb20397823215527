"""How much memory a workbook would take, found before it is read."""

from __future__ import annotations

import re
import zipfile
from xml.parsers import expat

from gstat_py.errors import TooLargeError, quoted

MOST_BYTES = 500 * 2**20  # unpacked; a million rows of ten numbers take about 400 MB
MOST_CELLS = 20_000_000  # from A1 to the last filled row and column, since all of them are held

_TAG = rb"<(?:\w+:)?"
_FILLED_CELL = re.compile(_TAG + rb"""c\s[^>]*?\br\s*=\s*["']\$?([A-Za-z]+)\$?(\d+)[^>]*(?<!/)>""")
_CELL_WITHOUT_PLACE = re.compile(_TAG + rb"c(?=[\s>/])(?![^>]*\br\s*=)")
_CELL = re.compile(_TAG + rb"c[\s>/]")
_ROW = re.compile(_TAG + rb"row\b([^>]*)>")
_ROW_NUMBER = re.compile(rb"""\br\s*=\s*["'](\d+)""")


def check_size(archive: zipfile.ZipFile, file: str) -> None:
    """Refuse a workbook that is too large. Reading it all also shows whether it is damaged."""
    size = sum(member.file_size for member in archive.infolist())
    _check_bytes(size, file)
    for member in archive.infolist():
        content = archive.read(member)  # no more than the member declares
        if member.filename == "content.xml":
            _OpenDocumentSize(file).scan(content)
        elif b"sheetData" in content:
            _check_range(*_range_of_sheet(content), file)


def _check_bytes(size: int, file: str) -> None:
    if size > MOST_BYTES:
        raise TooLargeError(
            f"{quoted(file)} unpacks to more than {MOST_BYTES >> 20} MB, the limit for a workbook; "
            "save the sheet as CSV"
        )


def _check_range(rows: int, columns: int, file: str) -> None:
    if rows * columns > MOST_CELLS:
        raise TooLargeError(
            f"a sheet of {quoted(file)} reaches over {rows} rows and {columns} columns, and the "
            f"limit for a workbook is {MOST_CELLS // 10**6} million cells; delete stray cells far "
            "from the table, or save the sheet as CSV"
        )


def _range_of_sheet(content: bytes) -> tuple[int, int]:
    """The last row and column of an .xlsx sheet that are filled."""
    letters = set()
    rows = 0
    for cell in _FILLED_CELL.finditer(content):
        letters.add(cell[1])
        rows = max(rows, int(cell[2]))
    columns = max(map(_column_number, letters), default=0)
    if _CELL_WITHOUT_PLACE.search(content):  # it follows the cell before it
        parts = _ROW.split(content)
        numbers = [_ROW_NUMBER.search(attributes) for attributes in parts[1::2]]
        rows = max([rows, *(int(number[1]) for number in numbers if number)]) + numbers.count(None)
        columns += max(len(_CELL.findall(cells)) for cells in parts[::2])
    return rows, columns


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:10].upper():
        number = 26 * number + letter - ord("A") + 1
    return number


class _OpenDocumentSize:
    """Follows an .ods file, in which a count stands for repeated rows, cells and blanks."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.row = 0  # the last that was begun, with its repeats
        self.column = 0
        self.row_repeats = 1
        self.cell_repeats = 1
        self.widest = 0
        self.characters = 0

    def scan(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = lambda text: self._add_text(len(text))
        parser.Parse(content, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self.cell_repeats = _count(attributes, "table:number-columns-repeated")
            self.column += self.cell_repeats
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self.widest = max(self.widest, self.column)
                _check_range(self.row, self.widest, self.file)
                self._add_text(len(attributes.get("office:string-value", "")))
        elif tag == "table:table-row":
            self.row_repeats = _count(attributes, "table:number-rows-repeated")
            self.row += self.row_repeats
            self.column = 0
        elif tag == "table:table":
            self.row = 0
            self.widest = 0
        elif tag == "text:s":
            self._add_text(_count(attributes, "text:c"))

    def _add_text(self, length: int) -> None:
        self.characters += length * self.row_repeats * self.cell_repeats
        _check_bytes(self.characters, self.file)


def _count(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes.get(name, 1)))
