"""Data frames, shapes and rasters as arguments, and labelled results."""

import warnings

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import rioxarray
import shapely
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

import gstat_py as gs

from support import ROOT, raster

SOIL = pd.read_csv(ROOT / "examples" / "soil.csv")
SITES = SOIL[["east", "north"]].to_numpy()
RD = "EPSG:28992"
MODEL = "0.05 Nug(0) + 0.59 Sph(900)"
GRID = gs.Geometry(rows=10, columns=7, left=178500, top=333700, dx=400, dy=400)
CENTRES = GRID.centres(np.arange(GRID.size))[:, :2]
TARGETS = SITES[::31] + 25.0
FIELD = shapely.box(179300, 330100, 180500, 331300)

pytestmark = pytest.mark.filterwarnings("error::gstat_py.GstatWarning")


def zinc(**options):
    return gs.read(SOIL, "zinc", x="east", y="north", transform="log", **options)


def as_points(frame, crs=RD):
    points = geopandas.points_from_xy(frame["east"], frame["north"], crs=RD)
    return geopandas.GeoDataFrame(frame.drop(columns=["east", "north"]), geometry=points).to_crs(
        crs
    )


def as_map(values, crs=RD):
    coordinates = {"y": CENTRES[::7, 1], "x": CENTRES[:7, 0]}
    return xr.DataArray(values, coordinates, ("y", "x")).rio.write_crs(crs)


@pytest.fixture(scope="module")
def plain():
    """Arrays of logarithms, kriged on the grid."""
    return gs.krige(gs.Observations(SITES, np.log(SOIL["zinc"].to_numpy())), MODEL, GRID)


def test_summaries_are_those_of_the_lognormal(plain):
    kriged = gs.krige(zinc(), MODEL, GRID)
    centre = plain.predictions
    spread = np.sqrt(plain.variances)
    mean = np.exp(centre + spread**2 / 2)
    assert_allclose(kriged.predictions, centre)
    assert_allclose(kriged.mean(), mean)
    assert_allclose(kriged.deviation(), mean * np.sqrt(np.expm1(spread**2)))
    assert_allclose(kriged.quantile([0.5, 0.9])[1], np.exp(norm.ppf(0.9, centre, spread)))
    assert_allclose(kriged.exceedance(500), norm.sf(np.log(500), centre, spread))
    with pytest.raises(gs.NotAllowedError, match=r"write 90% as 0\.9"):
        kriged.quantile(90)
    with pytest.raises(gs.NotAllowedError, match="no variance"):
        gs.idw(zinc(), GRID).exceedance(500)


@pytest.mark.parametrize("source", ["soil.csv", "soil.gpkg", "frame", "points", "dictionary"])
def test_every_source_gives_the_same_observations(source, folder, plain):
    SOIL.to_csv("soil.csv", index=False)
    as_points(SOIL).to_file("soil.gpkg")
    given = {"frame": SOIL, "points": as_points(SOIL), "dictionary": SOIL.to_dict("list")}
    columns = {} if source in ("soil.gpkg", "points") else {"x": "east", "y": "north"}
    data = gs.read(given.get(source, folder / source), value="ZINC", transform="log", **columns)
    assert (len(data), data.name) == (155, "zinc")
    assert_allclose(gs.krige(data, MODEL, GRID).predictions, plain.predictions)


def test_rows_with_a_gap_are_left_out():
    gappy = SOIL.astype({"zinc": "Float64"})
    gappy.loc[[3, 8], "zinc"] = pd.NA
    data = gs.read(gappy, "zinc", x="east", y="north")
    assert_array_equal(data.values, SOIL["zinc"].drop([3, 8]))
    assert "missing value: 2" in repr(data)


@pytest.mark.parametrize(
    "targets",
    [
        pd.DataFrame({"north": TARGETS[:, 1], "note": "a", "east": TARGETS[:, 0]}),
        pd.DataFrame({"north": TARGETS[:, 1], "east": TARGETS[:, 0]}),
        pd.DataFrame({"y": TARGETS[:, 1], "x": TARGETS[:, 0]}),
        pd.DataFrame(TARGETS),
        geopandas.GeoSeries.from_xy(*TARGETS.T, crs=RD).to_crs(3857),
        tuple(TARGETS.T),
    ],
    ids=["by name", "swapped", "x and y", "unnamed", "other system", "tuple"],
)
def test_points_in_any_form(targets):
    expected = gs.krige(zinc(), MODEL, TARGETS).predictions
    assert_allclose(gs.krige(zinc(crs=RD), MODEL, targets).predictions, expected, rtol=1e-5)


