"""`-e grid`: masks over points and polygons."""

import json
from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely
from numpy.testing import assert_array_equal
from pyogrio import raw
from rasterio.warp import transform
from scipy.spatial import Delaunay

from support import raster, table

IDW = "data(a): 'zinc.eas', x=1, y=2, v=3; mask: '{}'; predictions: '{}';"
EAST, NORTH = 500_000, 5_600_000
FIELD = shapely.box(EAST + 2, NORTH + 2, EAST + 98, NORTH + 58) - shapely.box(
    EAST + 22, NORTH + 22, EAST + 48, NORTH + 38
)
IN_FIELD = np.ones((6, 10), bool)
IN_FIELD[2:4, 2:5] = False


def write_features(name, shapes, crs="EPSG:32631", **options):
    numbers = [np.arange(len(shapes), dtype=float)]
    kind = shapes[0].geom_type
    raw.write(name, shapely.to_wkb(shapes), numbers, ["v"], crs=crs, geometry_type=kind, **options)


def in_degrees(shape):
    def project(points):
        return np.column_stack(transform("EPSG:32631", "EPSG:4326", *points.T))

    return shapely.transform(shape, project)


def centres(profile):
    rows, columns = np.indices((profile["height"], profile["width"])) + 0.5
    t = profile["transform"]
    return t.c + t.a * columns, t.f + t.e * rows


def test_the_mask_covers_the_data_and_its_system_carries_over(gstat):
    gstat("-e grid --cell 40 --buffer 100 --crs EPSG:28992 -x x -y 2 zinc.eas new.tif")
    gstat(job=IDW.format("new.tif", "out.tif"))
    points = table("zinc.eas")[:, :2]
    with rasterio.open("out.tif") as result:
        assert (result.crs.to_epsg(), result.res) == (28992, (40, 40))
        margins = np.append(points.min(0) - result.bounds[:2], result.bounds[2:] - points.max(0))
    assert ((margins >= 100) & (margins < 140)).all()
    assert not np.isnan(raster("out.tif")[0]).any()


