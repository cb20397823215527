"""One table, as people save it."""

import shutil
import subprocess
from unittest import mock

import numpy as np
import pytest

from gstat_py.errors import GstatError
from gstat_py.formats.points import tables
from gstat_py.formats.points.point_table import Request
from gstat_py.formats.points.tables import TextTable
from gstat_py.formats.table_writer import OutputColumn, plain_header, table_rows
from gstat_py.formats.text import decode

VALUES = [1533.25, 7.5, 960.0, 12.125, 4.0]
CSV = "site,east,zinc\n" + "".join(f"Sé{k},{k}.5,{value}\n" for k, value in enumerate(VALUES))


def table(content, columns=(2, 3), **options):
    content = content if isinstance(content, bytes) else content.encode()
    return TextTable(decode(content), "t.csv").read(Request(columns, **options))


def read(content, columns=(2, 3), **options):
    """The last of the columns, and the warnings."""
    result = table(content, columns, **options)
    return result.numbers[columns[-1]].tolist(), [warning.spelt() for warning in result.warnings]


def complaint(content, columns=(2, 3), **options):
    """The error, or else the only warning."""
    try:
        (warning,) = read(content, columns, **options)[1]
    except GstatError as error:
        return str(error)
    return warning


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


def test_a_name_needs_no_unit():
    with_units = CSV.replace("east,zinc", "East [m],Zinc (mg/kg)")
    assert read(with_units, ("east", "zinc")) == (VALUES, [])
    assert read(with_units.replace("East [m]", "zinc"), ("zinc",))[0] == [0.5, 1.5, 2.5, 3.5, 4.5]
    assert "2 columns of that name" in complaint(with_units.replace("East", "Zinc"), ("zinc",))


@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize(
    "below",
    [
        "Total,12.5,2516.875\nMean,2.5,503.375\n",
        "n,5,5\nMin,0.5,4\nMax,4.5,1533.25\nMedian,2.5,12.1\nSD,1.58,708.2\nCV%,63,141\n",
        "Mittelwert,2.5,503.4\n\nAnalysed by ICP-MS on 3 May 2020\n* wet sample\n",
        "Min,0.5,4\nMax,4.5,1533.25\n",
        "\nSummary\nsite,east,zinc\nAverage:,2.5,503\n",
        "Total,,2516.875\n",
        "END\n",
    ],
)
def test_summary_rows_and_footnotes_are_skipped_and_reported(below, separator):
    content = (CSV + below).replace(",", separator)
    assert read(content) == (VALUES, [])
    assert "skipped" in table(content).notes[0]


def test_subtotals_between_the_records_are_skipped():
    content = CSV.replace("Sé2", "North Total,2,1540.75\nSé2") + "South Total,10.5,976.125\n"
    assert read(content + "Grand Total,12.5,2516.875\n") == (VALUES, [])


def test_a_total_that_does_not_add_up_is_left_out_with_a_warning():
    values, (warning,) = read(CSV + "Total,1,2\n")
    assert values == VALUES
    assert warning.startswith("t.csv:7: rows labelled as a total")


@pytest.mark.parametrize("label", ["Max", "SD", "N", "P95", "Mean Creek"])
def test_a_last_sample_may_be_called_like_a_statistic(label):
    assert read(CSV.replace("Sé4", label)) == (VALUES, [])


def test_a_class_called_average_is_data():
    assert read(CSV.replace("Sé1", "average").replace("Sé4", "average")) == (VALUES, [])


def test_a_row_of_sums_without_a_label_gets_a_warning():
    (warning,) = read(CSV + ",12.5,2516.875\n")[1]
    assert "t.csv:7: this record is the sum" in warning


def test_thousands_separators_in_the_first_record_do_not_make_it_a_title():
    with pytest.raises(GstatError, match=r"t\.csv:2: .*thousands separators"):
        read(CSV.replace("0.5,1533.25", '"1,000.5","1,533.25"'))


LONG = "site,east,zinc\n" + "".join(f"plot {k},{k},{k / 4}\n" for k in range(500))
QUARTERS = [k / 4 for k in range(500)]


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
    with pytest.raises(GstatError, match=r"t\.csv:502"):
        read(LONG + record)


