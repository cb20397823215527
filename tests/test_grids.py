"""What GDAL makes of our maps, and the maps that secure mode refuses."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gstat_py.formats.files import Files
from gstat_py.formats.grids.catalogue import read_grid, write_grid
from gstat_py.formats.grids.grid import Grid

from support import raster

IDW = "data(a): 'zinc.eas', x=1, y=2, v=3; mask: '{}'; predictions: '{}';"
VRT = """<VRTDataset rasterXSize="80" rasterYSize="115">
<GeoTransform>178400, 40, 0, 334000, 0, -40</GeoTransform>
<VRTRasterBand dataType="Float32" band="1"><SimpleSource>
<SourceFilename relativeToVRT="0">{}</SourceFilename><SourceBand>1</SourceBand>
</SimpleSource></VRTRasterBand></VRTDataset>"""


@pytest.mark.parametrize(
    ("name", "file", "driver"),
    [
        ("ascii grid", "out", "AAIGrid"),
        ("float grid", "out.flt", "EHdr"),
        ("Idrisi32", "out.rst", "RST"),
        ("Surfer", "out.grd", "GSAG"),
        ("ER-Mapper", "out.ers", "ERS"),
        ("PCRaster", "out", "PCRaster"),
        ("GDAL", "out", "GTiff"),
        ("GDAL", "out.sdat", "SAGA"),
        ("GDAL", "out", "HFA"),
        ("GDAL", "out", "netCDF"),
    ],
)
def test_gdal_reads_what_we_write(folder, name, file, driver):
    expected, profile = raster("sqrtdist.tif")
    source = read_grid("sqrtdist.tif", Files())
    with Files() as files:
        write_grid(
            Grid(source.values, source.geometry, name, details={"driver": driver}), "out", files
        )
    values, found = raster(file)
    assert found["driver"] == driver
    assert_allclose(found["transform"], profile["transform"], rtol=1e-12)
    assert_allclose(values, expected, rtol=5e-6 if driver in ("AAIGrid", "GSAG") else 0)
    assert not list(folder.glob("*.aux.xml"))


def test_gdal_reads_our_nominal_maps(gstat):
    gstat("-e lnh sqrtdist sqrtdist classes 0.5")
    distances = raster("sqrtdist")[0]
    assert_array_equal(raster("classes")[0], np.sign(distances - 0.5) + 1)


def test_secure_mode_reads_a_mosaic_of_local_files(gstat):
    Path("mosaic.vrt").write_text(VRT.format("sqrtdist.tif"))
    gstat("-S", IDW.format("mosaic.vrt", "out.tif"))
    assert raster("out.tif")[0].shape == (115, 80)


@pytest.mark.parametrize(
    "source", ["/vsizip/maps.zip/m.tif", "GTIFF_DIR:1:sqrtdist.tif", "inner.vrt"]
)
@pytest.mark.parametrize("directly", [True, False])
def test_secure_mode_refuses_virtual_paths(gstat, source, directly):
    Path("inner.vrt").write_text(VRT.format("/vsimem/m.tif"))
    Path("outer.vrt").write_text(VRT.format(source))
    outcome = gstat("-S", IDW.format(source if directly else "outer.vrt", "out.tif"), code=19)
    assert "not a plain local file" in outcome.err


@pytest.mark.parametrize("name", ["big.asc", "big.hdr"])
def test_a_header_that_claims_too_much_is_refused(gstat, name):
    Path(name).write_text("ncols 900000\nnrows 900000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 1\n")
    Path("big.flt").write_bytes(bytes(8))
    assert "900000 x 900000" in gstat(job=IDW.format(name, "out"), code=7).err
