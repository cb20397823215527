"""Files that release 0.1.0 wrote are read whole. `releases/0.1.0/` holds them as it left them."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gstat_py.formats.files import Files
from gstat_py.formats.grids.catalogue import read_grid
from gstat_py.formats.points.records import Selection, read_points
from gstat_py.formats.variograms import read_variogram
from gstat_py.variogram.table import Direction

from support import ROOT, table

STORED = ROOT / "tests" / "releases" / "0.1.0"
MAPS = ["ascii", "float", "idrisi", "binary", "surfer", "ermapper", "pcraster", "gmt", "geotiff"]


@pytest.fixture
def files():
    return Files(warn=pytest.fail)


@pytest.mark.parametrize("name", MAPS)
def test_maps(files, name):
    grid = read_grid(str(STORED / name), files)
    assert_array_equal(grid.values, [[1.5, np.nan, 0], [-4, 0.25, 6000]])
    g = grid.geometry
    assert (g.left, g.top, g.dx, g.dy) == (180000.5, 330025, 12.5, 12.5)


@pytest.mark.parametrize(
    "name", ["cokriging.eas", "validation.eas", "scores.eas", "simulation.txt"]
)
def test_tables(files, name):
    wanted = table(STORED / name)
    columns = tuple(range(1, wanted.shape[1] + 1))
    records = read_points(Selection(str(STORED / name), covariates=columns), files)
    assert_array_equal(records.covariates, wanted)
    assert not records.warnings


def test_a_table_with_labels(files):
    name = str(STORED / "labelled.txt")
    records = read_points(Selection(name, x="x_1", y="y_2", label="ID_3"), files)
    assert list(records.labels) == ["A 1", "B, 2", "#3", "o'clock", '6" core']
    records = read_points(Selection(name, x=1, y=2, value="pred(a)"), files)
    assert list(records.values) == [2.64846, 3.75776, 4.90668, 6.08315]
    assert not records.warnings


@pytest.mark.parametrize(("name", "cutoff", "width"), [("intervals", 15, 5), ("cloud", 8, 0)])
def test_sample_variograms(name, cutoff, width):
    path = STORED / f"{name}.est"
    sample = read_variogram(path.read_text(), name, "semivariogram", Direction())
    assert_array_equal(np.column_stack([sample.distances, sample.values]), table(path)[:, -2:])
    assert (sample.cutoff, sample.width) == (cutoff, width)
