"""Grids as other programs write them are read rightly or refused, and ours read back."""

import json
import shutil
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from numpy.testing import assert_allclose, assert_array_equal
from rasterio.crs import CRS
from rasterio.transform import Affine
from rasterio.warp import transform

from gstat_py.errors import ReadError
from gstat_py.formats.files import Files
from gstat_py.formats.grids.catalogue import read_grid

from support import raster

NAN = np.nan
UTM = CRS.from_epsg(32631)
PLACE = Affine(30, 0, 500010, 0, -30, 5600010)
CELLS = np.random.default_rng(4).uniform(1, 90, (40, 50)).round().astype(np.float32)
CORNER = "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\n"
GRASS = "north: 30\nsouth: 20\neast: 25\nwest: 10\nrows: 2\ncols: 3\n"
JOB = "data(a): 'd', x=1, y=2, v=3; mask: '{}'; predictions: '{}';"
# By driver: the ending of its files, and a type of cell that it writes
DRIVERS = {
    "GTiff": ("tif", "float32"), "HFA": ("img", "float32"), "SAGA": ("sdat", "float32"),
    "netCDF": ("nc", "float32"), "ENVI": ("dat", "float32"), "EHdr": ("bil", "float32"),
    "GSBG": ("grd", "float32"), "GS7BG": ("grd", "float32"), "RRASTER": ("grd", "float32"),
    "GPKG": ("gpkg", "float32"), "ZMap": ("zmap", "float32"), "USGSDEM": ("dem", "int16"),
    "HF2": ("hf2", "float32"), "SIGDEM": ("sigdem", "float32"), "BT": ("bt", "float32"),
    "PCIDSK": ("pix", "float32"), "NITF": ("ntf", "float32"), "ILWIS": ("mpr", "float32"),
    "PNG": ("png", "uint8"), "RST": ("rst", "float32"), "ERS": ("ers", "float32"),
    "AAIGrid": ("asc", "float32"), "GSAG": ("grd", "float32"), "PCRaster": ("map", "float32"),
}  # fmt: skip


def write(name, driver="GTiff", cells=CELLS, place=PLACE, crs=UTM, nodata=None):
    """As GDAL writes it."""
    rows, columns = cells.shape
    about = {"transform": place, "crs": crs, "nodata": nodata, "dtype": cells.dtype}
    with warnings.catch_warnings(action="ignore"), rasterio.Env() as environment:
        if driver not in environment.drivers():
            pytest.skip(f"this GDAL lacks {driver}")
        with rasterio.open("", "w", "MEM", columns, rows, 1, **about) as model:
            model.write(cells, 1)
            rasterio.shutil.copy(model, name, driver=driver)


def write_in(driver, holes=False):
    ending, kind = DRIVERS[driver]
    cells = CELLS.astype(kind)
    code = 255 if kind == "uint8" else -9999
    if holes:
        cells[3:6, 4:9] = code
    write(f"m.{ending}", driver, cells, nodata=code)
    return f"m.{ending}"


@pytest.fixture
def data(folder):
    Path("d").write_text("500100 5599900 1e-7\n501000 5599000 -3e-7\n500500 5599200 9e-7\n")


@pytest.mark.parametrize(
    "text",
    [
        CORNER + "dx 5\ndy 5\n1.5 -9999 3\n4 5 3000000000\n",
        CORNER + "cellsize 5\nNODATA_value null\n1.5 null 3\n4 5 3000000000\n",
        CORNER + "cellsize 5\n1.5 * 3\n4 5 3e9\n",
        CORNER + "cellsize 5,0\nNODATA_value -9999,0\n1,5 -9999,0 3\n4 5 3000000000\n",
        CORNER + "cellsize 5\nNODATA_value -3.4e38\n1.5 -3.40282347e+38 3\n4 5 3e9\n",
        CORNER + "cellsize 5\nNODATA_value -2.14748e+09\n1.5 -2147483648 3\n4 5 3e9\n",
        GRASS + "1.5 * 3\n4 5 3000000000\n",
        GRASS + "null: -1\n1.5 -1 3\n4 5 3000000000\n",
        GRASS + "type: float\nmultiplier: 0.5\n3 * 6\n8 10 6e9\n",
    ],
)
def test_text_grids_that_gdal_misreads(folder, text):
    Path("m").write_text(text)
    grid = read_grid("m", Files())
    assert_array_equal(grid.values, np.float32([[1.5, NAN, 3], [4, 5, 3e9]]))
    assert_allclose(grid.geometry.centres(np.array([5]))[0, :2], [22.5, 22.5])
    Path("m").write_text(text[: text.rindex(" ")])
    with pytest.raises(ReadError, match="5 cells"):
        read_grid("m", Files())


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize("share", [0.5, 0.9])
def test_a_file_that_is_too_short_is_refused(tmp_path, monkeypatch, driver, share):
    monkeypatch.chdir(tmp_path)
    name = write_in(driver)
    whole = read_grid(name, Files()).values
    largest = max(Path().iterdir(), key=lambda path: path.stat().st_size)
    content = largest.read_bytes()
    largest.write_bytes(content[: int(share * len(content))])
    try:
        cells = read_grid(name, Files()).values
    except ReadError:
        return
    assert_array_equal(cells, whole)  # no cell was in the part that is gone


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize("name", ["out", "out.v2"])
def test_a_map_reads_back_with_its_holes_and_its_system(gstat, data, driver, name):
    mask = write_in(driver, holes=True)
    gstat(job=JOB.format(mask, "wanted.tif"))
    wanted, about = raster("wanted.tif")
    warned = gstat(job=JOB.format(mask, name)).err
    grid = read_grid("out" if driver == "ILWIS" else name, Files())  # it replaces any ending
    assert_allclose(grid.values, wanted, rtol=1e-5)
    assert grid.geometry.matches(read_grid(mask, Files()).geometry)
    if about["crs"] and "coordinate system" not in warned:
        corner = [[PLACE.c], [PLACE.f]]
        assert_allclose(transform(grid.crs, about["crs"], *corner), corner, atol=1e-3, rtol=0)
    if grid.details.get("driver", driver) != driver:
        assert "so it is a" in warned


