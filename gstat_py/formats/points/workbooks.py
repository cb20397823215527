"""The sheets of .xlsx, .xls and .ods workbooks, read by the rules for spreadsheets."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from gstat_py.errors import GstatError, NotAllowedError, ReadError, did_you_mean, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.points.columns import listed
from gstat_py.formats.points.dialects import CELLS, Rows
from gstat_py.formats.points.layout import lay_out, without_other_rows
from gstat_py.formats.points.numbers import MAY_BE_THOUSANDS, StoredNumber
from gstat_py.formats.points.point_table import PointSource, PointTable, Request
from gstat_py.formats.points.tables import Conversions, table_of
from gstat_py.formats.points.words import is_error_value, is_number, name_key
from gstat_py.messages import option

KIND = "workbook"
_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # also that of a workbook with a password
_PARTS = (
    b"xl/workbook.xml",
    b"application/vnd.oasis.opendocument.spreadsheet",
    "Workbook\0".encode("utf-16-le"),
)
_EXACT_INTEGERS = 2.0**53


def find_points(path: Path, files: Files) -> PointSource | None:
    """The workbook, if the file is one."""
    if not os.path.isfile(path) or not files.read_path(path, 4).startswith((_ZIP, _OLD_OFFICE)):
        return None
    return source_of(files.read_path(path), str(path))


def source_of(content: bytes, file: str) -> PointSource | None:
    """The workbook, if these bytes are one or the name says that they should be."""
    is_named = file.lower().endswith(_SUFFIXES)
    if content.startswith((_ZIP, _OLD_OFFICE)) and (is_named or any(p in content for p in _PARTS)):
        return PointSource(_Workbook(content, file).read)
    return None


class _Workbook:
    """Each sheet is unpacked once, when it is first needed."""

    def __init__(self, content: bytes, file: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        from gstat_py.formats.points.workbook_limits import check_archive, check_old_workbook

        self._file = file
        self._rows: dict[str, Rows] = {}
        self._converted: Conversions = {}
        with _unpacking(file):
            check = check_archive if content.startswith(_ZIP) else check_old_workbook
            check(content, file)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self._sheets = [sheet.name for sheet in sheets]
        self._visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def read(self, request: Request) -> PointTable:
        sheet = self._only_sheet() if request.layer is None else self._named_sheet(request.layer)
        rows = self._rows_of(sheet)
        if not rows.fields:
            raise ReadError(f"{quoted(self._file)}: its sheet {quoted(sheet)} is empty")
        table = table_of(without_other_rows(lay_out(rows, request)), self._converted)
        return replace(table, kind=KIND, notes=(f"sheet: {quoted(sheet)}", *table.notes))

    def _only_sheet(self) -> str:
        filled = [sheet for sheet in self._visible if self._rows_of(sheet).fields]
        filled = filled or [sheet for sheet in self._sheets if self._rows_of(sheet).fields]
        if not filled:
            raise ReadError(f"{quoted(self._file)}: it is empty")
        if len(filled) > 1:  # a sheet of notes holds no data
            filled = [sheet for sheet in filled if _has_numbers(self._rows_of(sheet))] or filled
        if len(filled) > 1:
            raise NotAllowedError(
                f"{option('layer')}: {quoted(self._file)} has data on the sheets {listed(filled)}; "
                f"name one, as in {option('layer', quoted(filled[0]))}"
            )
        return filled[0]

    def _named_sheet(self, name: str) -> str:
        alike = [sheet for sheet in self._sheets if name_key(sheet) == name_key(name)]
        if not alike:
            raise NotAllowedError(
                f"{option('layer')}: {quoted(self._file)} has no sheet {quoted(name)}, only "
                f"{listed(self._sheets)}{did_you_mean(name, self._sheets)}"
            )
        return name if name in alike else alike[0]

    def _rows_of(self, sheet: str) -> Rows:
        if sheet not in self._rows:
            with _unpacking(self._file):
                cells = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            texts = (list(map(_text, row)) for row in cells)
            kept = {line: row for line, row in enumerate(texts, 1) if not _is_blank(row)}
            self._rows[sheet] = Rows(
                file=self._file, dialect=CELLS, fields=list(kept.values()), lines=list(kept)
            )
        return self._rows[sheet]


def _text(cell: object) -> str:
    """A cell as a field, with all digits of a number. An error value arrives as an empty text."""
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < _EXACT_INTEGERS:
            return str(int(cell))
        text = repr(cell)
        return StoredNumber(text) if text[-4:-3] == "." and MAY_BE_THOUSANDS.match(text) else text
    if isinstance(cell, bool):
        return str(cell).upper()
    return str(cell).strip()


def _has_numbers(rows: Rows) -> bool:
    return any(is_number(field) for row in rows.fields for field in row)


def _is_blank(row: list[str]) -> bool:
    """Whether a row is empty, but for a comment in its first cell."""
    is_comment = row[0].startswith("#") and not is_error_value(row[0])
    return not any(row[1:] if is_comment else row)


@contextmanager
def _unpacking(file: str) -> Iterator[None]:
    from python_calamine import PasswordError

    from gstat_py.formats.points.workbook_limits import locked

    try:
        yield
    except PasswordError:
        raise locked(file) from None
    except (GstatError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic of the library's Rust code is no Exception
        raise ReadError(
            f"{quoted(file)}: the workbook is damaged or cut short ({quoted(str(error))}); copy or "
            "save it again"
        ) from None