def test_a_hull_holds_the_centres_inside_and_the_cells_of_the_points(gstat):
    gstat("-e grid --cell 50 --hull zinc.eas hull.asc")
    (values, profile), points = raster("hull.asc"), table("zinc.eas")[:, :2]
    rows, columns = np.indices(values.shape) + 0.5
    t = profile["transform"]
    expected = Delaunay(points).find_simplex(np.dstack([t.c + 50 * columns, t.f - 50 * rows])) >= 0
    expected[((t.f - points[:, 1]) // 50).astype(int), ((points[:, 0] - t.c) // 50).astype(int)] = 1
    assert_array_equal(values == 1, expected)


def test_a_buffered_hull_goes_by_distance(gstat):
    Path("p.txt").write_text("0 0\n40 0\n40 20\n0 20\n7 9\n")
    gstat("-e grid --cell 1 --hull --buffer 12.5 p.txt m.asc")
    values, profile = raster("m.asc")
    x, y = centres(profile)
    distances = np.hypot(x - np.clip(x, 0, 40), y - np.clip(y, 0, 20))
    assert_array_equal(values == 1, distances <= 12.5)


@pytest.mark.parametrize("name", ["f.gpkg", "f.shp", "f.geojson", "f.fgb"])
def test_a_polygon_gives_its_cells_without_holes_and_its_system(gstat, name):
    write_features(name, [FIELD])
    assert gstat(f"-e grid --cell 10 {name} m.tif").err == ""
    values, profile = raster("m.tif")
    assert_array_equal(values == 1, IN_FIELD)
    assert profile["crs"].to_epsg() == 32631
    assert profile["transform"][:6] == (10, 0, EAST, 0, -10, NORTH + 60)


def test_polygons_are_buffered_and_have_a_hull(gstat):
    write_features("f.gpkg", [shapely.box(0, 0, 20, 20), shapely.box(60, 0, 80, 20)])
    gstat("-e grid --cell 10 --hull f.gpkg hull.tif")
    assert_array_equal(raster("hull.tif")[0], np.ones((2, 8)))
    gstat("-e grid --cell 10 --buffer 6 f.gpkg wide.tif")
    rim = [0, 1, 1, 0, 0, 0, 0, 1, 1, 0]
    middle = [1, 1, 1, 1, 0, 0, 1, 1, 1, 1]
    assert_array_equal(raster("wide.tif")[0] == 1, [rim, middle, middle, rim])


def test_a_field_in_degrees_gives_a_mask_in_metres(gstat):
    write_features("f.geojson", [in_degrees(FIELD)], "EPSG:4326")
    assert "--crs" in gstat("-e grid --cell 10 f.geojson m.tif", code=4).err
    gstat("-e grid --cell 10 --crs EPSG:32631 f.geojson m.tif")
    values, profile = raster("m.tif")
    assert_array_equal(values == 1, IN_FIELD)
    assert profile["crs"].to_epsg() == 32631


def test_geojson_in_metres_takes_the_system_that_is_given(gstat):
    feature = {"type": "Feature", "properties": {}, "geometry": FIELD.__geo_interface__}
    Path("f.geojson").write_text(json.dumps(feature))
    assert "--crs" in gstat("-e grid --cell 10 f.geojson m.tif", code=4).err
    gstat("-e grid --cell 10 --crs EPSG:32631 f.geojson m.tif")
    assert_array_equal(raster("m.tif")[0] == 1, IN_FIELD)


def test_points_of_a_layer_bring_their_system(gstat):
    corners = shapely.points(shapely.get_coordinates(FIELD))
    write_features("all.gpkg", corners, layer="samples")
    write_features("all.gpkg", [FIELD], layer="field", append=True)
    assert "'samples', 'field'" in gstat("-e grid all.gpkg m.asc", code=2).err
    assert gstat("-e grid --cell 10 --layer samples all.gpkg m.asc").err == ""
    values, profile = raster("m.asc")
    assert_array_equal(values, np.ones((6, 10)))
    assert profile["crs"].to_epsg() == 32631


def test_a_table_in_degrees_is_projected(gstat):
    corners = shapely.get_coordinates(in_degrees(FIELD))
    rows = "".join(f"{k},{y:.10f},{x:.10f}\n" for k, (x, y) in enumerate(corners))
    Path("p.csv").write_text("id,Latitude,Longitude\n" + rows)
    gstat("-e grid --cell 10 --source-crs EPSG:4326 --crs EPSG:32631 p.csv m.tif")
    assert raster("m.tif")[1]["transform"][:6] == (10, 0, EAST, 0, -10, NORTH + 60)


@pytest.mark.parametrize("names", ["x,y", "X (m),Y (m)", "Easting,Northing", "x_coord,y_coord"])
def test_the_columns_are_those_that_the_header_calls_coordinates(gstat, names):
    Path("p.csv").write_text(f"id,{names}\n1,105,205\n2,135,215\n")
    gstat("-e grid --cell 10 p.csv m.asc")
    assert raster("m.asc")[1]["transform"][:6] == (10, 0, 100, 0, -10, 220)


@pytest.mark.parametrize(
    ("ending", "driver"),
    [("tif", "GTiff"), ("asc", "AAIGrid"), ("map", "PCRaster"), ("flt", "EHdr"), ("rst", "RST"),
     ("grd", "GSAG"), ("ers", "ERS"), ("nc", "netCDF"), ("gpkg", "GPKG"), ("sdat", "SAGA"),
     ("bil", "EHdr")],
)  # fmt: skip
def test_the_ending_picks_a_format_that_keeps_the_system(gstat, ending, driver):
    assert gstat(f"-e grid --cell 400 --crs EPSG:28992 zinc.eas m.{ending}").err == ""
    profile = raster(f"m.{ending}")[1]
    assert (profile["driver"], profile["crs"].to_epsg()) == (driver, 28992)


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("--crs EPSG:4326 zinc.eas", 4, "EPSG:4326 is in degrees"),
        ("names.csv", 8, "-x and -y choose the columns"),
        ("--cell 500 f.gpkg", 4, "smaller --cell"),
        ("lines.gpkg", 4, "make polygons"),
        ("--cell 1e-4 zinc.eas", 13, "larger --cell"),
    ],
)
def test_what_gives_no_mask_is_refused_with_a_remedy(gstat, arguments, code, words):
    Path("names.csv").write_text("site,a,b\nAsh,10.5,12\nBirch,42,18\n")
    write_features("f.gpkg", [FIELD])
    write_features("lines.gpkg", [shapely.LineString(FIELD.exterior)])
    assert words in gstat(f"-e grid {arguments} m.tif", code=code).err
    assert not Path("m.tif").exists()
