"""One table in random dialects, damaged or not: the same numbers, or a message with the line."""

import random
import re
from dataclasses import dataclass
from statistics import fmean

import numpy as np
import pytest

from gstat_py.errors import GstatError
from gstat_py.formats.points.point_table import Request
from gstat_py.formats.points.tables import TextTable
from gstat_py.formats.text import decode

NUMERIC = ["east", "north", "zinc", "copper"]
WANTED = NUMERIC[:3]
SITES = ["Ash", "Plot 7", "Mühle, north", "P5", 'core 6"', "o'clock", "Max", "12"]
FAULTS = ["short", "long", "word", "limit", "thousands", "comma", "hash", "ditto", "joined"]
MISSING = ["NA", "na", "NaN", "N/A", "null", "#DIV/0!", "#N/A"]


@dataclass
class Dialect:
    separator: str
    decimal: str
    header: str
    columns: list[str]
    quote_all: bool
    notation: str
    missing: str

    def number(self, value):
        if value is None:
            return self.missing
        text = repr(value)
        if self.notation in "eD":
            text = f"{value:.8e}".replace("e", self.notation)
        if self.notation == "minus":
            text = text.replace("-", "\u2212")
        return text.replace(".", self.decimal)

    def line(self, fields):
        needs_quotes = r'[\s,"]' if self.separator[0] == " " else f'[{self.separator[0]}"]'
        return self.separator.join(
            '"' + field.replace('"', '""') + '"'
            if self.quote_all or re.search(needs_quotes, field)
            else field
            for field in fields
        )


def random_dialect(rng):
    separator = rng.choice([",", ", ", ";", "\t", " ", "   "])
    header = rng.choice(["row", "row", "units", "hash", "none", "geoeas", "R"])
    has_row = header in ("row", "units")
    commas = separator == ";" or (has_row and separator in ",\t")
    columns = NUMERIC + rng.sample(["site", "soil"], rng.randint(0, 2))
    if rng.random() < 0.5:
        rng.shuffle(columns)
    if has_row and separator in ",;\t" and rng.random() < 0.2:
        columns.insert(rng.randint(1, len(columns)), "")
    decimal = rng.choice(".,") if commas else "."
    missing = rng.choice(MISSING + [""] * 4 * (has_row and separator in ",;\t"))
    if separator[0] == " " and missing[:1] == "#" and columns[0] in NUMERIC:
        missing = "NA"  # at the start of a line and before a word, it may be a comment
    return Dialect(
        separator=separator,
        decimal=decimal,
        header=header,
        columns=["row", *columns] if header == "R" else columns,
        quote_all=has_row and rng.random() < 0.2,
        notation=rng.choice(["plain", "plain", "minus", "e", "D" if decimal == "." else "e"]),
        missing=missing,
    )


def random_records(rng):
    digits = rng.choice([None, 2, 2])
    gaps = rng.choice([0, 0, 0.15])  # the share of missing values
    return [
        {
            "east": round(rng.uniform(178_000, 182_000), digits),
            "north": round(rng.uniform(-900, 900), digits),
            "zinc": None if rng.random() < gaps else round(rng.uniform(1000, 2000), digits),
            "copper": None if rng.random() < gaps else round(rng.uniform(10, 99), 1),
            "site": rng.choice(SITES),
            "soil": rng.choice(["clay", "sand"]),
            "row": str(k + 1),
            "": "",
        }
        for k in range(rng.choice([6, 9, 20, 20, 450]))
    ]


def lines_above(rng, dialect):
    names = dialect.columns
    if dialect.header == "geoeas":
        return ["Soil survey", f"{len(names)}{rng.choice(['', ' 50 50 1'])}", *names]
    titles = rng.choice([[], [], ["Survey of the north field", ""], ["# exported on 3 May"]])
    if dialect.header == "none":
        return titles
    if dialect.header == "hash":
        return [*titles, rng.choice(["#", "# "]) + dialect.line(names)]
    if dialect.header == "R":
        return [dialect.separator.join(f'"{name}"' for name in names[1:])]
    units = ["m" if name in NUMERIC else "-" * bool(name) for name in names]
    return [*titles, dialect.line(names), *[dialect.line(units)] * (dialect.header == "units")]


