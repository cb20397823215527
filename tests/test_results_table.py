"""`set results`: the numbers of `set output`, under plain names, in files that others open."""

import shutil
import subprocess
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from support import raster, table

DATA = "data(a): 'zinc.eas', x=1, y=2, v=3, log, crs='EPSG:28992'"
MODEL = "variogram(a): 0.05 Nug(0) + 0.6 Sph(900);"
LABELS = ["=1+2", 'a "b", c', "-5", "土壌"]
NAMES = ["east", "north", "a_prediction", "a_variance", "a_quantile_0.9", "site"]


@pytest.fixture
def job(folder):
    east = [180000.123456789, 180100, 180200, 150000]
    pd.DataFrame({"site": LABELS, "east": east, "north": 331000}).to_csv("at.csv", index=False)
    return (
        f"{DATA}, radius=800; {MODEL} data(): 'at.csv', x='east', y='north', ID='site';"
        "quantiles(a, 0.9);"
    )


def read(name):
    if name.endswith(".csv"):
        return pd.read_csv(name, dtype={"site": str}, float_precision="round_trip")
    if name.endswith(".xlsx"):
        header, *rows = CalamineWorkbook.from_path(name).get_sheet_by_index(0).to_python()
        return pd.DataFrame(
            [[np.nan if c == "" else c for c in row] for row in rows], columns=header
        )
    return geopandas.read_file(name)


@pytest.mark.parametrize("name", ["r.csv", "r.xlsx", "r.gpkg", "r.geojson"])
def test_formats(gstat, job, name):
    gstat(job=job.replace(", ID='site'", "") + "set output='out'; set format='%.15g';")
    gstat(job=f"{job} set results='{name}';")
    found = read(name)
    assert list(found.columns[:6]) == NAMES
    np.testing.assert_allclose(found[NAMES[:5]], table("out"), rtol=1e-9)
    assert found["east"][0] == 180000.123456789
    assert list(found["site"]) == (["'=1+2", *LABELS[1:]] if name == "r.csv" else LABELS)
    if name in ("r.gpkg", "r.geojson"):
        assert found.crs.to_epsg() == 28992
        assert list(found.geometry.x) == list(found["east"])


@pytest.mark.skipif(not shutil.which("ogrinfo"), reason="needs GDAL's programs")
@pytest.mark.parametrize("name", ["r.gpkg", "r.geojson"])
def test_ogrinfo_reads_the_system_and_the_names(gstat, job, name):
    gstat(job=f"{job} set results='{name}';")
    done = subprocess.run(["ogrinfo", "-so", "-al", name], capture_output=True, text=True)
    assert not done.stderr
    assert 'ID["EPSG",28992]' in done.stdout
    assert all(f"\n{column}: " in done.stdout for column in NAMES)


def test_cross_validation(gstat):
    gstat("-x", f"{DATA}; {MODEL} set results='r.csv'; set output='out';")
    found = pd.read_csv("r.csv")
    _, _, observed, predicted, variance = table("out").T
    np.testing.assert_allclose(found["a_observed"], observed, rtol=1e-5)
    np.testing.assert_allclose(found["a_error"], predicted - observed, atol=2e-5)
    np.testing.assert_allclose(
        found["a_z_score"], (predicted - observed) / variance**0.5, atol=1e-4
    )


def test_realisations_are_in_the_units_of_the_data(gstat):
    rest = "data(): 'locs.eas', x=1, y=2; method: gs; set nsim=2; set output='out';"
    gstat(job=f"{DATA}; {MODEL} {rest} set results='r.csv';")
    found = pd.read_csv("r.csv")
    assert list(found.columns[2:]) == ["a_realisation_0", "a_realisation_1"]
    np.testing.assert_allclose(found.iloc[:, 2:], np.exp(table("out")[:, 2:]), rtol=1e-4)


def test_a_row_for_each_cell_of_a_mask(gstat):
    gstat(
        job=f"{DATA}; {MODEL} mask: 'mask_map.tif'; means(a): 'm.tif';"
        "means(a); set results='r.csv';"
    )
    cells = raster("m.tif")[0]
    found = pd.read_csv("r.csv")
    assert list(found.columns) == ["x", "y", "a_prediction", "a_variance", "a_mean"]
    np.testing.assert_allclose(found["a_mean"], cells[~np.isnan(cells)], rtol=1e-6)


@pytest.mark.parametrize(("name", "words"), [("r.txt", ".gpkg"), ("at.csv", "input")])
def test_names_that_are_refused(gstat, job, name, words):
    before = Path("at.csv").read_bytes()
    assert words in gstat("--check", f"{job} set results='{name}';", code=4).err
    assert Path("at.csv").read_bytes() == before
