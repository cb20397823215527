"""Records with too few or too many fields, whose values may have moved to other columns."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from gstat_py.errors import NotRealError, ReadError, quoted
from gstat_py.formats.points.dialects import BLANKS
from gstat_py.formats.points.headers import HEAD
from gstat_py.formats.points.layout import Layout
from gstat_py.formats.points.words import COMMA_NUMBER, GROUPED_NUMBER, is_number, is_value
from gstat_py.messages import Message


def check_widths(layout: Layout) -> tuple[Message, ...]:
    """Refuse a record that cannot be right, and warn of those that may be wrong."""
    if not layout.records:
        return ()
    commas = _check_commas_between_blanks(layout)
    if min(map(len, layout.records)) < layout.needed:
        _refuse_short(layout)
    if commas:
        return commas
    has_margin = layout.header.is_row and not layout.header.names[-1]
    if has_margin:
        layout = _without_margin(layout)
    widths = Counter(map(len, layout.records))
    names = layout.header.names
    usual = widths.most_common(1)[0][0]
    if layout.header.is_row and layout.rows.delimited and not has_margin:
        _refuse_long(layout)
    if len(names) in widths:
        usual = len(names)
    elif layout.header.line and any(isinstance(column, str) for column in layout.positions):
        _check_header(layout, usual)
    if len(widths) == 1:
        return ()
    kinds = _Kinds(layout, usual, widths)
    odd = [k for k, row in enumerate(layout.records) if len(row) != usual and kinds.may_shift(row)]
    if not odd:
        return ()
    found = len(layout.records[odd[0]])
    remedy = f"write {layout.request.missing} for a missing value"
    if found > usual:
        remedy = "put quotes around a text that holds a separator, and use none inside numbers"
    others = "the header names" if names and usual == len(names) else "others have"
    text = (
        f"{layout.place(odd[0])}: this record has {found} fields where {others} {usual}, so its "
        f"values may be in the wrong columns (such records: {len(odd)}); {remedy}"
    )
    return (Message(text),)


def doubt_about_blanks(blanks: Layout, delimited: Layout) -> tuple[Message, ...]:
    """Warn of a record that is whole only because a text such as `Plot 7` was split."""
    if not all(map(all, delimited.records)):
        return ()  # the delimiters align the columns
    usual, count = Counter(map(len, delimited.records)).most_common(1)[0]
    if 2 * count <= len(delimited.records):
        return ()
    widths = dict(zip(blanks.lines, map(len, blanks.records), strict=True))
    suspects = {
        k: field
        for k, row in enumerate(delimited.records)
        if len(row) < usual == widths.get(delimited.lines[k])
        for field in filter(_is_text_of_words, row)
    }
    if not suspects:
        return ()
    k, field = next(iter(suspects.items()))
    text = (
        f"{delimited.place(k)}: {quoted(field)} was read as several fields; if it is one text, "
        "this record lacks a field, and its values may be in the wrong columns (such records: "
        f"{len(suspects)}); write {delimited.request.missing} for a missing value, and use one "
        "kind of separator"
    )
    return (Message(text),)


def _is_text_of_words(field: str) -> bool:
    words = BLANKS.split(field)
    return len(words) > 1 and not is_value(words[0])


def _without_margin(layout: Layout) -> Layout:
    """Without the empty fields that end the header, and any record that has nothing there."""
    names = layout.header.names
    end = max(layout.needed, *(k + 1 for k, name in enumerate(names) if name), 1)
    records = [row if any(row[end:]) else row[:end] for row in layout.records]
    short = [k for k, row in enumerate(layout.records) if len(row) < len(names)]
    if len(short) == 1 and not layout.records[short[0]][-1]:  # the margin has moved into it
        row = layout.records[short[0]]
        records[short[0]] = row[: max(len(row) - len(names) + end, 1)]
    if 2 * sum(len(row) > end for row in records) >= len(records):
        return layout  # a column without a name
    return replace(layout, records=records, header=replace(layout.header, names=names[:end]))


def _refuse_short(layout: Layout) -> None:
    for k, row in enumerate(layout.records):
        if len(row) >= layout.needed:
            continue
        if not any(map(is_number, row)):
            word = next(filter(None, row))
            raise NotRealError(f"{quoted(word)}: start a line of text with #", layout.place(k))
        raise ReadError(
            f"{quoted(layout.rows.file)}: this record has {len(row)} fields, and column "
            f"{layout.needed} is needed; check the column numbers, and write "
            f"{layout.request.missing} for a missing value",
            layout.place(k),
        )


def _refuse_long(layout: Layout) -> None:
    named = len(layout.header.names)
    for k, row in enumerate(layout.records):
        if len(row) > named and any(row[named:]):
            raise NotRealError(
                f"{quoted(layout.rows.dialect.delimiter.join(row))}: it has more fields than the "
                "header has names; is there a decimal comma, a thousands separator or an unquoted "
                "text in it?",
                layout.place(k),
            )


def _check_header(layout: Layout, usual: int) -> None:
    """Names cannot find their columns if no record has a field for each."""
    names = layout.header.names
    if layout.rows.delimited and usual < len(names) and not any(names[usual:]):
        return
    extra = (field for row in layout.records[:HEAD] for field in row[len(names) :])
    if usual > len(names) and not any(map(is_number, extra)):
        return  # remarks
    raise ReadError(
        f"{quoted(layout.rows.file)}: the header has {len(names)} names and this record has "
        f"{len(layout.records[0])} fields, so it is not clear which column a name means; give each "
        "column one name and each record a field for it, or choose the columns by number",
        layout.place(0),
    )


def _check_commas_between_blanks(layout: Layout) -> tuple[Message, ...]:
    """In `10,5 12 4,5` the commas separate fields for gstat, but hardly for the writer."""
    rows = layout.rows
    if rows.delimited:
        return ()
    suspects = []
    for k, line in enumerate(layout.lines):
        if "," in (text := rows.text(line)):
            words = text.split()
            fills_all = len(words) >= max(layout.needed, 2)
            if fills_all and any(map(_has_inner_comma, words[: layout.needed])):
                suspects.append(k)
    if not suspects:
        return ()
    place = layout.place(suspects[0])
    words = rows.text(place.line).split()
    word = quoted(next(filter(_has_inner_comma, words)))
    remedy = "save the file with decimal points, or with semicolons between the fields"
    if layout.header.line and len(layout.header.names) == len(words):
        raise NotRealError(
            f"{word}: between blanks a comma separates fields, so it cannot be a decimal comma or "
            f"a thousands separator; {remedy}",
            place,
        )
    text = (
        f"{place}: the comma in {word} was read as a separator, like the blanks (such records: "
        f"{len(suspects)}); if it is a decimal comma or a thousands separator, {remedy}"
    )
    return (Message(text),)


def _has_inner_comma(word: str) -> bool:
    is_one_number = COMMA_NUMBER.fullmatch(word) or GROUPED_NUMBER.fullmatch(word)
    return bool(is_one_number) and "," in word[1:]


class _Kinds:
    """Which columns hold numbers and which texts, in the records of the usual width."""

    def __init__(self, layout: Layout, width: int, widths: Counter[int]) -> None:
        self.widths = widths
        self.request = layout.request
        self.delimited = layout.rows.delimited
        sample = [row for row in layout.records if len(row) == width][: 5 * HEAD]
        self.columns = [{self._of(row[k]) for row in sample} - {None} for k in range(width)]
        self.last_fields = {row[-1] for row in sample}

    def _of(self, field: str) -> str | None:
        if self.request.is_missing(field, self.delimited):
            return None
        return "number" if is_number(field) else "text"

    def may_shift(self, row: list[str]) -> bool:
        """False if the row merely has a remark at its end, or like other rows has none."""
        for field, kinds in zip(row, self.columns, strict=False):
            if kinds and self._of(field) not in (*kinds, None):
                return True
        if len(row) < len(self.columns):
            is_alone = self.widths[len(row)] == 1
            return is_alone or any("number" in kinds for kinds in self.columns[len(row) :])
        width = len(self.columns)
        surplus = row[width]
        if surplus in self.last_fields and row[width - 1] not in self.last_fields:
            return True
        if self._of(row[width - 1]) is None and all(map(self._of, self.last_fields)):
            return True  # a missing value has moved into a column that lacks none
        numeric = sum(kinds == {"number"} for kinds in self.columns)
        values = sum(self._of(field) != "text" for field in row[width:] if field)
        if len(row) >= 2 * width - 1 and values >= numeric > 1:
            return True  # a second record, as the line end before it is lost
        if self._of(surplus) == "text":
            return any(len(kinds) > 1 for kinds in self.columns[-2:])
        return "number" in self.columns[-1]