def fields_of(record, dialect):
    return [dialect.number(record[c]) if c in NUMERIC else record[c] for c in dialect.columns]


def line_of(fields, dialect):
    if dialect.header == "R":
        return f'"{fields[0]}"{dialect.separator}{dialect.line(fields[1:])}'
    return dialect.line(fields)


def damaged(fields, fault, dialect):
    """The line of a record with one fault, or None if it cannot have that one."""
    at = dialect.columns.index("zinc")
    words = {"word": "12O4", "limit": "<5", "thousands": "1'204'000", "comma": "1204@5"}
    if fault == "short":
        del fields[at]
    elif fault == "long":
        fields.insert(at, "7")
    elif fault == "joined":  # a line end was lost
        fields += fields
    elif fault in words:
        fields[at] = words[fault]
    elif dialect.columns[0] != "site" or dialect.quote_all:
        return None
    elif fault == "hash":
        fields[0] = "#3"
    else:
        fields[0] = "~"
    if fault == "comma" and (dialect.separator in ";\t" or dialect.quote_all):
        return None
    return line_of(fields, dialect).replace("@", ",").replace("~", '"')


def lines_below(rng, records, dialect):
    below = []
    if dialect.header in ("row", "units") and "site" in dialect.columns and rng.random() < 0.4:
        means = {c: round(fmean(r[c] for r in records if r[c] is not None), 2) for c in NUMERIC}
        blank = "-" if dialect.separator[0] == " " else ""
        below.append(
            dialect.line(fields_of(means | {"site": "Mean", "soil": blank, "": ""}, dialect))
        )
    return below + rng.choice([[], [], ["", "Analysed by ICP-MS"], ["", ""]])


def outcome(seed, fault):
    """The file, its records, the damaged line, and what was read: a table or an error."""
    rng = random.Random(seed)
    dialect = random_dialect(rng)
    records = random_records(rng)
    lines = lines_above(rng, dialect)
    target = rng.choice([0, len(records) - 1, rng.randrange(len(records))])
    damaged_line = None
    for k, record in enumerate(records):
        line = line_of(fields_of(record, dialect), dialect)
        if fault and k == target and (bad := damaged(fields_of(record, dialect), fault, dialect)):
            line = bad
            damaged_line = len(lines) + 1
        lines += [line, *[""] * (rng.random() < 0.01)]
    lines += lines_below(rng, records, dialect)
    encodings = ["utf-8", "utf-8-sig", "utf-16", *["cp1252"] * (dialect.notation != "minus")]
    content = rng.choice(["\n", "\r\n", "\r"]).join(lines).encode(rng.choice(encodings))
    by_name = dialect.header != "none" and rng.random() < 0.5
    columns = tuple(name if by_name else dialect.columns.index(name) + 1 for name in WANTED)
    try:
        table = TextTable(decode(content), "t").read(Request(columns))
    except GstatError as error:
        return lines, False, damaged_line, [str(error)]
    numbers = np.column_stack([table.numbers[column] for column in columns])
    read = numbers[~np.isnan(numbers).any(axis=1)].tolist()
    written = [[record[c] for c in WANTED] for record in records if record["zinc"] is not None]
    same = read == written and (fault != "joined" or damaged_line is None)
    return lines, same, damaged_line, [warning.spelt() for warning in table.warnings]


def test_a_sound_table_gives_its_numbers_and_no_warning():
    for seed in range(400):
        lines, same, _, messages = outcome(seed, fault=None)
        assert (same, messages) == (True, []), (seed, lines[:12])


@pytest.mark.parametrize("fault", FAULTS)
def test_a_damaged_table_gives_its_numbers_or_names_the_line(fault):
    for seed in range(120):
        lines, same, line, messages = outcome(seed, fault)
        named = any(message.startswith(f"t:{line}: ") for message in messages)
        assert same or named, (seed, line, messages, lines[:12])
