"""Points, lines and polygons from GIS files give what the same numbers in a table give."""

import gzip
import json
import shutil
import subprocess
from pathlib import Path
from unittest import mock

import geopandas
import numpy as np
import pyogrio
import pytest
import shapely
from rasterio.warp import transform

from support import rows, table, write_mask

UTM = "EPSG:32631"
RANDOM = np.random.default_rng(8)
X, Y = (RANDOM.uniform(0, 1000, (20, 2)).round() + np.array([500000, 5600000])).T
ZINC = RANDOM.lognormal(3, 0.3, 20).round(2)
REST = "variogram(a): 40 Exp(300); data(): 'at', x=1, y=2; set output='out'; set format='%.12g';"
ENDINGS = ["gpkg", "shp", "geojson", "fgb"]


def samples(**columns):
    points = geopandas.points_from_xy(X, Y, z=-ZINC / 10)
    return geopandas.GeoDataFrame({"Zinc": ZINC, **columns}, geometry=points, crs=UTM)


@pytest.fixture
def wanted(gstat):
    lines = "".join(f"{x},{y},{zinc}\n" for x, y, zinc in zip(X, Y, ZINC, strict=True))
    Path("d.csv").write_text("east,north,zinc\n" + lines)
    Path("at").write_text("500200 5600300\n500700 5600650\n")
    gstat(job=f"data(a): 'd.csv', x=1, y=2, v=3; {REST}")
    return table("out")


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("stem", ["d", "soil #2! é"])
@pytest.mark.parametrize("flags", ["", "-S"])
def test_every_format(gstat, wanted, ending, stem, flags):
    samples().to_file(f"plain.{ending}")
    for path in list(Path().glob("plain.*")):
        path.rename(stem + path.suffix)
    outcome = gstat(flags, f"data(a): '{stem}.{ending}', v='zinc'; {REST}")
    np.testing.assert_allclose(table("out"), wanted)
    assert not outcome.err


@pytest.mark.skipif(not shutil.which("ogr2ogr"), reason="needs GDAL's programs")
@pytest.mark.parametrize("ending", ENDINGS)
def test_files_of_ogr2ogr(gstat, wanted, ending):
    columns = ["-oo", "X_POSSIBLE_NAMES=east", "-oo", "Y_POSSIBLE_NAMES=north"]
    subprocess.run(["ogr2ogr", "-a_srs", UTM, *columns, f"d.{ending}", "d.csv"], check=True)
    for coordinates in ("", "x='east', y='north',"):
        gstat(job=f"data(a): 'd.{ending}', {coordinates} v=3; {REST}")
        np.testing.assert_allclose(table("out"), wanted)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_as_an_editor_saves_it(gstat, wanted, encoding):
    samples(place=["Liège"] * 20).to_file("d.geojson")
    text = Path("d.geojson").read_text(encoding="utf-8")
    Path("d.geojson").write_text(text, encoding=encoding, newline="\r\n")
    gstat(job=f"data(a): 'd.geojson', v=1; {REST}")
    np.testing.assert_allclose(table("out"), wanted)


def test_the_third_coordinate_on_request(gstat):
    samples().to_file("d.gpkg")
    gstat("-x", "data(a): 'd.gpkg', v=1, z='z'; set output='out';")
    np.testing.assert_allclose(table("out")[:, :4], np.column_stack([X, Y, -ZINC / 10, ZINC]))


def test_locations_are_projected_and_written_back_as_given(gstat, wanted):
    samples().to_file("d.gpkg")
    degrees = np.transpose(transform(UTM, "EPSG:4326", *wanted[:, :2].T))
    np.savetxt("at", degrees)
    rest = REST.replace("y=2", "y=2, crs='EPSG:4326'")
    outcome = gstat(job=f"data(a): 'd.gpkg', v=1; {rest}")
    np.testing.assert_allclose(table("out"), np.column_stack([degrees, wanted[:, 2:]]), rtol=1e-7)
    assert "projected from EPSG:4326 to EPSG:32631" in outcome.out


@pytest.mark.parametrize(
    ("crs", "words"),
    [("EPSG:4326", "d.csv:2"), ("EPSG:99999999", "not a known"), ("d.csv", "not a known")],
)
def test_wrong_systems(gstat, wanted, crs, words):
    samples().to_file("d.gpkg")
    rest = REST.replace("'at', x=1, y=2", f"'d.csv', x=1, y=2, crs='{crs}'")
    assert words in gstat(job=f"data(a): 'd.gpkg', v=1; {rest}", code=4).err


