"""How much memory a workbook would take, found before it is read."""

from __future__ import annotations

import io
import re
import struct
import zipfile
from xml.parsers import expat

from gstat_py.errors import ReadError, TooLargeError, quoted

MOST_BYTES = 500 * 2**20  # unpacked; a million rows of ten numbers take about 400 MB
MOST_CELLS = 20_000_000  # from A1 to the last filled row and column, since all of them are held

_TAG = rb"<(?:\w+:)?"
_FILLED_CELL = re.compile(_TAG + rb"""c\s[^>]*?\br\s*=\s*["']\$?([A-Za-z]+)\$?(\d+)[^>]*(?<!/)>""")
_CELL_WITHOUT_PLACE = re.compile(_TAG + rb"c(?=[\s>/])(?![^>]*\br\s*=)")
_CELL = re.compile(_TAG + rb"c[\s>/]")
_ROW = re.compile(_TAG + rb"row\b([^>]*)>")
_ROW_NUMBER = re.compile(rb"""\br\s*=\s*["'](\d+)""")

_XLS_ROWS = 65536
_XLS_COLUMNS = 256
# The types of its records. Those of cells start with the row and the column.
_XLS_CELLS = frozenset({0x06, 0xBD, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E})
_XLS_DIMENSIONS = 0x200
_XLS_PASSWORD = 0x2F


def check_archive(packed: bytes, file: str) -> None:
    """Refuse a workbook that is too large. Reading it all also shows whether it is damaged."""
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        _check_bytes(sum(member.file_size for member in archive.infolist()), file)
        for member in archive.infolist():
            content = archive.read(member)  # no more than the member declares
            if member.filename == "content.xml":
                _OpenDocumentSize(file).scan(content)
            elif b"sheetData" in content:
                _check_range(*_range_of_sheet(content), file)


def check_old_workbook(packed: bytes, file: str) -> None:
    """An .xls sheet is within the limits, unless damage puts a cell where the format has none."""
    import olefile

    with olefile.OleFileIO(io.BytesIO(packed)) as container:
        if container.exists("EncryptedPackage"):
            raise locked(file)
        part = "Workbook" if container.exists("Workbook") else "Book"
        content = container.openstream(part).read()
        if len(content) < container.get_size(part):
            raise ValueError("a part is missing")
    at = 0
    while at + 4 <= len(content):
        kind, length = struct.unpack_from("<HH", content, at)
        if kind == _XLS_PASSWORD:
            raise locked(file)
        rows = columns = 0
        if kind in _XLS_CELLS:
            rows, columns = struct.unpack_from("<HH", content, at + 4)
        elif kind == _XLS_DIMENSIONS and length == 14:
            first_row, rows, first_column, columns = struct.unpack_from("<IIHH", content, at + 4)
            rows = max(rows, first_row)
            columns = max(columns, first_column)
        if rows > _XLS_ROWS or columns > _XLS_COLUMNS:
            raise ValueError("a cell lies outside its sheet")
        at += 4 + length


def locked(file: str) -> ReadError:
    """The error for a workbook that is encrypted."""
    return ReadError(f"{quoted(file)}: the workbook has a password; save it without one")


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
