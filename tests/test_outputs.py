"""A slip in the names loses no file, and the outputs of a job land all together or not at all."""

import os
import shutil
import signal
from pathlib import Path

import geopandas
import pytest
import xlsxwriter

from gstat_py.cli.actions import common
from gstat_py.formats import landing

from support import raster, write_mask

DATA = "data(a): 'zinc.eas', x=1, y=2, v=3; "
MAPS = DATA + "variogram(a): 1 Exp(300); mask: 'm1.asc'; predictions: '{}'; variances: '{}';"
POINTS = DATA + "data(): 'locs.eas', x=1, y=2;"
SAMPLES = "east,north,zinc\n1,2,30\n4,6,50\n7,8,90\n"


def state():
    return {p.name: p.read_bytes() for p in Path().iterdir() if p.is_file() and p.name != "job.cmd"}


@pytest.fixture
def valuables(folder):
    for name in ("soil.csv", "soil.txt", "soil"):
        Path(name).write_text(SAMPLES)
    for name in ("first.cmd", "commands"):
        Path(name).write_text("# last week's job\n\n" + POINTS)
    for name in ("m1.asc", "m2.asc", "m3.asc"):
        write_mask(name, 3, 4)
    shutil.copy("sqrtdist.tif", "mask.tif")
    Path("earlier.est").write_text("0 1 5 0.5 2\n1 2 7 1.5 3\n2 3 9 2.5 4\n")
    Path("earlier.log").write_text("gstat-py 0.1.0\n")


@pytest.mark.parametrize(
    "arguments",
    [
        *(f"-e grid mask.tif {name}" for name in ("soil.csv", "soil.txt", "soil", "zinc.eas")),
        "-e grid soil.csv soil.csv",
        "-e grid soil.csv commands",
        "-e convert -f a mask.tif soil.csv",
        "-e convert -f t m1.asc m2.asc",
        "-e cut 1 2 1 2 m1.asc soil.txt",
        "-e cover soil.csv m1.asc m2.asc",
        "-e cover m1.asc m2.asc m3.asc",
        "-e nominal m1.asc m2.asc m3.asc",
        "-e q 0.5 m1.asc m2.asc m3.asc",
        "-e lnh m1.asc m2.asc soil 1",
        "-e sample m1.asc soil.txt",
        "-e sample m1.asc m2.asc",
        "-e sample -m m1.asc soil.csv",
        "-e map2png m1.asc m2.asc",
        "-e map2gif m1.asc mask.tif",
        "-e map2fig m1.asc soil.csv",
        "-e map2fig soil.csv sqrtdist",
        "-e semivariogram -o soil.txt earlier.est",
        "-e covariogram -o m1.asc soil.csv",
    ],
)
def test_a_slip_in_an_action_loses_nothing(gstat, valuables, arguments):
    before = state()
    assert "output '" in gstat(arguments, code=4).err
    assert state() == before


@pytest.mark.parametrize(
    ("arguments", "job", "code"),
    [
        ("-l first.cmd earlier.log", None, 10),
        ("-l commands absent.log", None, 7),
        ("-l soil.csv", "dtaa", 10),
        ("-l first.cmd -o out", POINTS, 4),
        ("-o commands", POINTS, 4),
        ("-p first.cmd", MAPS.format("p", "v"), 4),
        ("", MAPS.format("soil.csv", "v"), 4),
        ("", MAPS.format("p", "commands"), 4),
        ("", DATA + "method: semivariogram; variogram(a): 'soil.csv';", 4),
    ],
)
def test_a_slip_in_a_job_loses_nothing(gstat, valuables, arguments, job, code):
    before = state()
    gstat(arguments, job, code=code)
    assert state() == before


@pytest.mark.parametrize(
    ("arguments", "job"),
    [
        ("-e grid soil.csv out.asc", None),
        ("-e grid soil.csv out.gpkg", None),
        ("-e convert -f i m1.asc out", None),
        ("-e convert -f g m1.asc out.eas", None),
        ("-e convert -f t m1.asc out.asc", None),
        ("-e cover m4.asc m1.asc m2.asc", None),
        ("-e sample -r 3 m1.asc out.csv", None),
        ("-e sample m1.asc out", None),
        ("-e map2fig m1.asc out", None),
        ("-e map2png m1.asc out", None),
        ("-e semivariogram -o out.csv zinc.eas", None),
        ("-o out.eas -l log.csv", POINTS),
        ("-p plot.cmd", MAPS.format("out.csv", "out.eas")),
        ("", DATA + "method: semivariogram; variogram(a): 'out.eas';"),
        *(("", f"{POINTS} set results='o.{e}';") for e in ("csv", "gpkg", "geojson", "xlsx")),
    ],
)
def test_an_output_replaces_that_of_the_last_run(gstat, valuables, arguments, job):
    gstat(arguments, job)
    gstat(arguments, job)


