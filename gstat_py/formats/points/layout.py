"""Where the records and the requested columns are among the rows of a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from gstat_py.errors import Place
from gstat_py.formats.points.columns import described, position_of
from gstat_py.formats.points.dialects import Rows
from gstat_py.formats.points.footers import find_footer
from gstat_py.formats.points.headers import HEAD, Header, find_header
from gstat_py.formats.points.point_table import Request
from gstat_py.formats.points.words import is_number
from gstat_py.messages import Message


@dataclass(frozen=True)
class Layout:
    """The records of a table, as fields, for one request."""

    rows: Rows
    request: Request
    header: Header
    positions: dict[int | str, int]  # of each requested column, from 0
    records: list[list[str]]
    lines: Sequence[int]
    notes: tuple[str, ...] = ()
    warnings: tuple[Message, ...] = ()

    @property
    def needed(self) -> int:
        """How many fields a record must have."""
        return max(self.positions.values(), default=-1) + 1

    @property
    def used(self) -> list[int]:
        """The positions of the columns that must hold numbers."""
        return sorted({self.positions[column] for column in self.request.numeric})

    def place(self, record: int) -> Place:
        """Where a record stands."""
        return Place(self.rows.file, self.lines[record])

    def reads(self, row: list[str]) -> bool:
        """Whether a row has all used columns, with a number or a missing value where one is due."""
        if len(row) < self.needed:
            return False
        cells = (row[self.positions[column]] for column in self.request.numeric)
        return all(is_number(cell) or self.request.is_missing(cell, True) for cell in cells)


def lay_out(rows: Rows, request: Request, geoeas_names: tuple[str, ...] | None = None) -> Layout:
    """Find the header and the requested columns. All rows below the header count as records."""
    header = find_header(rows, request) if geoeas_names is None else Header(names=geoeas_names)
    wanted = request.numeric + request.textual
    layout = Layout(
        rows=rows,
        request=request,
        header=header,
        positions={column: position_of(column, header.names, rows.file) for column in wanted},
        records=rows.fields[header.first :],
        lines=rows.lines[header.first :],
        warnings=rows.warnings + header.warnings,
    )
    return _past_empty_columns(layout, geoeas_names is not None) if rows.delimited else layout


def _past_empty_columns(layout: Layout, is_geoeas: bool) -> Layout:
    """An empty column keeps its number, unless the job shows that it counts as gstat does."""
    names = layout.header.names
    records = layout.records
    if not records or (is_geoeas and len(records[0]) <= len(names)):
        return layout
    named = set() if is_geoeas else {k for k, name in enumerate(names) if name}
    empty = [k for k, field in enumerate(records[0]) if not field and k not in named]
    empty = [k for k in empty if not any(row[k] for row in records if k < len(row))]
    filled = [k for k in range(len(records[0])) if k not in empty]
    numbered = {c: k for c, k in layout.positions.items() if is_geoeas or isinstance(c, int)}
    if not empty or max(numbered.values(), default=len(filled)) >= len(filled):
        return layout
    moved = {column: filled[k] for column, k in numbered.items() if filled[k] != k}
    if not moved:
        return layout
    closed_up = replace(layout, positions=layout.positions | moved)
    if is_geoeas:
        headings = dict(zip(filled, names, strict=False))
        spread = tuple(headings.get(k, "") for k in range(len(records[0])))
        return replace(closed_up, header=replace(layout.header, names=spread))
    delimiter = layout.rows.dialect.delimiter
    column, position = next(iter(moved.items()))
    if any(isinstance(c, int) and c - 1 in empty for c in (*numbered, *layout.request.others)):
        if not names or delimiter == "\t" or empty[0] == 0:
            return closed_up  # tabs that align, or a margin
        chosen = closed_up
        text = (
            f"column {empty[0] + 1} is empty and was not counted, so for column {column} the job "
            f"reads column {described(position, names)}; give that number, or a name"
        )
    elif names or delimiter not in "\t," or not all(map(closed_up.reads, records[:HEAD])):
        return layout
    else:
        chosen = closed_up if delimiter == "\t" else layout
        text = (
            f"column {empty[0] + 1} is empty, so column {column} may be field {column} or "
            f"{position + 1} of each line; field {chosen.positions[column] + 1} was read; add a "
            "header row to settle it"
        )
    return replace(chosen, warnings=(*layout.warnings, Message(f"{layout.place(0)}: {text}")))


def without_other_rows(layout: Layout) -> Layout:
    """Leave out summary rows, footnotes and repeated headers, and say so in the report."""
    rows = layout.rows
    header = layout.header
    footer = find_footer(rows, header, layout.used, layout.request)
    repeats: set[int] = set()
    for top in rows.fields[: header.first] if header.is_row else ():
        if top in layout.records:  # where files were joined, or pages start
            repeats |= {k for k, row in enumerate(layout.records, header.first) if row == top}
    kinds = {
        "rows of totals, means and the like": footer.summaries,
        "lines of text below the records": footer.footnotes - repeats,
        "repeated header lines": repeats,
    }
    notes = [
        f"{kind} skipped: {len(skipped)}, from line {rows.lines[min(skipped)]}"
        for kind, skipped in kinds.items()
        if skipped
    ]
    if not notes:
        return layout
    others = footer.summaries | footer.footnotes | repeats
    kept = [k for k in range(header.first, len(rows.fields)) if k not in others]
    return replace(
        layout,
        records=[rows.fields[k] for k in kept],
        lines=[rows.lines[k] for k in kept],
        notes=(*layout.notes, *notes),
        warnings=layout.warnings + footer.warnings,
    )


def with_commented_records(layout: Layout) -> Layout:
    """Count the comments that would be records, and warn if their `#` may be part of a label."""
    rows = layout.rows
    width = len(layout.records[0]) if layout.records else len(layout.header.names)
    start = layout.header.line
    labels = []
    count = 0
    for line, text in rows.comments.items():
        row = rows.dialect.split(text[1:])
        is_record = len(row) == (width or len(row)) and layout.used and layout.reads(row)
        if line > start and is_record and any(is_number(row[k]) for k in layout.used):
            count += 1
            if 0 not in layout.used and not text.startswith("# "):
                labels.append(line)
    if not count:
        return layout
    layout = replace(layout, notes=(*layout.notes, f"records skipped as comments: {count}"))
    if not labels:
        return layout
    text = (
        f"{Place(rows.file, labels[0])}: records that start with # were skipped as comments "
        f"({len(labels)} in all); put quotes around a label that starts with #, or a blank after "
        "the # of a comment"
    )
    return replace(layout, warnings=(*layout.warnings, Message(text)))
