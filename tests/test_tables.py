"""One table, as people save it."""

import pytest

from gstat_py.errors import GstatError
from gstat_py.formats.points.point_table import Request
from gstat_py.formats.points.tables import read_table
from gstat_py.formats.text import decode

VALUES = [1533.25, 7.5, 960.0, 12.125, 4.0]
CSV = "site,east,zinc\n" + "".join(f"Sé{k},{k}.5,{value}\n" for k, value in enumerate(VALUES))


def read(content, columns=(2, 3)):
    warnings = []
    content = content if isinstance(content, bytes) else content.encode()
    table = read_table(decode(content), "t.csv", Request(columns), warnings.append)
    return table.numbers[columns[-1]].tolist(), warnings


@pytest.mark.parametrize("columns", [(2, 3), ("East", "zinc")])
@pytest.mark.parametrize(
    "content",
    [
        *(CSV.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(CSV.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n")),
        *(CSV.replace(",", separator).replace(".", ",") for separator in ";\t"),
        "Soil survey,,\n,,\n" + CSV + ",,\n",
        CSV.replace("Sé1", '"near the mill, north"'),
    ],
)
def test_it_reads_like_the_clean_one(content, columns):
    assert read(content, columns) == (VALUES, [])


def test_rows_labelled_as_totals_are_left_out_with_a_warning():
    values, warnings = read(CSV + "Total,12.5,2516.875\nMean,2.5,503.375\n")
    assert (values, [warning[:7] for warning in warnings]) == (VALUES, ["t.csv:7", "t.csv:8"])


def test_a_class_called_average_is_data():
    assert read(CSV.replace("Sé1", "average").replace("Sé4", "average")) == (VALUES, [])


def test_a_row_of_sums_without_a_label_gets_a_warning():
    (warning,) = read(CSV + ",12.5,2516.875\n")[1]
    assert "t.csv:7: this record is the sum" in warning


def test_thousands_separators_in_the_first_record_do_not_make_it_a_title():
    with pytest.raises(GstatError, match=r"t\.csv:2: .*thousands separators"):
        read(CSV.replace("0.5,1533.25", '"1,000.5","1,533.25"'))


LONG = "site,east,zinc\n" + "".join(f"plot {k},{k},{k / 4}\n" for k in range(300))
QUARTERS = [k / 4 for k in range(300)]


@pytest.mark.parametrize(
    ("content", "last"),
    [
        (LONG, []),
        (LONG.replace(",", "\t"), []),
        (LONG.replace("plot ", "p").replace(",", " ") + "p 1 2 remark\n", [2]),
        (LONG + '"a, b",1,2\n', [2]),
        (LONG + "a,1,\n", [float("nan")]),
        (LONG + "Total,1,2\n", []),
    ],
)
def test_a_long_table_reads_like_a_short_one(content, last):
    assert read(content)[0] == pytest.approx(QUARTERS + last, nan_ok=True)


@pytest.mark.parametrize("record", ["a,b,1,2", "a,1,inf", "a,1,1_0", "a,1", "a,1,2 3", "a,1,٣"])
def test_a_bad_record_far_down_is_found(record):
    with pytest.raises(GstatError, match=r"t\.csv:302"):
        read(LONG + record)