def test_results_do_not_replace_other_layers_or_sheets(gstat):
    wells = geopandas.GeoSeries.from_xy([1], [2], crs=28992)
    wells.to_file("farm.gpkg", layer="wells")
    with xlsxwriter.Workbook("farm.xlsx") as book:
        book.add_worksheet("wells").write(0, 0, "depth")
    before = state()
    for name in ("farm.gpkg", "farm.xlsx"):
        assert "with it 'wells'" in gstat(job=f"{POINTS} set results='{name}';", code=4).err
    assert "a GIS file" in gstat("-e grid zinc.eas farm.gpkg", code=4).err
    assert state() == before


def test_names_that_differ_in_case_alone(gstat, valuables):
    job = MAPS.format("Z.asc", "z.asc")
    if not Path("SOIL.CSV").exists():
        gstat(job=job)
        assert (raster("Z.asc")[0] != raster("z.asc")[0]).all()
    before = state()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(landing, "ignores_case", lambda folder: True)
        assert "letter case" in gstat(job=job, code=4).err
    assert state() == before


def test_the_probe_knows_whether_case_counts(valuables):
    assert landing.ignores_case(Path()) == Path("SOIL.CSV").exists()


def test_two_maps_do_not_share_a_companion(gstat, valuables):
    gstat("-e convert -f f m1.asc float")
    before = state()
    gstat(job=MAPS.format("out.flt", "out.hdr").replace("m1.asc", "float"), code=4)
    assert state() == before


@pytest.mark.skipif(os.name != "nt", reason="only Windows keeps an open file from being replaced")
def test_an_output_that_is_open_stops_the_job(gstat, valuables):
    before = state()
    with Path("m3.asc").open():
        outcome = gstat(job=MAPS.format("m2.asc", "m3.asc"), code=6)
    assert "holds it open" in outcome.err
    assert state() == before


@pytest.mark.parametrize("trouble", ["held", "interrupt"])
@pytest.mark.parametrize("at", ["r00", "r02", "r04"])
def test_trouble_in_the_last_moves_leaves_all_as_it_was(gstat, valuables, monkeypatch, trouble, at):
    job = (
        "data(a): dummy, sk_mean=0; variogram(a): 1 Exp(3); mask: 'm1.asc'; method: gs;"
        "predictions: 'r'; set nsim=5;"
    )
    for name in ("r00", "r01", "r02", "r04"):
        write_mask(name, 2, 2)
    before = state()
    move = os.replace
    last_run = Path(at).read_bytes()

    def troubled(source, target):
        is_new = Path(target).name == at and Path(source).read_bytes() != last_run
        if is_new and trouble == "held":
            raise PermissionError(13, "Permission denied")
        move(source, target)
        if is_new:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(os, "replace", troubled)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        gstat(job=job, code=6 if trouble == "held" else 130)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert state() == before


def test_actions_expand_patterns_where_the_shell_does_not(gstat, valuables, monkeypatch):
    monkeypatch.setattr(common, "_SHELL_EXPANDS", False)
    for value in (1, 2, 3):
        text = Path(f"m{value}.asc").read_text().replace("1 ", f"{10 * value} ")
        Path(f"[a]{value}.asc").write_text(text)
    gstat("-e q 0.75 out.asc [a]*.asc")
    assert (raster("out.asc")[0] == 25).all()
    gstat("-e cover first.asc [a]?.asc")
    assert (raster("first.asc")[0] == 10).all()
    assert "'x*.asc'" in gstat("-e cover out.asc x*.asc", code=7).err


def test_a_new_geopackage_gets_no_changes_that_wait_for_the_old_one(gstat):
    job = f"{POINTS} set results='r.gpkg';"
    gstat(job=job)
    Path("r.gpkg-wal").write_bytes(b"as a GIS leaves it")
    gstat(job=job)
    assert not Path("r.gpkg-wal").exists()