def test_a_subtotal_far_down_is_found():
    mean = f"Mean,249.5,{sum(QUARTERS) / 500}\n"
    assert read(LONG + mean + LONG.partition("\n")[2] * 2) == (QUARTERS * 3, [])


def test_a_long_table_is_parsed_once_for_all_variables(monkeypatch):
    calls = []
    load = np.loadtxt
    monkeypatch.setattr(np, "loadtxt", lambda *a, **k: calls.append(1) or load(*a, **k))
    source = TextTable("x,y,a,b\n" + "".join(f"{k},1,{2 * k},{3 * k}\n" for k in range(999)), "t")
    for name, factor in (("a", 2), ("b", 3)):
        result = source.read(Request(("x", "y", name), others=("a", "b")))
        assert result.numbers[name].tolist() == list(range(0, 999 * factor, factor))
    assert len(calls) == 1


ROWS = "10.5 12 4.5\n42 18.25 7.25\n25 55 3\n"
ZINC = [4.5, 7.25, 3]
COMMAS = ROWS.replace(" ", ",")


def prefixed(labels, rows=ROWS):
    return "".join(a + b for a, b in zip(labels, rows.splitlines(True), strict=True))


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("# made by numpy\n# x y zn\n" + ROWS, (1, 2, 3)),
        ("#x,y,zn\n" + COMMAS, (1, 2, 3)),
        ("# x y zn\n" + COMMAS, (1, 2, 3)),
        ("#,x,y,zn\n" + prefixed(["1,", "2,", "3,"], COMMAS), (2, 3, 4)),
        ('"x" "y" "zn"\n' + prefixed(['"7" ', '"2" ', '"a b" ']), (2, 3, 4)),
        ('"x","y","zn"\n' + prefixed(['"1",', '"2",', '"3",'], COMMAS), (2, 3, 4)),
        ("x y zn\n" + prefixed(["1 ", "2 ", "3 "]), (2, 3, 4)),
        (",x,y,zn\n" + prefixed(["0,", "1,", "2,"], COMMAS), (2, 3, 4)),
        ("x,y,,zn\n10.5,12,,4.5\n42,18.25,,7.25\n25,55,,3\n", (1, 2, 4)),
        (",x,y,zn\n" + prefixed(",,,", COMMAS), (1, 2, 3)),
        (("x y zn\n" + ROWS).replace(" ", "\t\t"), (1, 2, 3)),
        (
            "site\t\tx\ty\tzn\n"
            + prefixed(["a\t\t", "longname\t", "c\t\t"], ROWS.replace(" ", "\t")),
            (2, 3, 4),
        ),
        ("Samples:,3\nYear,2019\n\nx,y,zn\n" + COMMAS, (1, 2, 3)),
        ("Survey of 3 plots in the year 2019\nx y zn\n--- --- ---\n" + ROWS, (1, 2, 3)),
        ("Place,,Metals\nx,y,zn\nm,m,mg/kg\n" + COMMAS, (1, 2, 3)),
        ("sep=;\nx;y;zn\n" + ROWS.replace(" ", ";"), (1, 2, 3)),
        ("x|y|zn\n" + ROWS.replace(" ", "|"), (1, 2, 3)),
        ("x,y,zn\n" + COMMAS.replace("42", "x,y,zn\n42"), (1, 2, 3)),
        ("title\n 3  50 50 1 .5 .5\nx\ny\nzn\n" + ROWS, (1, 2, 3)),
        ("title\n3 variables\nx\ny\nzn\n" + ROWS, (1, 2, 3)),
        ("title,,\n3,,\nx,,\ny,,\nzn,,\n" + COMMAS, (1, 2, 3)),
        ("site x y zn\n" + prefixed(["1 ", "B ", "C "]), (2, 3, 4)),
        (
            "x y zn\n" + ROWS.replace("4.5", "0.45D+01").replace("7.25", "\uff17.\uff12\uff15"),
            (1, 2, 3),
        ),
        ("x y zn\n" + ROWS.replace("4.5", "4.5 wet soil"), (1, 2, 3)),
        ("x,y,zn,note\n" + COMMAS.replace("4.5", "4.5,wet"), (1, 2, 3)),
        ("x y zn\n" + ROWS.replace("42", "#1 2 3\n42"), (1, 2, 3)),
        *(
            (f"x,y,zn,note\n10.5,12,4.5,{note}\n42,18.25,7.25,ok\n25,55,3,\n", (1, 2, 3))
            for note in (
                '"wet" soil',
                '6" core',
                '"open',
                '"a\n\n# b, c, d, e\nf"',
                '"6\\" a, top"',
            )
        ),
    ],
)
def test_what_has_one_meaning_is_read_by_number_and_by_name(content, columns):
    for wanted in (columns, ("x", "y", "zn")):
        result = table(content, wanted)
        assert [result.names[result.positions[c]] for c in wanted] == ["x", "y", "zn"]
        assert result.numbers[wanted[0]].tolist() == [10.5, 42, 25]
        assert read(content, wanted) == (ZINC, [])