def test_meshes_keep_their_shape(plain):
    meshes = np.meshgrid(CENTRES[:7, 0], CENTRES[::7, 1])
    kriged = gs.krige(zinc(), MODEL, meshes)
    assert_allclose(kriged.predictions, plain.predictions)
    assert len(kriged.to_frame()) == kriged.to_xarray().sizes["point"] == 70


def test_covariates_go_by_name():
    known, unknown = SOIL[:140], SOIL[140:]
    names = ["lead", "copper"]
    data = gs.Observations(known[["east", "north"]], known["zinc"], covariates=known[names])
    design = np.column_stack([np.ones(155), SOIL[names]])
    expected = design[140:] @ np.linalg.lstsq(design[:140], known["zinc"])[0]
    swapped = unknown[names[::-1]]
    assert_allclose(gs.trend(data, None, SITES[140:], covariates=swapped).predictions, expected)
    assert_allclose(gs.trend(data, None, unknown).predictions, expected)
    with pytest.raises(gs.NotAllowedError, match="the data have 'copper'"):
        gs.trend(data, None, SITES[140:], covariates=unknown[["cadmium", "lead"]])


def test_classes_have_their_own_means():
    frame = SOIL.assign(soil=np.where(SOIL["copper"] > 40, "clay", "sand"))
    data = gs.read(frame, "zinc", x="east", y="north", factors="soil")
    expected = frame.groupby("soil")["zinc"].transform("mean")
    assert_allclose(gs.trend(data, None, frame).predictions, expected)


def test_a_drift_is_read_at_the_data_and_at_the_targets():
    wide = xr.DataArray(
        np.add.outer(np.arange(20.0), 2 * np.arange(15.0)),
        {"y": 329000 + 300 * np.arange(20), "x": 178000 + 300 * np.arange(15)},
    )

    def plane(points):
        return (points[:, 1] - 329000 + 2 * (points[:, 0] - 178000)) / 300

    expected = gs.krige(
        gs.Observations(SITES, SOIL["zinc"], covariates=plane(SITES), transform="log"),
        MODEL,
        TARGETS,
        covariates=plane(TARGETS),
    )
    assert_allclose(gs.krige(zinc(drifts=wide), MODEL, TARGETS).predictions, expected.predictions)


@pytest.mark.parametrize(
    "turned", [lambda m: m, lambda m: m[::-1], lambda m: m.T], ids=["plain", "rising", "x first"]
)
def test_a_data_array_gets_its_own_layout_back(turned, plain):
    holes = np.where(np.eye(10, 7), np.nan, 1)
    expected = turned(as_map(plain.predictions * holes))
    kriged = gs.krige(zinc(), MODEL, turned(as_map(holes)))
    assert_allclose(kriged.predictions, expected)
    dataset = kriged.to_xarray(exceedances=500)
    xr.testing.assert_allclose(dataset["zinc_prediction"], expected)
    assert dataset["zinc_exceedance_500"].rio.crs == RD
    assert dataset["zinc_mean"].attrs["model"] == MODEL


def test_data_in_degrees_are_projected_to_the_raster(folder, plain):
    as_map(np.ones((10, 7))).rio.to_raster("mask.tif")
    data = gs.read(as_points(SOIL, 4326), "zinc", transform="log", longlat=True)
    kriged = gs.krige(data, MODEL, folder / "mask.tif")
    assert_allclose(kriged.predictions, plain.predictions, rtol=1e-5)
    assert_allclose(data.to_crs(RD).coordinates, SITES, atol=0.01)

    assert kriged.to_raster("mean.tif") == ["mean.tif"]
    kriged.to_raster(folder / "high.asc", "quantile", 0.9)
    assert_allclose(raster("mean.tif")[0], kriged.mean(), rtol=1e-6)
    assert_allclose(raster("high.asc")[0], kriged.quantile(0.9), rtol=1e-5)
    with rasterio.open("mean.tif") as written:
        assert (written.crs, written.descriptions) == (RD, ("zinc_mean",))
        assert MODEL in {**written.tags(), **written.tags(1)}.values()
    with rioxarray.open_rasterio("mean.tif", masked=True) as again:
        assert_allclose(again[0], kriged.to_xarray()["zinc_mean"], rtol=1e-6)
        assert_allclose(gs.krige(data, MODEL, again).predictions, kriged.predictions)
    with pytest.raises(gs.GstatError, match="input"):
        kriged.to_raster("mask.tif")


