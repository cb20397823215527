"""`tin` and `spline`, against scipy's own interpolators and their equations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import LinearNDInterpolator

import gstat_py as gs

from reference import field

NEAR = gs.Neighbourhood(maximum=9)


def spline_by_hand(points, values, target):
    """|r|³ on a line and r² ln r in a plane, with a linear trend."""

    def kernel(lags):
        r = np.linalg.norm(lags, axis=-1)
        return r**3 if points.shape[1] == 1 else r**2 * np.log(np.where(r > 0, r, 1))

    trend = np.column_stack([np.ones(len(points)), points])
    zeros = np.zeros((trend.shape[1],) * 2)
    matrix = np.block([[kernel(points[:, None] - points), trend], [trend.T, zeros]])
    weights = np.linalg.solve(matrix, np.r_[values, zeros[0]])
    return np.r_[kernel(points - target), 1, target] @ weights


def tin_by_hand(points, values, target):
    if points.shape[1] == 2:
        return LinearNDInterpolator(points, values)(*target)
    order = np.argsort(points[:, 0])
    return np.interp(target[0], points[order, 0], values[order], np.nan, np.nan)


def local_spline_by_hand(points, values, target):
    nearest = np.argsort(np.linalg.norm(points - target, axis=1))[:9]
    return spline_by_hand(points[nearest], values[nearest], target)


WAYS = pytest.mark.parametrize(
    ("method", "rules", "by_hand"),
    [
        ("tin", gs.Neighbourhood(), tin_by_hand),
        ("spline", gs.Neighbourhood(), spline_by_hand),
        ("spline", NEAR, local_spline_by_hand),
    ],
)


@WAYS
@pytest.mark.parametrize("dimensions", [1, 2])
def test_at_points_far_from_the_origin(method, rules, by_hand, dimensions):
    points, values = field(30, dimensions)
    targets = field(25, dimensions, seed=1)[0] * 1.2 - 10
    data = gs.Observations(points + 5e6, values, neighbourhood=rules)
    result = gs.predict(data, None, targets + 5e6, method=method)
    assert_allclose(result.predictions, [by_hand(points, values, t) for t in targets], rtol=1e-5)
    assert np.isnan(result.variances).all()


@WAYS
@pytest.mark.parametrize("dimensions", [1, 2])
def test_cross_validation_leaves_each_site_out(method, rules, by_hand, dimensions):
    points, values = field(30, dimensions)
    result = gs.cross_validate(
        gs.Observations(points, values, neighbourhood=rules), None, method=method
    )
    expected = [
        by_hand(np.delete(points, k, 0), np.delete(values, k), points[k]) for k in range(30)
    ]
    assert_allclose(result.predicted, expected, rtol=1e-5)


@pytest.mark.parametrize("method", ["tin", "spline"])
def test_a_plane_on_a_lattice_is_kept_up_to_its_rim_and_in_blocks(method):
    points = np.indices((6, 6)).reshape(2, -1).T * 0.1 + 1000
    plane = points @ [2, -3]
    data = gs.Observations(points, plane)
    assert_allclose(gs.predict(data, None, points, method=method).predictions, plane)
    block = gs.predict(data, None, points[14:15], method=method, block=(0.1, 0.1))
    assert_allclose(block.predictions, plane[14:15])
    corners = np.isin(np.arange(36), [0, 5, 30, 35]) & (method == "tin")
    left_out = gs.cross_validate(data, None, method=method).predicted
    assert_allclose(left_out, np.where(corners, np.nan, plane))


@pytest.mark.parametrize(("unit", "origin"), [(1, 0), (0.1, 0), (0.1, 5812000.7), (1e-7, 0)])
def test_the_squares_of_a_lattice_are_cut_alike_in_any_units(unit, origin):
    points = np.indices((8, 8)).reshape(2, -1).T
    values = np.random.default_rng(1).normal(size=(8, 8))
    middles = np.indices((7, 7)).reshape(2, -1).T + 0.5
    result = gs.tin(
        gs.Observations(points * unit + origin, values.ravel()), middles * unit + origin
    )
    north_west_to_south_east = (values[:-1, 1:] + values[1:, :-1]) / 2
    assert_allclose(result.predictions, north_west_to_south_east.ravel(), atol=1e-6)


@pytest.mark.parametrize("method", ["tin", "spline"])
@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([[0, 0], [1, 0], [0, 1], [1, 0]], "repeated site at .1, 0.: row 1 and row 3"),
        (np.arange(4)[:, None] * [0.1, 0.3] + 1e6, "on one line"),
        (np.eye(4)[:, :3], "1-D or 2-D"),
        ([[0, 0], [1, 1]], "at least 3 sites"),
    ],
)
def test_what_has_no_surface_is_refused(method, points, words):
    with pytest.raises(gs.GstatError, match=words):
        gs.predict(gs.Observations(points, range(len(points))), None, points, method=method)


def test_a_neighbourhood_has_no_effect_on_triangles():
    points, values = field(30)
    result = gs.tin(gs.Observations(points, values, neighbourhood=NEAR), points)
    assert "no effect" in result.warnings[0]