@pytest.mark.parametrize("header", ["x,y,2019", "East,North,0.5", "0,1,2", "#x,y,2019"])
def test_names_may_be_numbers(header):
    content = header + "\n10.5,12.0,4.5\n42.0,18.25,7.25\n25.0,55.0,3.0\n"
    assert read(content, (1, 2, 3)) == (ZINC, [])
    assert read(content, tuple(header.split(","))) == (ZINC, [])


def test_units_are_kept():
    result = table("x,y,zn\n(m),m,mg/kg\n" + COMMAS, (1, 2, 3))
    assert (result.names, result.units) == (("x", "y", "zn"), ("m", "m", "mg/kg"))
    assert table("x (m) y (m) zn [ppm]\n" + ROWS, ("x (m)",)).names[2] == "zn [ppm]"


@pytest.mark.parametrize("word", ["n/a", "Null", "na", "<NA>", ".", "#DIV/0!", "#WERT!", "Err:502"])
def test_missing_words_and_error_values_are_missing(word):
    result = table(f"x,y,zn\n{word},1,2\n{COMMAS}", (1, 2, 3))
    assert np.isnan(result.numbers[1]).tolist() == [True, False, False, False]
    assert len(result.notes) == (word[0] in "#E")


@pytest.mark.parametrize(
    "content",
    [
        "x,y,zn\n1,2,<9\n3,4,< 14.5\n5,6,3",
        "1 2 <9\n3 4 < 14.5\n5 6 3",
        "x;y;zn\n1;2;≤9\n3;4;<14,5\n5;6;3",
    ],
)
def test_values_below_a_limit_need_a_factor(content):
    assert "detection limit; nondetect=0.5" in complaint(content, (1, 2, 3))
    assert read(content, (1, 2, 3), nondetect=0.5) == (ZINC, [])
    assert table(content, (1, 2, 3), nondetect=0.5).notes[0].endswith("that limit: 2")


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("x y zn cu\n1 2 3 4\n1 2 4\n1 2 3 4\n", 3, "3 fields"),
        ("x,y,zn,cu,note\n1,2,3,4,a\n1,2,4,b\n1,2,3,4,c\n", 3, "4 fields"),
        ("1 2 3 4\n1 2 3 4\n1 2 4\n", 3, "3 fields"),
        ("1,2,3\n1,2,3,5\n1,2,4\n", 2, "4 fields"),
        ("t\n4\nx\ny\nzn\ncu\n1 2 4\n1 2 3 4\n", 7, "3 fields"),
        ("t\n4\nx\ny\nzn\n1 2 4\n1 2 3\n", 6, "promises 4"),
        ("x,y,zn\n1,2,3,5\n7,2,4,5\n", 2, "4 fields"),
        ("x,y,zn\n1,2,3\n7,2,4,5\n", 3, "more fields"),
        ("x y zn\n10,5 12 4,5\n42 18 7\n", 2, "decimal comma"),
        ("10,5 12 4,5\n42,5 18 7,5\n", 1, "decimal comma"),
        ("x;y;zn;cd\n1;2;640;1,5\n1;2;1.022;2\n", 3, "thousands"),
        ("x;y;zn\n1;2;640\n1;2;1.022\n", 3, "thousands"),
        ("x;y;zn\n1;2;640\n1;2;1,022\n", 3, "thousands"),
        ("x;y;zn\n1;2;6.5\n1,5;2;1,022\n", 3, "thousands"),
        ("x;y;zn\n1;2;6,5\n1;2;1.022\n", 3, "thousands"),
        ("x;y;zn\n1;2;6,5\n1;2;1 022,5\n", 3, "thousands"),
        ('x,y,zn,crop\n1,2,3,"\n1,2,3,"\n', 2, "quote"),
        ("x,y,zn\n1,2,n.d.\n1,2,3\n", 2, "detection"),
        ("x,y,zn\n1,2,3\n1,2,>99\n", 3, "above the range"),
        ("x,y,zn\n1,2,3\n1,2,2020-05-01\n", 3, "date"),
        ("1 2 3\n1 2 ******\n", 2, "wider"),
        ("1O 2 3\n1 2 3\n1 2 3\n", 1, "'1O'"),
        ("x,y,zn\nAsh,2,3\nBirch,2,3\n", 2, "holds text"),
        ("x,y,,zn\n1,2,,3\n", 2, "not counted"),
    ],
)
def test_what_has_two_meanings_is_named_with_its_line(content, line, cause):
    text = complaint(content, (1, 2, 3))
    assert text.startswith(f"t.csv:{line}: ")
    assert cause in text


