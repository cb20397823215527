"""Drifts from rasters, and factors of classes, against the same job with explicit columns."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
from rasterio.transform import from_origin
from rasterio.warp import transform

from support import raster, table, write_mask

MODEL = "variogram(a): 0.2 Nug(0) + 1 Exp(30); set output='out'; set format='%.12g';"
RANDOM = np.random.default_rng(5)
SITES = RANDOM.uniform(6, 94, (40, 2)).round(1)
VALUES = RANDOM.normal(10, 1, 40).round(2)
TARGETS = RANDOM.uniform(6, 94, (25, 2)).round(1)


def write_raster(name, cells, left=0, top=100, size=10, crs=None):
    rows, columns = cells.shape
    profile = {"height": rows, "width": columns, "count": 1, "dtype": "float32", "nodata": -9}
    with rasterio.open(
        name, "w", transform=from_origin(left, top, size, size), crs=crs, **profile
    ) as out:
        out.write(cells.astype("float32"), 1)


def save(name, *columns):
    Path(name).write_text(
        "".join(" ".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
    )


def saddle(x, y):
    """Bilinear, so that interpolation between centres is exact."""
    return x * y + 3 * x


@pytest.fixture
def dem(folder):
    centres = np.arange(5, 100, 10)
    cells = saddle(centres[None, :], centres[::-1, None])
    write_raster("dem.tif", cells)
    return cells


@pytest.mark.parametrize("extra", ["", ", max=12", ", log"])
@pytest.mark.parametrize("method", ["", "method: gs; set seed=2;", "blocksize: dx=4, dy=4;"])
def test_a_drift_is_a_column_read_from_a_raster(gstat, dem, extra, method):
    save("d", *SITES.T, VALUES, saddle(*SITES.T))
    save("at", *TARGETS.T, saddle(*TARGETS.T))
    data = f"{MODEL} {method} data(a): 'd', x=1, y=2, v=3{extra}"
    gstat(job=f"{data}, X=4; data(): 'at', x=1, y=2, X=3;")
    wanted = table("out")
    gstat(job=f"{data}, drift='dem.tif'; data(): 'at', x=1, y=2;")
    np.testing.assert_allclose(table("out"), wanted, rtol=1e-8)


def drift_at(gstat, *points):
    """With known coefficients and a pure nugget, the prediction is the drift itself."""
    save("d", *SITES[:3].T, VALUES[:3])
    save("at", *np.transpose(points))
    outcome = gstat(
        job="data(a): 'd', x=1, y=2, v=3, drift='dem.tif', b=[0, 1]; variogram(a): 1 Nug(0);"
        "data(): 'at', x=1, y=2; set output='out'; set format='%.12g';"
    )
    return table("out")[:, 2], outcome.err


def test_rim_holes_and_outside(gstat, dem):
    dem[9, 5] = -9  # the cell around (55, 5)
    write_raster("dem.tif", dem)
    found, warnings = drift_at(gstat, (2, 52), (48, 8), (55, 5), (120, 50), (95, 50), (45, 10))
    wanted = [saddle(5, 55), saddle(45, 5), np.nan, np.nan, saddle(95, 50), saddle(45, 10)]
    np.testing.assert_allclose(found, wanted)
    assert "2 of 6 targets lie outside 'dem.tif'" in warnings


def test_records_off_the_raster_are_counted(gstat, dem):
    save("d", [*SITES[:, 0], 130], [*SITES[:, 1], 50], [*VALUES, 10])
    outcome = gstat("-x", f"{MODEL} data(a): 'd', x=1, y=2, v=3, drift='dem.tif';")
    assert len(table("out")) == 40
    assert "1 of 41 records" in outcome.err
    assert "d:41" in outcome.err


def test_a_raster_in_another_system(gstat):
    longitudes = 2.9 + 0.01 * (np.arange(20) + 0.5)
    write_raster("dem.tif", np.tile(longitudes, (20, 1)), 2.9, 50.65, 0.01, "EPSG:4326")
    x, y = (SITES * 10 + (500000, 5600000)).T
    save("d", x, y, VALUES)
    gstat(
        job="data(a): 'd', x=1, y=2, v=3, crs='EPSG:32631', drift='dem.tif', b=[0, 1];"
        "variogram(a): 1 Nug(0); set xvalid=1; set output='out'; set format='%.12g';"
    )
    wanted = transform("EPSG:32631", "EPSG:4326", x, y)[0]
    np.testing.assert_allclose(table("out")[:, 3], wanted, rtol=1e-6)


def test_a_drift_does_not_upset_strata(gstat, dem):
    save("d", *SITES.T, VALUES, VALUES + 5)
    write_raster("strata.tif", np.array([[1, 2], [1, 2]]), size=50)
    write_mask("mask.asc", 2, 2, 50)
    data = "data({}): 'd', x=1, y=2, v={}, drift='dem.tif'; variogram({}): 1 Exp(30);"
    first = data.format("a", 3, "a")
    gstat(job=f"{first} mask: 'mask.asc'; predictions(a): 'alone.tif';")
    gstat(job=f"{first} {data.format('b', 4, 'b')} mask: 'strata.tif'; predictions(a): 'both.tif';")
    np.testing.assert_allclose(raster("both.tif")[0], raster("alone.tif")[0] + [0, 5], rtol=1e-6)


def soil(points):
    return np.array(["clay", "peat", "sand"])[(points[:, 0] // 33.4).astype(int)]


def by_hand(target, name, nearest, kriging):
    """Kriging or least squares, with a mean for each class that the neighbours have."""
    distances = np.hypot(*(SITES - target).T)
    near = np.argsort(distances)[:nearest]
    classes = np.unique(soil(SITES[near]))
    if name not in classes:
        return np.nan
    trend = (soil(SITES[near])[:, None] == classes).astype(float)
    lags = np.linalg.norm(SITES[near, None] - SITES[near], axis=2)
    covariances = kriging * np.exp(-lags / 30) + 0.2 * np.eye(nearest)
    system = np.block([[covariances, trend], [trend.T, np.zeros((len(classes),) * 2)]])
    right = np.concatenate([kriging * np.exp(-distances[near] / 30), classes == name])
    return np.linalg.solve(system, right)[:nearest] @ VALUES[near]


@pytest.mark.parametrize("nearest", [2, 6, 40])
@pytest.mark.parametrize("kriging", [True, False])
def test_a_class_that_a_neighbourhood_lacks_drops_out(gstat, nearest, kriging):
    names = soil(TARGETS)
    names[:3] = "clay", "sand", "loam"
    save("d", *SITES.T, VALUES, soil(SITES))
    save("at", *TARGETS.T, names)
    job = MODEL if kriging else MODEL.partition(";")[2]
    outcome = gstat(
        job=f"{job} data(a): 'd', x=1, y=2, v=3, factor=4, max={nearest};"
        "data(): 'at', x=1, y=2, factor=3;"
    )
    wanted = [by_hand(*pair, nearest, kriging) for pair in zip(TARGETS, names, strict=True)]
    np.testing.assert_allclose(table("out")[:, 2], wanted, rtol=1e-8)
    assert "'loam'" in outcome.err


def test_the_only_member_of_a_class_is_not_validated(gstat):
    names = soil(SITES)
    names[7] = "loam"
    save("d", *SITES.T, VALUES, names)
    gstat("-x", f"{MODEL} data(a): 'd', x=1, y=2, v=3, factor=4;")
    assert np.flatnonzero(np.isnan(table("out")[:, 3])).tolist() == [7]


def test_classes_in_a_local_simulation(gstat):
    write_raster("soil.tif", np.array([[1, 2]] * 2), size=50)
    write_mask("mask.asc", 10, 10, 10)
    save("d", *SITES.T, VALUES + 100 * (SITES[:, 0] >= 50))
    gstat(
        job="data(a): 'd', x=1, y=2, v=3, factormap='soil.tif', max=12; variogram(a): 1 Exp(30);"
        "mask: 'mask.asc'; method: gs; set seed=1; predictions(a): 'field.tif';"
    )
    assert abs(raster("field.tif")[0] - np.repeat([10, 110], 5)).max() < 6


@pytest.mark.parametrize(
    ("commands", "words"),
    [
        ("factor=4; mask: 'mask.asc'; predictions(a): 'p';", "factormap="),
        ("factor=4; data(): 'd', x=1, y=2;", "one for each"),
        ("factor=1; data(): 'd', x=1, y=2, factor=1;", "too many"),
    ],
)
def test_factors_that_cannot_work(gstat, commands, words):
    write_mask("mask.asc", 2, 2, 50)
    save("d", np.arange(40), SITES[:, 1], VALUES, soil(SITES))
    assert words in gstat(job=f"{MODEL} data(a): 'd', x=1, y=2, v=3, {commands}", code=4).err