def test_layers(gstat, wanted):
    samples().to_file("d.gpkg", layer="soil")
    samples().iloc[:0].to_file("d.gpkg", layer="empty")
    gstat(job=f"data(a): 'd.gpkg', v=1; {REST}")
    samples().iloc[:5].to_file("d.gpkg", layer="wells")
    assert "'soil', 'wells'" in gstat(job=f"data(a): 'd.gpkg', v=1; {REST}", code=2).err
    assert "'soil'" in gstat(job=f"data(a): 'd.gpkg', layer='sol', v=1; {REST}", code=4).err
    assert "no features" in gstat(job=f"data(a): 'd.gpkg', layer='empty', v=1; {REST}", code=7).err
    gstat(job=f"data(a): 'd.gpkg', layer='Soil', v=1; {REST}")
    np.testing.assert_allclose(table("out"), wanted)


def test_null_and_mixed_geometry_are_counted(gstat, wanted):
    shapes = [*samples().geometry, None, shapely.box(0, 0, 1, 1), shapely.Point()]
    shapes[0] = shapely.MultiPoint([shapes[0]])
    geopandas.GeoDataFrame({"zinc": [*ZINC, 1, 2, 3]}, geometry=shapes, crs=UTM).to_file("d.gpkg")
    outcome = gstat(job=f"data(a): 'd.gpkg', v=1; {REST}")
    np.testing.assert_allclose(table("out"), wanted)
    assert "3 of 23 features" in outcome.err


def test_traces_in_a_text_attribute(gstat, wanted):
    samples(lab=[f"<{2 * ZINC[0]}", *map(str, ZINC[1:])]).to_file("d.gpkg")
    assert "nondetect" in gstat(job=f"data(a): 'd.gpkg', v='lab'; {REST}", code=8).err
    gstat(job=f"data(a): 'd.gpkg', v='lab', nondetect=0.5; {REST}")
    np.testing.assert_allclose(table("out"), wanted)


@pytest.mark.parametrize("name", [*(f"d.{ending}" for ending in ENDINGS), "d.dbf", "d.shx"])
@pytest.mark.parametrize("share", [0, 0.02, 0.5, 0.9])
def test_a_file_that_is_cut_short_is_refused(gstat, wanted, name, share):
    main = name.replace("dbf", "shp").replace("shx", "shp")
    samples().to_file(main)
    content = Path(name).read_bytes()
    Path(name).write_bytes(content[: int(len(content) * share)])
    assert main in gstat(job=f"data(a): '{main}', v=1; {REST}", code=7).err


@pytest.mark.parametrize("kind", ['"link"', '"\\u006cink"', '"URL"'])
def test_a_system_given_as_a_link_is_not_followed(gstat, wanted, kind):
    layer = json.loads(samples().to_json())
    layer["crs"] = {"type": "KIND", "properties": {"href": "system.wkt"}}
    Path("d.geojson").write_text(json.dumps(layer).replace('"KIND"', kind))
    assert "is a link" in gstat(job=f"data(a): 'd.geojson', v=1; {REST}", code=7).err


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_file_that_refers_to_another_is_no_gis_file(gstat, wanted, ending):
    layer = "<OGRVRTLayer name='d'><SrcDataSource>d.csv</SrcDataSource></OGRVRTLayer>"
    text = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    for content in (text, json.dumps({"remark": text})):
        Path(f"d.{ending}").write_text(content)
        assert "damaged" in gstat("-S", f"data(a): 'd.{ending}', x=1, y=2, v=3; {REST}", code=7).err


def test_edges_from_polygons_in_another_system(gstat, wanted):
    ring = [(500000, 5600000), (500500, 5600000), (500500, 5601000), (500000, 5601000)]
    Path("ring").write_text("5\n" + "".join(f"{x} {y}\n" for x, y in [*ring, ring[0]]))
    data = f"data(a): 'd.csv', x=1, y=2, v=3, crs='{UTM}'; {REST}"
    gstat(job=f"{data} edges: 'ring';")
    apart = table("out")
    assert not np.allclose(apart, wanted)
    samples().to_file("all.gpkg", layer="soil")
    geopandas.GeoSeries([shapely.Polygon(ring)], crs=UTM).to_crs(4326).to_file(
        "all.gpkg", layer="f"
    )
    for name in ("all.gpkg", "all.gpkg|layername=f"):
        report = gstat(job=f"{data} edges: '{name}';").out
        assert f"{name}: projected from EPSG:4326 to {UTM}" in report
        np.testing.assert_allclose(table("out"), apart)


