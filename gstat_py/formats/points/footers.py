"""Rows among and below the records that are none: totals, means and the like, and footnotes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from gstat_py.arrays import Array
from gstat_py.formats.points.dialects import Rows
from gstat_py.formats.points.headers import HEAD, Header, Shape
from gstat_py.formats.points.point_table import Request
from gstat_py.formats.points.words import is_number, plainly
from gstat_py.formats.text import NUMBER
from gstat_py.messages import Message

# Labels that hardly name a sample
_SURE_LABELS = re.compile(
    r"(?:grand |sub-? ?)?total[se]?|totaal|totalt|sums?|summ[ea]|somm[ea]|s[ou]ma|som|gesamt\w*"
    r"|(?:geo|geometric |arithmetic )?means?|averages?|avg|mittel(?:wert)?|gemiddelde?|moyenne"
    r"|m[eé]dia|promedio|m[eé]diana?|m[eé]diane|mediaan|medel\w*|średnia|průměr|keskiarvo"
    r"|st(?:an)?d?(?:ard)? ?dev\w*|standard error|stabw|standardabweichung|[eé]cart[- ]type"
    r"|minimum|maximum|variance|итого|всего|сумма|среднее|合计|总计|合計|平均值?|합계|평균"
)
# Labels that may also be a name, a state or a direction
_POSSIBLE_LABELS = re.compile(
    r"s ?[de]|std|sem|n|count|anzahl|aantal|min|max|var|cv|rsd|range|mode|iqr|mad|q[1-3]|p\d\d?"
    r"|skew\w*|kurt\w*|quartile|percentile|\d\d?"
)
_NOTE = re.compile(r'"?(?:[*†‡]+|\(\w\)|[^\W\d][\w ]*:) ?[^\W\d]')  # as `* twice` or `Source: lab`
_MOST_NOTES = 20  # lines
_MOST = 0.6  # of the columns of a total; one with values such as <5 may be summed otherwise
_FEWEST_FOR_SUMS = 5  # records; among fewer, one may be the sum of the others by chance


@dataclass(frozen=True)
class Footer:
    """The rows to leave out, by their index among all rows."""

    summaries: frozenset[int]
    footnotes: frozenset[int]
    warnings: tuple[Message, ...]


def _label(field: str) -> str:
    return " ".join(re.sub(r"[:.%=*]|\(.*\)", " ", field).lower().split())


def _is_sure(field: str) -> bool:
    return bool(_SURE_LABELS.fullmatch(_label(field)))


def is_summary_label(field: str) -> bool:
    """Whether a field is, starts with or ends in a word such as Total or Mean."""
    label = _label(field)
    words = label.split()
    return bool(words) and any(map(_SURE_LABELS.fullmatch, (label, words[0], words[-1])))


def _is_possible(field: str) -> bool:
    if is_number(field):
        return False
    return is_summary_label(field) or bool(_POSSIBLE_LABELS.fullmatch(_label(field)))


def find_footer(rows: Rows, header: Header, used: Sequence[int], request: Request) -> Footer:
    """Of a table whose columns at `used` must hold numbers."""
    return _Search(rows, header, used, request).footer()


@dataclass(frozen=True)
class _Search:
    rows: Rows
    header: Header
    used: Sequence[int]
    request: Request

    @cached_property
    def shape(self) -> Shape:
        return Shape.of(self.rows.fields[self.header.first :][:HEAD])

    def footer(self) -> Footer:
        fields = self.rows.fields
        first = self.header.first
        footnotes = set()
        labelled: list[int] = []
        end = len(fields)  # of the rows that are surely records
        while end > first + 1:
            row = fields[end - 1]
            if self._is_footnote(end - 1):
                footnotes.add(end - 1)
            elif any(map(_is_possible, row)) and len(labelled) < HEAD:
                labelled.insert(0, end - 1)
            elif not self._lacks_value(row):
                break
            end -= 1
        labels = {word for word in self.rows.words if word[:1].isalpha() and is_summary_label(word)}
        inner = [k for k in range(first, end) if not labels.isdisjoint(fields[k])] if labels else []
        summaries = self._inner_summaries(inner, end)
        are_data = bool(inner) and not summaries
        records = [k for k in range(first, end) if k not in summaries] if labelled else []
        top = next((k for k in labelled if any(map(is_summary_label, fields[k]))), end)
        records += [k for k in range(end, top) if k not in labelled and k not in footnotes]
        last, warnings = self._last_summaries(labelled, records, inner, are_data)
        summaries |= last
        if summaries and max(summaries) < end - 1 and self._sums_up_all(max(summaries), summaries):
            text = (
                f"{self.rows.place(max(summaries) + 1)}: this row and those below it "
                f"({end - 1 - max(summaries)} in all) were read as records, though they follow a "
                "total or mean of the whole table; delete them if they are no samples"
            )
            warnings.append(Message(text))
        return Footer(frozenset(summaries), frozenset(footnotes), tuple(warnings))

    def _cells(self, row: list[str]) -> list[str] | None:
        """The used fields, if they are all numbers or missing."""
        if len(row) <= max(self.used, default=0):
            return None
        cells = [row[k] for k in self.used]
        readable = all(is_number(c) or self.request.is_missing(c, True) for c in cells)
        return cells if readable else None

    def _lacks_value(self, row: list[str]) -> bool:
        cells = self._cells(row)
        return cells is not None and not all(map(is_number, cells))

    def _is_footnote(self, k: int) -> bool:
        row = self.rows.fields[k]
        numeric = len(self.shape.numeric)
        if not numeric or (self.shape.width == 1 and len(row) == 1):
            return False
        if self._cells(row) is not None:  # a record, unless it is one sentence among empty cells
            filled = [field for field in row if field]
            return len(filled) == 1 and " " in filled[0] and self._lacks_value(row)
        numbers = sum(map(is_number, row))
        if not numbers or self.shape.is_prose(row):
            return True
        if numbers < numeric and _NOTE.match(self.rows.text(self.rows.lines[k]) or row[0]):
            return numbers < 2 or self._stands_apart(k)
        return self._stands_apart(k) and not is_number(row[0]) and 2 * numbers < numeric

    def _stands_apart(self, k: int) -> bool:
        """Whether an empty line, and no record, lies between the records and this row."""
        lines = self.rows.lines
        for n in range(k, max(k - _MOST_NOTES, self.header.first), -1):
            if self._cells(self.rows.fields[n - 1]) is not None:
                return lines[k] - lines[n - 1] > k - n + 1 and lines[n - 1] - lines[n - 2] == 1
        return False

    def _inner_summaries(self, labelled: list[int], end: int) -> set[int]:
        """Subtotals, if all rows with such a label are that; else the labels are data."""
        if not labelled or 2 * len(labelled) > end - self.header.first + 1:
            return set()
        fields = self.rows.fields
        summaries = set(labelled)
        for k in labelled:  # rows such as SD or n belong to the mean that they follow
            while k + 1 < end and any(map(_is_bare_label, fields[k + 1])):
                k += 1
                summaries.add(k)
        records = [k for k in range(self.header.first, end) if k not in summaries]
        start = self.header.first
        for _, run in groupby(enumerate(sorted(summaries)), lambda pair: pair[1] - pair[0]):
            block = [k for _, k in run]
            groups = (range(start, block[0]), [k for k in records if k < block[0]], records)
            if not any(self._is_statistic(k, group, share=1) for group in groups for k in block):
                return set()
            start = block[-1] + 1
        return summaries

    def _sums_up_all(self, last: int, summaries: set[int]) -> bool:
        """Whether the only summary rows are one run, with just a few rows below it."""
        is_one_run = last - min(summaries) < len(summaries)
        return is_one_run and len(self.rows.fields) - last < last - self.header.first

    def _last_summaries(
        self, labelled: list[int], records: list[int], inner: list[int], are_data: bool
    ) -> tuple[set[int], list[Message]]:
        """Those of the last rows that sum up the others."""
        fields = self.rows.fields
        if not labelled:
            return set(), []
        # Samples called P1, P2 and so on have possible labels too.
        while labelled and self._is_numbered_sample(labelled[0]):
            records = [*records, labelled.pop(0)]
        last_group = [k for k in records if not inner or k > inner[-1]]
        for at, k in enumerate(labelled):
            cannot_be_record = self._cells(fields[k]) is None or self._lacks_value(fields[k])
            sure = any(map(_is_sure, fields[k]))
            groups = (records + labelled[:at], last_group)
            share = _MOST if sure and not are_data else 1
            has_label = sure or any(map(is_summary_label, fields[k]))
            if (cannot_be_record and has_label and not are_data) or (
                has_label and any(self._is_statistic(k, group, share) for group in groups)
            ):
                before = [n for n in labelled[:at] if self._is_short_summary(n, records)]
                return {*before, *labelled[at:]}, []
        if short := [k for k in labelled if self._is_short_summary(k, records)]:
            return set(short), []
        sure_rows = [k for k in labelled if any(map(_is_sure, fields[k]))]
        if are_data or not sure_rows or not self.header.is_row or len(records) < len(sure_rows):
            return set(), []
        doubtful = [k for k in labelled if k >= sure_rows[0]]
        text = (
            f"{self.rows.place(doubtful[0])}: rows labelled as a total or mean were left out "
            f"({len(doubtful)} in all), though their numbers are not those of the records; give "
            "them another label if they are samples"
        )
        return set(doubtful), [Message(text)]

    def _is_numbered_sample(self, k: int) -> bool:
        row = self.rows.fields[k]
        return not any(map(_is_bare_label, row)) and not any(map(is_summary_label, row))

    def _is_short_summary(self, k: int, records: list[int]) -> bool:
        """A row such as Min or n, with the numbers to prove it, where no record has that label."""
        labels = set(filter(_is_bare_label, self.rows.fields[k]))
        if not labels or any(not labels.isdisjoint(self.rows.fields[n]) for n in records[:HEAD]):
            return False
        used = (field for n, field in enumerate(self.rows.fields[k]) if n in self.used)
        is_mistyped = any(field[:1].isdigit() and not is_number(field) for field in used)
        if is_mistyped or self._is_uneven_record(k, records):
            return False
        return self._is_statistic(k, records, share=1)

    def _is_uneven_record(self, k: int, records: list[int]) -> bool:
        """Whether a row has a field too few or many, and most of its numbers sum up no column."""
        fields = self.rows.fields
        numbers = list(filter(is_number, fields[k]))
        if abs(len(fields[k]) - self.shape.width) != 1 or len(numbers) < 2:
            return False
        columns = (self._column(position, records) for position in self.shape.numeric)
        known = np.concatenate([[], *(_statistics(column) for column in columns if len(column))])
        matches = [bool(_round_to(known, word).any()) for word in numbers]
        return 2 * sum(matches) <= len(numbers)

    def _column(self, position: int, group: Iterable[int]) -> Array:
        """The numbers that some rows have at one position."""
        rows = (self.rows.fields[k] for k in group)
        values = np.array([_value(row[position]) for row in rows if position < len(row)])
        return values[np.isfinite(values)]

    def _is_statistic(self, k: int, group: Sequence[int], share: float) -> bool:
        """Whether this share of the used numbers of a row is one statistic of other rows."""
        fields = self.rows.fields
        if self._cells(fields[k]) is None or self._lacks_value(fields[k]):
            return True  # it is no record in any case
        matches = []
        for position in self.used:
            column = self._column(position, group)
            if not len(column):
                return False
            matches.append(_round_to(_statistics(column), fields[k][position]))
        return bool(matches) and bool((np.mean(matches, axis=0) >= share).any())


def _is_bare_label(field: str) -> bool:
    """A possible label that is not just a numbered sample, as P5 may be."""
    return _is_possible(field) and not re.fullmatch(r"[pq]?\d+", field.lower())


def _value(word: str) -> float:
    word = plainly(word).replace(",", ".")
    return float(word) if NUMBER.fullmatch(word) else np.nan


def _last_digit(word: str) -> float:
    """How far rounding may have moved a number."""
    mantissa, _, exponent = plainly(word).lower().replace(",", ".").partition("e")
    power = float(exponent) if NUMBER.fullmatch(exponent) else 0
    unit = 10.0 ** min(power - len(mantissa.partition(".")[2].rstrip("0")), 300)
    return 0.51 * unit + 1e-9 * abs(_value(word))


def _round_to(values: Array, word: str) -> Array:
    """Which of the values may have been written as this word."""
    return abs(values - _value(word)) <= _last_digit(word)


def _statistics(values: Array) -> Array:
    with np.errstate(all="ignore"):
        squares = ((values - values.mean()) ** 2).sum()
        variances = squares / np.array([len(values), len(values) - 1])
        centres = [values.sum(), values.mean(), np.median(values)]
        return np.array([*centres, values.min(), values.max(), len(values), *np.sqrt(variances)])


def ends_in_sums(columns: Sequence[Array]) -> bool:
    """Whether the last record is the sum of all others, in two or more columns."""
    if len(columns) < 2 or len(columns[0]) < _FEWEST_FOR_SUMS:
        return False
    with np.errstate(all="ignore"):
        return all(abs(np.nansum(c[:-1]) - c[-1]) < 1e-6 * abs(c[-1]) for c in columns)