@pytest.mark.parametrize("flags", ["", "-S"])
@pytest.mark.parametrize("kind", ["inner band", "outer band", "sidecar"])
def test_missing_cells_that_are_marked_elsewhere(gstat, data, flags, kind):
    write("m.tif")
    if kind == "sidecar":
        band = '<PAMRasterBand band="1"><NoDataValue>7</NoDataValue></PAMRasterBand>'
        Path("m.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    else:
        inner = rasterio.Env(GDAL_TIFF_INTERNAL_MASK=kind == "inner band")
        with inner, rasterio.open("m.tif", "r+") as target:
            target.write_mask(CELLS != 7)
    gstat(flags, JOB.format("m.tif", "out.tif"))
    assert_array_equal(np.isnan(raster("out.tif")[0]), CELLS == 7)


@pytest.mark.parametrize(("rotation", "code"), [(1e-12, 0), (0.5, 4)])
def test_a_rotation_of_rounding_size_is_none(gstat, data, rotation, code):
    write("m.tif", place=Affine(30, rotation, PLACE.c, -rotation, -30, PLACE.f))
    gstat(job=JOB.format("m.tif", "out.tif"), code=code)


@pytest.mark.parametrize(
    ("driver", "header"),
    [("SAGA", "m.sgrd"), ("ENVI", "m.hdr"), ("EHdr", "m.hdr"), ("RST", "m.rdc"), ("ERS", "m.ers")],
)
def test_a_header_finds_its_cells(folder, driver, header):
    write_in(driver)
    assert_array_equal(read_grid(header, Files()).values, CELLS)


@pytest.mark.parametrize("driver", ["GTiff", "AAIGrid", "HFA", "EHdr"])
def test_a_new_map_has_no_old_statistics_or_overviews(gstat, data, driver):
    mask = write_in(driver)
    name = mask.replace("m.", "out.")
    shutil.copy("sqrtdist.tif", name + ".ovr")
    Path(name + ".aux.xml").write_text("<PAMDataset>STATISTICS_MEAN</PAMDataset>")
    gstat(job=JOB.format(mask, name))
    assert not Path(name + ".ovr").exists()
    assert not any("STATISTICS" in path.read_text() for path in Path().glob("out*.xml"))


def test_a_new_map_does_not_take_the_system_of_another(gstat, data):
    gstat(job=JOB.format(write_in("AAIGrid"), "out.asc"))
    assert raster("out.asc")[1]["crs"] == UTM
    gstat(job=JOB.format("grid.asc", "out.asc"))
    assert raster("out.asc")[1]["crs"] is None


def test_what_a_map_would_hide_is_told(gstat, data):
    assert "ending promises" in gstat(job=JOB.format(write_in("GTiff"), "out.asc")).err
    Path("d").write_text("500100 5599900 5000000.1\n501000 5599000 5000001.3\n")
    assert "terraces" in gstat(job=JOB.format("m.tif", "out.tif")).err


@pytest.mark.skipif(not shutil.which("gdalinfo"), reason="needs GDAL's programs")
@pytest.mark.parametrize("driver", ["GTiff", "AAIGrid", "EHdr", "HFA", "SAGA", "netCDF", "GPKG"])
def test_gdalinfo_reads_the_system_and_the_names(gstat, data, driver):
    mask = write_in(driver, holes=True)
    name = mask.replace("m.", "out.")
    gstat(job=JOB.format(mask, name) + "variogram(a): 1e-13 Exp(700);")
    done = subprocess.run(["gdalinfo", "-json", name], capture_output=True, text=True, check=True)
    about = json.loads(done.stdout)
    assert CRS.from_wkt(about["coordinateSystem"]["wkt"]).to_epsg() == 32631
    assert_allclose(about["geoTransform"], PLACE.to_gdal())
    if driver == "GTiff":
        assert "prediction" in about["bands"][0]["description"]
        assert "Exp(700)" in str(about["metadata"][""])
        assert about["metadata"]["IMAGE_STRUCTURE"]["COMPRESSION"] == "DEFLATE"