@pytest.mark.parametrize("rest", ["", "B,25,55,3\n"])
def test_labels_that_start_with_a_hash_are_not_lost_silently(rest):
    content = "id,x,y,zn\n#1,10,12,4\n#2,42,18,7\n" + rest
    for columns in ((2, 3, 4), ("x", "y", "zn")):
        assert complaint(content, columns).startswith("t.csv:2: records that start with #")


def test_names_need_a_field_each():
    content = "Sample ID x y zn cu\nA 10 12 4 5\nB 42 18 7 8\n"
    assert "6 names and this record has 5" in complaint(content, ("x", "y", "zn"))


def test_a_last_record_with_a_word_is_no_footnote():
    assert complaint(ROWS + "1 2 trace\n", (3,)).startswith("t.csv:4: ")


LABELS = ["A,1", "two words", "#7", "o'clock", "a;b", "back\\slash", "é", "1,5"]


def written(labels):
    columns = [
        OutputColumn("x (map)", np.arange(len(labels)) + 0.5),
        OutputColumn("cov(b,a)", np.arange(len(labels)) * 2.0),
        OutputColumn("ID_3", np.array(labels, object)),
    ]
    return plain_header([column.name for column in columns]) + "".join(table_rows(columns, "NA"))


@pytest.mark.parametrize("labels", [[*LABELS, '6" core top', '"'], ["A,1", "B,2"], LABELS * 60])
@pytest.mark.parametrize("columns", [(1, 2, 3), ("x (map)", "cov(b,a)", "ID_3")])
def test_what_is_written_is_read_back(labels, columns):
    result = table(written(labels), columns[:2], textual=columns[2:])
    assert result.texts[columns[2]] == labels
    assert result.numbers[columns[1]].tolist() == list(range(0, 2 * len(labels), 2))
    assert not result.warnings


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r_reads_back_what_is_written(tmp_path):
    labels = [label for label in LABELS if label.isascii()]
    (tmp_path / "plain").write_text(written(labels))
    (tmp_path / "quotes").write_text(written(['6" core top', "b"]))
    script = "writeLines(c(read.table('plain')$V3, read.table('quotes', sep=' ')$V4))"
    done = subprocess.run(
        ["Rscript", "-e", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines() == [*labels, '6" core top', "b"]


SOILS = "".join(f"{k}0.5 {k}2 {k}.25 {7 * k} {('clay', 'sand')[k % 2]}\n" for k in range(1, 7))


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("9 9 12O4 #DIV/0! clay\n" + SOILS, 1),
        (SOILS + "9 9 12O4 null sand\n", 7),
        (SOILS + "9 9 12O4 5 Max\n", 7),
        (SOILS + "9 9 7 1195 NaN sand\n", 7),
        (SOILS + "9 9 1 2 sand 8 8 3 4 clay\n", 7),
        (SOILS + "9 9 7 1195 NaN loam\n", 7),
        (SOILS.replace(" ", "\t") + "9\t9\t72\tsandy loam\n", 7),
        (SOILS.replace(" ", ",") + "9,9,72,Plot 7\n", 7),
        ('9 9 12O4 5 "sandy loam"\n' + SOILS, 1),
        (SOILS.replace("\n", " 12\n") + "9 9 12O4 5 clay Elm\n", 7),
        ("x;y;zinc;\n1;2;3;\n4;5;\n6;7;8;\n9;8;7;\n", 3),
        (
            ("x y zinc copper soil\n" + SOILS + "9 9 72 clay\n")
            .replace("\n", " \n")
            .replace(" ", ";"),
            8,
        ),
    ],
)
def test_damage_is_not_taken_for_a_title_a_footnote_or_a_remark(content, line):
    assert complaint(content, (1, 2, 3)).startswith(f"t.csv:{line}: ")