def test_a_fit_in_degrees_is_never_used_in_metres():
    data = gs.read(as_points(SOIL, 4326), "zinc", transform="log", longlat=True)
    mask = as_map(np.ones((10, 7)))
    with pytest.raises(gs.NotAllowedError, match="fitted in EPSG:4326"):
        gs.krige(data, gs.fit(gs.sample_variogram(data)), mask)
    fit = gs.fit_likelihood(data)
    with pytest.warns(gs.GstatWarning, match="fitted again"):
        kriged = gs.krige(data, fit, mask)
    assert_array_equal(kriged.predictions, gs.krige(data, "reml", mask).predictions)


def test_a_fit_brings_its_transform(folder):
    data = gs.read(SOIL, "zinc", x="east", y="north", transform="auto")
    fit = gs.fit_likelihood(data)
    np.savetxt("at.txt", TARGETS)
    by_file = gs.run_text(
        f"data(z): '{ROOT / 'examples' / 'soil.csv'}', x=1, y=2, v='zinc', boxcox=auto;"
        "variogram(z): reml; data(): 'at.txt', x=1, y=2; means(z);"
    )
    expected = by_file.table()[gs.Quantity("mean", ("z",))]
    assert fit.model == by_file.models["z", "z"]
    for same in (data, gs.Observations(SITES, SOIL["zinc"])):
        assert_allclose(gs.krige(same, fit, TARGETS).mean(), expected)
    sample = gs.sample_variogram(data)
    given = gs.Observations(SITES, fit.transform.forward(SOIL["zinc"].to_numpy(float)))
    assert_allclose(sample.values, gs.sample_variogram(given).values)
    assert_allclose(gs.krige(data, gs.fit(sample), TARGETS).mean(), expected, rtol=0.3)
    with pytest.raises(gs.NotAllowedError, match="same transform"):
        gs.krige(gs.Observations(SITES, SOIL["zinc"], boxcox=0.9), fit, TARGETS)


def test_a_frame_has_the_columns_of_set_results(folder):
    targets = pd.DataFrame(TARGETS, list("abcde"), ["east", "north"])
    targets.to_csv("at.csv", index=False)
    gs.run_text(
        f"data(zinc): '{ROOT / 'examples' / 'soil.csv'}', x=1, y=2, v='zinc', log;"
        f"variogram(zinc): {MODEL}; data(): 'at.csv', x=1, y=2; set results='out.csv';"
        "means(zinc); deviations(zinc); quantiles(zinc, 0.9); exceedances(zinc, 500);"
    )
    frame = gs.krige(zinc(), MODEL, targets).to_frame(quantiles=0.9, exceedances=[500])
    pd.testing.assert_frame_equal(
        frame, pd.read_csv("out.csv").set_axis(targets.index), check_dtype=False, rtol=1e-6
    )
    in_degrees = as_points(targets, 4326)
    placed = gs.krige(zinc(crs=RD), MODEL, in_degrees).to_frame()
    assert placed.crs == in_degrees.crs
    assert placed.geometry.geom_equals_exact(in_degrees.geometry, 0).all()


def test_a_validation_has_its_scores_and_a_frame():
    validation = gs.cross_validate(zinc(), MODEL)
    frame = validation.to_frame()
    assert_array_equal(frame[["east", "north"]], SITES)
    errors = frame["zinc_mean"] - SOIL["zinc"]
    assert validation.data_rmse == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert validation.cover_95 == np.mean(abs(frame["zinc_z_score"]) <= norm.ppf(0.975))


