"""Global inverse distance, whose far points are interpolated, against the plain sums."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gstat_py as gs
from gstat_py.prediction import inverse_distance

from reference import distances, field


def plain_means(points, values, targets, power):
    h = distances(targets, points)
    nearest = h.min(axis=1, keepdims=True)
    with np.errstate(invalid="ignore"):
        weights = np.where(nearest > 0, (nearest / h) ** power, h == 0)
    return weights @ values / weights.sum(axis=1)


def clustered(rng, count, dimensions):
    """Clusters with widths from a millionth of the unit cube to all of it."""
    centres = rng.uniform(0, 1, (12, dimensions))
    widths = 10 ** rng.uniform(-6, 0, (12, 1))
    cluster = rng.integers(0, 12, count)
    return centres[cluster] + widths[cluster] * rng.normal(size=(count, dimensions))


def layout(rng, kind, dimensions, count):
    """Targets in a part of the unit cube, so that some points are far from all of them."""
    if kind == "clustered":
        return clustered(rng, count, dimensions)
    sides = 10 ** rng.uniform(-1.5, 0, dimensions)
    if kind == "scattered":
        return rng.uniform(0, sides, (count, dimensions))
    steps = [np.linspace(0, side, round(count ** (1 / dimensions))) for side in sides]
    return np.column_stack([axis.ravel() for axis in np.meshgrid(*steps)])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 2**32),
    dimensions=st.integers(1, 3),
    kind=st.sampled_from(["grid", "scattered", "clustered"]),
    power=st.sampled_from([1, 2, 3]) | st.floats(0.1, 40),
    unit=st.sampled_from([1e-20, 1e-3, 1, 1e4, 1e20]),
    origin=st.sampled_from([0, 5e4]),
)
def test_results_are_within_1e_8_of_the_range(seed, dimensions, kind, power, unit, origin):
    rng = np.random.default_rng(seed)
    points = np.unique((clustered(rng, 600, dimensions) + origin) * unit, axis=0)
    values = 1e3 + rng.integers(0, 2, len(points))  # errors count most between extremes
    targets = (layout(rng, kind, dimensions, 80_000) + origin) * unit
    on_data = rng.choice(len(targets), 20, replace=False)
    targets[on_data] = points[np.argsort(distances(targets[:1], points)[0])[:20]]
    found = gs.idw(gs.Observations(points, values), targets, power=power).predictions
    rows = np.concatenate([on_data, rng.choice(len(targets), 500)])
    expected = plain_means(points, values, targets[rows], power)
    assert_allclose(found[rows], expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("power", [0.5, 2, 7, 30])
def test_two_points_at_the_least_separation_keep_the_bound(monkeypatch, dimensions, power):
    """Nothing averages out the errors of two weights, and nowhere are they larger."""
    monkeypatch.setattr(inverse_distance, "_FEW_PAIRS", 0)
    separation = inverse_distance.least_separation(
        lambda squares: squares ** (-power / 2), inverse_distance._WEIGHT_TOLERANCE
    )
    targets = np.random.default_rng(0).uniform(-1, 1, (70_000, dimensions))
    points = np.zeros((2, dimensions))
    points[0, 0] = 1.001 + separation
    points[1, -1] = -1.001 - separation
    values = np.array([0.0, 1.0])
    found = gs.idw(gs.Observations(points, values), targets, power=power).predictions
    errors = abs(found - plain_means(points, values, targets, power))
    assert errors.max() < 1e-8


def test_a_block_is_the_mean_of_its_nodes():
    points, values = field(1200)
    grid = gs.Geometry(150, 160, 0, 100, 0.6, 0.6)
    found = gs.idw(gs.Observations(points, values), grid, block=(4, 2), block_nodes=2).predictions
    cells = np.arange(0, grid.size, 97)
    centres = grid.centres(cells)[:, :2]
    nodes = [centres + np.array([dx, dy]) for dx in (-1, 1) for dy in (-0.5, 0.5)]
    expected = np.mean([plain_means(points, values, node, 2) for node in nodes], axis=0)
    assert_allclose(found.ravel()[cells], expected, rtol=0, atol=1e-8 * np.ptp(values))


def test_leaving_one_out_of_many():
    points, values = field(5000)
    found = gs.cross_validate(gs.Observations(points, values), None).predicted
    weights = np.where(np.eye(200, 5000), np.inf, distances(points[:200], points)) ** -2.0
    expected = weights @ values / weights.sum(axis=1)
    assert_allclose(found[:200], expected, rtol=0, atol=1e-8 * np.ptp(values))


def test_threads_change_no_bit():
    data = gs.Observations(*field(1500))
    grid = gs.Geometry(300, 280, 0, 100, 0.3, 0.3)
    one, five = (gs.idw(data, grid, power=1.5, threads=n).predictions for n in (1, 5))
    assert_array_equal(one, five)
