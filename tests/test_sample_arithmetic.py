"""Sample variograms and fits do not depend on the units or the origin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gstat_py as gs

from reference import field

LATTICE = np.mgrid[:24, :24].reshape(2, -1).T  # whole numbers, so the references are exact
VALUES = np.random.default_rng(1).normal(size=len(LATTICE))
FIRST, SECOND = np.triu_indices(len(LATTICE), 1)
DX, DY = (LATTICE[FIRST] - LATTICE[SECOND]).T
PLACINGS = [(0.1, 0), (0.1, 52), (0.1, 5_300_000.3), (3e-7, 1), (7e4, -1e9)]


def counts_of(keep, cutoff):
    squares = (DX**2 + DY**2)[keep]
    counts = np.diff([(squares <= end**2).sum() for end in range(cutoff + 1)])
    return counts[counts > 0]


@pytest.mark.parametrize("cutoff", [3, 10, 25])
@pytest.mark.parametrize(("step", "origin"), PLACINGS)
def test_a_pair_at_the_end_of_an_interval_counts(step, origin, cutoff):
    data = gs.Observations(origin + step * LATTICE, VALUES)
    expected = counts_of(slice(None), cutoff)
    assert_array_equal(gs.sample_variogram(data, cutoff=cutoff * step, width=step).counts, expected)
    assert len(gs.sample_variogram(data, cutoff=cutoff * step, width=0)) == expected.sum()


@pytest.mark.parametrize(("step", "origin"), PLACINGS)
@pytest.mark.parametrize(
    ("azimuth", "tolerance", "keep"),
    [(0, 45, abs(DX) <= abs(DY)), (135, 0, DX == -DY), (247.5, 22.5, (DX - DY) * DY >= 0)],
)
def test_a_pair_at_the_limit_of_a_direction_counts(step, origin, azimuth, tolerance, keep):
    data = gs.Observations(origin + step * LATTICE, VALUES)
    direction = gs.Direction(azimuth, horizontal_tolerance=tolerance)
    found = gs.sample_variogram(data, cutoff=10 * step, width=step, direction=direction)
    assert_array_equal(found.counts, counts_of(keep, 10))


@pytest.mark.parametrize(("step", "origin"), PLACINGS)
def test_a_pair_at_the_limit_of_a_dip_counts(step, origin):
    upright = np.column_stack([LATTICE[:, 0], np.zeros(len(LATTICE)), LATTICE[:, 1]])
    data = gs.Observations(origin + step * upright, VALUES)
    direction = gs.Direction(dip=90, vertical_tolerance=45)
    found = gs.sample_variogram(data, cutoff=10 * step, width=step, direction=direction)
    assert_array_equal(found.counts, counts_of(abs(DX) <= abs(DY), 10))


@pytest.mark.parametrize("origin", [52, 5_300_000.3])
def test_a_lag_on_a_border_of_a_variogram_map_goes_east_and_south(folder, origin):
    np.savetxt("d.txt", np.column_stack([origin + 0.1 * LATTICE, VALUES]), fmt="%.1f")
    header = "ncols 4\nnrows 4\nxllcorner -0.4\nyllcorner -0.4\ncellsize 0.2\n"
    (folder / "lags.asc").write_text(header + "1 1 1 1\n" * 4)
    gs.run_text(
        "data(a): 'd.txt', x=1, y=2, v=3; mask: 'lags.asc'; method: semivariogram;"
        "variogram(a): 'e.asc', 'n.asc';"
    )
    ends = [-4, -2, 0, 2, 4]  # the last cell of a histogram holds its far border too
    expected = np.histogram2d(np.r_[-DY, DY], np.r_[DX, -DX], [ends, ends])[0]
    assert_array_equal(np.loadtxt((folder / "n.asc").read_text().splitlines()[-4:]), expected)


@pytest.mark.parametrize("longitude", [10, 179.9, -0.1])
@pytest.mark.parametrize(("azimuth", "pairs"), [(45, 1), (71, 0), (135, 0), (225, 1)])
def test_directions_on_the_globe_are_bearings(longitude, azimuth, pairs):
    east = (longitude + 0.1 / np.cos(np.radians(70.05)) + 180) % 360 - 180
    data = gs.Observations([[longitude, 70], [east, 70.1]], [0, 2], longlat=True)
    direction = gs.Direction(azimuth, horizontal_tolerance=1)
    assert gs.sample_variogram(data, cutoff=30, direction=direction).counts.sum() == pairs


def test_meridians_and_parallels_have_exact_bearings():
    data = gs.Observations(LATTICE * 0.1 + [179, 60], VALUES, longlat=True)
    for azimuth, keep in ((0, DX == 0), (90, DY == 0)):
        direction = gs.Direction(azimuth, horizontal_tolerance=0)
        assert gs.sample_variogram(data, cutoff=900, direction=direction).counts.sum() == keep.sum()


def test_the_default_cutoff_wraps():
    def cutoff(longitudes):
        points = np.column_stack([(longitudes + 180) % 360 - 180, np.zeros(len(longitudes))])
        return gs.sample_variogram(gs.Observations(points, longitudes, longlat=True)).cutoff

    degree = 6378.137 * np.pi / 180
    assert cutoff(np.arange(150.0, 211)) == pytest.approx(60 * degree / 3, rel=1e-4)
    assert cutoff(np.arange(360.0)) == pytest.approx(180 * degree / 3, rel=1e-2)


@pytest.mark.parametrize(("length", "unit"), [(1e-6, 1e9), (1e6, 1e-9)])
def test_fits_do_not_depend_on_the_units(length, unit):
    points, values = field(120)

    def fits(length, unit):
        data = gs.Observations(points * length, values * unit)
        sample = gs.sample_variogram(data)
        start = f"1 Nug(0) + 1 Exp({15 * length})"
        models = [
            gs.fit(sample).model,
            gs.fit(sample, start).model,
            gs.fit(sample, "1 Nug(0) + 1 Lin(0)", weights="pairs").model,
            gs.fit_reml(data, start).model,
            gs.fit_reml(data, "1 Nug(0) + 1 Lin(0)").model,
            gs.fit_lmc([data], "1 Nug(0) + 1 Pow(1.5)")[0, 0],
        ]
        return [model.semivariance(length * np.array([1, 10, 40])) / unit**2 for model in models]

    assert_allclose(fits(length, unit), fits(1, 1), rtol=1e-4)