def test_realisations_and_zones_are_in_the_units_of_the_data():
    options = {"realisations": 12, "seed": 3, "batch": 5, "neighbourhood": 12}
    fields = geopandas.GeoDataFrame({"name": ["south"]}, geometry=[FIELD], crs=RD)
    drawn = gs.simulate(zinc(crs=RD), MODEL, GRID, zones=fields, **options)
    assert_allclose(drawn.realisations, np.exp(drawn.results.realisations["zinc"]))
    assert_allclose(drawn.quantile(0.8), np.quantile(drawn.realisations, 0.8, axis=0))
    assert drawn.to_xarray()["zinc_realisation"].dims == ("realisation", "y", "x")
    assert_allclose(drawn.to_frame()["zinc_realisation_11"], drawn.realisations[11].ravel())
    inside = shapely.contains_xy(FIELD, *CENTRES.T).reshape(10, 7)
    means = drawn.realisations[:, inside].mean(axis=1)
    row = drawn.zones(quantiles=0.9).iloc[0]
    assert row.tolist()[:3] == ["south", 9, 1200**2]
    assert_allclose(row.tolist()[3:], [means.mean(), means.std(ddof=1), np.quantile(means, 0.9)])

    lean = gs.simulate(zinc(), MODEL, GRID, keep=False, quantiles=0.8, **options)
    assert lean.realisations.shape == (0, 10, 7)
    assert_allclose(lean.quantile(0.8), drawn.quantile(0.8))
    assert_allclose(lean.to_xarray()["zinc_deviation"], drawn.deviation())
    with pytest.raises(gs.NotAllowedError, match="cannot be found"):
        lean.quantile(0.5)


def test_polygons_are_masks_and_edges(plain):
    inside = shapely.contains_xy(FIELD, *CENTRES.T).reshape(10, 7)
    masked = gs.krige(zinc(), MODEL, GRID, mask=FIELD)
    assert_allclose(masked.predictions, np.where(inside, plain.predictions, np.nan))
    assert len(masked.to_frame()) == 9
    ring = [shapely.get_coordinates(FIELD)]
    expected = gs.idw(zinc(), TARGETS, edges=ring).predictions
    assert_array_equal(gs.idw(zinc(), TARGETS, edges=FIELD).predictions, expected)
    assert not np.allclose(gs.idw(zinc(), TARGETS).predictions, expected)


def test_a_mask_is_that_of_the_action(gstat):
    geopandas.GeoSeries([FIELD], crs=RD).to_crs(4326).to_file("field.gpkg")
    SOIL.to_csv("soil.csv", index=False)
    for shapes, name, hull in (("field.gpkg", "field.gpkg", ""), (zinc(), "soil.csv", "--hull")):
        gstat(f"-e grid --cell 250 --buffer 30 {hull} --crs {RD} {name} mask.tif")
        mask = gs.make_mask(shapes, 250, buffer=30, hull=bool(hull), crs=RD)
        assert_array_equal(mask.inside, raster("mask.tif")[0] == 1)
        expected = gs.idw(zinc(), "mask.tif").to_xarray()
        xr.testing.assert_equal(gs.idw(zinc(), mask).to_xarray(), expected)


def test_arrays_with_y_first_still_meet_a_frame_in_that_order():
    data = gs.Observations(SITES[:, ::-1], SOIL["zinc"])
    frame = pd.DataFrame({"y": TARGETS[:, 1], "x": TARGETS[:, 0]})
    assert_array_equal(gs.idw(data, frame).predictions, gs.idw(data, frame.to_numpy()).predictions)


def test_a_number_is_that_many_of_the_nearest():
    nearest = np.argsort(np.linalg.norm(SITES - TARGETS[0], axis=1))[:30]
    alone = gs.Observations(SITES[nearest], SOIL["zinc"][nearest], transform="log")
    expected = gs.krige(alone, MODEL, TARGETS[:1]).predictions
    assert_allclose(gs.krige(zinc(neighbourhood=30), MODEL, TARGETS[:1]).predictions, expected)
    assert_allclose(gs.krige(zinc(), MODEL, TARGETS[:1], neighbourhood=30).predictions, expected)


def test_warnings_are_raised_at_the_line_of_the_caller():
    with pytest.warns(gs.GstatWarning, match="0 takes a fresh one") as raised:
        drawn = gs.simulate(zinc(), MODEL, TARGETS, seed=0)
    assert [(str(w.message), w.filename) for w in raised] == [(drawn.warnings[0], __file__)]
    again = gs.simulate(zinc(), MODEL, TARGETS, seed=drawn.seed)
    assert_array_equal(again.realisations, drawn.realisations)
    assert gs.simulate(zinc(), MODEL, TARGETS).seed != drawn.seed

    coded = SOIL.assign(zinc=SOIL["zinc"].mask(SOIL.index < 3, -99))
    data = gs.read(coded, "zinc", x="east", y="north")
    for call in (gs.sample_variogram, gs.fit_likelihood, lambda data: gs.idw(data, TARGETS)):
        with warnings.catch_warnings(record=True, action="always") as raised:
            call(data)
        assert any("missing=-99" in str(w.message) for w in raised)