def test_a_first_record_that_lacks_its_first_field_is_no_title():
    records = "".join(f"{k}.5 clay {k}2 Ash {7 * k}\n" for k in range(1, 7))
    assert complaint("sand 9.5 Elm 72\n" + records, (1, 3, 5)).startswith("t.csv:1: ")


def test_a_title_may_stand_above_thousands_of_columns():
    records = "".join(f"{k},{k}2,{7 * k}{',0.5' * 2150}\n" for k in range(1, 7))
    assert read("Soil spectra\n" + records, (1, 2, 3)) == ([7, 14, 21, 28, 35, 42], [])


def test_a_short_first_record_beside_an_empty_column_is_no_title():
    records = "".join(f"{k}.5;;{k}2;clay;3;{7 * k}\n" for k in range(1, 7))
    content = "zinc;;x;soil;copper;y\n;9.5;clay;3;72\n" + records
    assert complaint(content, (3, 6, 1)).startswith("t.csv:2: ")


def test_a_lost_line_end_is_named_among_records_with_row_names():
    records = "".join(f'"{k}" {k}.5 {k}2 {7 * k} Ash\n' for k in range(1, 7))
    content = '"x" "y" "zinc" "site"\n' + records + '"7" 9 9 1 12 "8" 8 8 3 12\n'
    assert complaint(content, ("x", "y", "zinc")).startswith("t.csv:8: ")


@pytest.mark.parametrize("last", ["11.3 Max 29.9", "7.7 11.3 Max 29.9 4.9"])
def test_an_uneven_last_record_of_a_site_called_max_is_no_summary(last):
    records = "".join(f"{k}0.5 Ash {k}2 {k}.25\n" for k in range(1, 7))
    assert complaint(records + last, (1, 3, 4)).startswith("t.csv:7: ")


def test_a_short_row_of_maxima_is_still_a_summary():
    values, warnings = read(SOILS + "Max 60.5 62 6.25\n", (1, 2, 3))
    assert (values, warnings) == ([k + 0.25 for k in range(1, 7)], [])


def test_numbers_may_be_separated_by_blanks_in_one_record_and_by_tabs_in_others():
    assert read("1\t2\t3\n4 5\t6\n7\t8\t9\n", (1, 2, 3)) == ([3, 6, 9], [])


def test_a_mean_counts_the_last_records_that_lack_a_value():
    content = "site,x,y,zinc\nA,1,5,2\nB,2,6,4\nC,3,9,9\nD,10,20,\nMean,4,10,5\n"
    result = table(content, (2, 3, 4))
    assert (result.numbers[2].tolist(), result.warnings) == ([1, 2, 3, 10], ())


def test_a_column_is_converted_once_for_all_variables(monkeypatch):
    convert = mock.Mock(wraps=tables.numbers_of)
    monkeypatch.setattr(tables, "numbers_of", convert)
    source = TextTable("x;y;a;b\n1,5;2;3;\n4;5;6;7,5\n", "t")
    assert source.read(Request(("x", "y", "a"))).numbers["a"].tolist() == [3, 6]
    assert source.read(Request(("x", "y", "b"))).numbers["x"].tolist() == [1.5, 4]
    assert convert.call_count == 4


@pytest.mark.parametrize("labels", [["", "", ""], ["A,", "B,", "C,"]])
@pytest.mark.parametrize(
    "below",
    [
        "\n* measured twice, see report 12\nSource: lab, 2021\n",
        "Source: lab, 2021\n",
        "\nSampled in May\nby the state survey, 2021\n",
    ],
)
def test_a_footnote_may_hold_the_separator(labels, below):
    content = "site," * bool(labels[0]) + "x,y,v\n" + prefixed(labels, COMMAS) + below
    assert read(content, ("x", "y", "v")) == (ZINC, [])
