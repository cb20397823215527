"""A sheet gives what the same numbers in a CSV file give, and a hostile one is refused."""

import shutil
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from gstat_py.formats.points import workbook_limits

from support import table

RANDOM = np.random.default_rng(3)
NUMBERS = np.column_stack([RANDOM.uniform(0, 900, (12, 2)), RANDOM.lognormal(5, 1, 12)]).round(3)
ROWS = [["site", "east", "north", "zinc"], *([f"P{k}", *r] for k, r in enumerate(NUMBERS.tolist()))]
ENDINGS = ["xlsx", "xls", "ods"]
OPEN_DOCUMENT = """<office:document-content xmlns:office="o" xmlns:table="t"><table:table>
<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value="1"
table:number-columns-repeated="1000"/></table:table-row></table:table></office:document-content>"""


def job(name, more=""):
    return (
        f"data(a): '{name}', x='east', y='north', v='zinc'{more}; set xvalid=1; set output='out';"
        "set format='%.15g';"
    )


def write_book(name, **sheets):
    with xlsxwriter.Workbook(name) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for k, row in enumerate(rows):
                sheet.write_row(k, 0, row)


def convert(source, ending, folder):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    arguments = [profile, "--headless", "--convert-to", ending, "--outdir", str(folder), source]
    subprocess.run(["soffice", *arguments], check=True, capture_output=True)


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """A folder with one table, as LibreOffice saves it in each format."""
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice")
    folder = tmp_path_factory.mktemp("office")
    (folder / "d.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in ROWS))
    for ending in ENDINGS:
        convert(folder / "d.csv", ending, folder)
    return folder


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("name", ["d.{}", "download"])
def test_files_of_libreoffice(gstat, office, ending, name):
    gstat(job=job((office / "d.csv").as_posix()))
    wanted = table("out")
    shutil.copy(office / f"d.{ending}", name.format(ending))
    assert not gstat("-S", job(name.format(ending))).err
    np.testing.assert_array_equal(table("out"), wanted)
    np.testing.assert_array_equal(wanted[:, :3], NUMBERS)


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("share", [0.01, 0.5, 0.95])
def test_a_workbook_that_is_cut_short_is_refused(gstat, office, ending, share):
    content = (office / f"d.{ending}").read_bytes()
    Path(f"d.{ending}").write_bytes(content[: int(share * len(content))])
    assert "damaged or cut short" in gstat(job=job(f"d.{ending}"), code=7).err


def test_a_cell_outside_an_old_sheet_is_damage(gstat, office):
    content = (office / "d.xls").read_bytes()
    at = content.index(b"\x03\x02\x0e\x00") + 4  # the row and column of the first number
    Path("d.xls").write_bytes(content[:at] + b"\xff" * 4 + content[at + 4 :])
    assert "outside its sheet" in gstat(job=job("d.xls"), code=7).err


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_libreoffice_runs_no_text_of_our_results(gstat, office, ending):
    write_book("d.xlsx", soil=ROWS)
    Path("at.csv").write_text("site,east,north\n=1+2,1,1\n+4+5,2,2\n@SUM(6),3,3\n-7+8,4,4\n")
    gstat(
        job="data(a): 'd.xlsx', x=2, y=3, v=4; data(): 'at.csv', x=2, y=3, ID=1;"
        f"set results='r.{ending}';"
    )
    convert(Path(f"r.{ending}").absolute(), "fods", office)
    sheet = (office / "r.fods").read_text(encoding="utf-8")
    assert "table:formula" not in sheet
    assert all(f"{text}</text:p>" in sheet for text in ("=1+2", "+4+5", "@SUM(6)", "-7+8"))


def test_a_sheet_as_people_keep_it(gstat):
    records = [[row[0], str(row[1]), row[2], row[3]] for row in ROWS[1:]]
    records[0][3] = f"<{2 * ROWS[1][3]}"
    total = ["Mean", *NUMBERS.mean(axis=0)]
    rows = [["Survey of 2024"], [], ROWS[0], *records[:5], [], *records[5:], total, ["by ICP-MS"]]
    write_book("d.xlsx", notes=[["Sampled in May"]], soil=rows, empty=[])
    assert "d.xlsx:4" in gstat(job=job("d.xlsx"), code=8).err
    assert not gstat(job=job("d.xlsx", ", nondetect=0.5")).err
    np.testing.assert_array_equal(table("out")[:, :3], NUMBERS)


def test_one_of_several_sheets_is_named(gstat):
    write_book("d.xlsx", top=ROWS[:6], deep=ROWS)
    assert "'top', 'deep'" in gstat(job=job("d.xlsx"), code=4).err
    assert "did you mean 'deep'" in gstat(job=job("d.xlsx", ", layer='depe'"), code=4).err
    gstat(job=job("d.xlsx", ", layer='Deep'"))
    np.testing.assert_array_equal(table("out")[:, :3], NUMBERS)


def test_a_workbook_that_unpacks_past_the_limit_is_not_unpacked(gstat, monkeypatch):
    write_book("d.xlsx", soil=ROWS)
    with zipfile.ZipFile("d.xlsx", "a") as archive:
        archive.writestr("xl/worksheets/sheet2.xml", "")
        archive.filelist[-1].file_size = workbook_limits.MOST_BYTES
    monkeypatch.setattr(zipfile.ZipFile, "open", lambda *a, **k: pytest.fail("it was unpacked"))
    assert "more than 500 MB" in gstat(job=job("d.xlsx"), code=13).err


def test_a_part_that_is_larger_than_it_declares_is_damage(gstat):
    write_book("d.xlsx", soil=ROWS)
    with zipfile.ZipFile("d.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", bytes(10**6))
        archive.filelist[-1].file_size = 100
    assert "damaged" in gstat(job=job("d.xlsx"), code=7).err


def test_a_small_file_that_would_fill_the_memory_is_refused(gstat):
    with xlsxwriter.Workbook("d.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with zipfile.ZipFile("d.ods", "w") as archive:
        archive.writestr("content.xml", OPEN_DOCUMENT)
    for name in ("d.xlsx", "d.ods"):
        assert "20 million cells" in gstat(job=job(name), code=13).err