def test_zones_from_polygons(gstat):
    write_mask("mask.asc", 4, 4, 10)
    fields = [shapely.box(15, 0, 40, 40), shapely.box(0, 0, 15, 40), shapely.box(90, 0, 99, 9)]
    fields[0] -= shapely.box(30, 30, 40, 40)
    names = ["east", "a west", "far"]
    frame = geopandas.GeoDataFrame({"ha": [1.5, 2, 3], "farm": names}, geometry=fields, crs=UTM)
    frame.to_file("fields.gpkg")
    gstat(
        job="data(a): dummy, sk_mean=0; variogram(a): 1 Exp(20); mask: 'mask.asc'; method: gs;"
        "set nsim=2; set seed=1; predictions(a): 'r'; set zones='fields.gpkg'; means(a);"
        "set results='zones.csv';"
    )
    cells = np.mean([np.loadtxt(f"r0{k}", skiprows=6) for k in range(2)], axis=0)
    lines = [line.split(",") for line in Path("zones.csv").read_text().splitlines()]
    assert lines[0] == ["zone", "cells", "area", "a_mean"]
    assert [row[:3] for row in lines[1:3]] == [["a west", "4", "400"], ["east", "11", "1100"]]
    assert lines[3] == ["far", "0", "0", ""]
    means = [cells[:, 0].mean(), (cells[:, 1:].sum() - cells[0, 3]) / 11]
    assert [float(row[3]) for row in lines[1:3]] == pytest.approx(means, abs=1e-5)


@pytest.mark.parametrize("kind", ["feature", "Feature ", None])
def test_a_feature_of_a_wrong_type_is_not_passed_over(gstat, wanted, kind):
    layer = json.loads(samples().to_json())
    layer["features"][4]["type"] = kind
    Path("d.geojson").write_text(json.dumps(layer))
    assert "feature 5 has the type" in gstat(job=f"data(a): 'd.geojson', v=1; {REST}", code=7).err


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
def test_a_layer_without_points_is_refused(gstat, wanted, ending):
    job = f"data(a): 'd.{ending}', v=1; {REST}"
    samples().iloc[:0].to_file(f"d.{ending}")
    assert "no features" in gstat(job=job, code=7).err
    samples().set_geometry([None] * 20, crs=UTM).to_file(f"d.{ending}")
    assert "no feature has a geometry" in gstat(job=job, code=4).err
    samples().set_geometry(samples().buffer(1)).to_file(f"d.{ending}")
    assert "no single points" in gstat(job=job, code=4).err


def test_an_unknown_system_in_a_file(gstat, wanted):
    samples().to_file("d.shp")
    rest = REST.replace("y=2", f"y=2, crs='{UTM}'")
    Path("d.prj").write_text('LOCAL_CS["Mine grid",UNIT["metre",1]]')
    assert "local or unknown system" in gstat(job=f"data(a): 'd.shp', v=1; {rest}").err
    np.testing.assert_allclose(table("out"), wanted)
    Path("d.prj").write_text('PROJCS["cut sh')
    assert "system cannot be read" in gstat(job=f"data(a): 'd.shp', v=1; {rest}", code=7).err


@pytest.mark.parametrize("name", ["/vsizip/d.zip/d.shp", "/vsimem/d.gpkg", "GPKG:d.gpkg"])
@pytest.mark.parametrize("command", ["data(a): '{}', v=1;", "edges: '{}';", "set zones='{}';"])
def test_secure_mode_refuses_virtual_paths(gstat, wanted, name, command):
    samples().to_file("d.gpkg")
    job = "mask: 'grid.asc'; predictions(a): 'p'; data(a): 'd.csv', x=1, y=2, v=3;"
    assert "not a plain local file" in gstat("-S", job + command.format(name), code=19).err


def test_a_layer_is_read_once_for_all_variables(gstat, wanted, monkeypatch):
    samples(lead=ZINC / 2).to_file("d.gpkg")
    read = mock.Mock(wraps=pyogrio.raw.read)
    monkeypatch.setattr(pyogrio.raw, "read", read)
    gstat("-o out", "data(a): 'd.gpkg', v=1; data(b): 'd.gpkg', v=2; data(): 'd.gpkg';")
    np.testing.assert_allclose(table("out")[:, [2, 4]], np.column_stack([ZINC, ZINC / 2]), 1e-5)
    assert read.call_count == 1


def test_actions_read_layers(gstat, wanted):
    samples().to_file("d.gpkg", layer="soil")
    samples().iloc[:5].to_file("d.gpkg", layer="wells")
    assert "--layer 'soil'" in gstat("-e semivariogram -v zinc d.gpkg", code=2).err
    of_layer = rows(gstat("-e semivariogram -v zinc --layer soil d.gpkg").out)
    np.testing.assert_array_equal(of_layer, rows(gstat("-e semivariogram d.csv").out))
    assert len(of_layer) > 5


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"PK\3\4" + bytes(50), "zip archive"),
        (gzip.compress(b"1 2 3\n"), "gzip"),
        (b"<!DOCTYPE html>\n<html>404</html>\n", "web page"),
        (b"<?xml version='1.0'?>\n<kml></kml>\n", "KML"),
    ],
    ids=["zip", "gzip", "html", "kml"],  # gzip's bytes hold the time, and workers must agree on ids
)
def test_a_format_that_is_not_read_is_named(gstat, content, words):
    Path("d.dat").write_bytes(content)
    assert words in gstat("-x", "data(a): 'd.dat', x=1, y=2, v=3;", code=7).err
