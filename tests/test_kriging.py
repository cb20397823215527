"""Kriging, least squares and inverse distance against the textbook's equations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gstat_py as gs

import reference
from reference import distances, field, semivariance

POINTS, VALUES = field(90)
TARGETS = field(21, seed=1)[0]
MODEL, GAMMA = "0.2 Nug(0) + 1 Sph(40)", semivariance("Sph(40)", 0.2)


def observed(points=POINTS, values=VALUES, nearest=None, **options):
    return gs.Observations(points, values, neighbourhood=gs.Neighbourhood(nearest), **options)


def assert_same(found, expected):
    assert_allclose([found.predictions, found.variances], expected, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize("nearest", [None, 12])
@pytest.mark.parametrize("shape", reference.SHAPES)
def test_every_model(shape, nearest):
    found = gs.krige(observed(nearest=nearest), f"0.2 Nug(0) + 1 {shape}", TARGETS)
    predictions, variances = reference.krige(
        POINTS, VALUES, semivariance(shape, 0.2), TARGETS, nearest
    )
    assert_same(found, [predictions, variances])


@pytest.mark.parametrize("nearest", [1, 2, 3, 4, 5, 6, 7, 33, 70, 450])
def test_systems_of_every_size(nearest):
    points, values = field(500)
    found = gs.krige(observed(points, values, nearest), MODEL, TARGETS)
    assert_same(found, reference.krige(points, values, GAMMA, TARGETS, nearest))


@pytest.mark.parametrize("nearest", [None, 20])
@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_linear_trend_in_each_dimension(dimensions, nearest):
    (points, values), targets = field(60, dimensions), field(9, dimensions, 2)[0]
    found = gs.krige(observed(points, values, nearest, degree=1), MODEL, targets)
    expected = reference.krige(
        points, values, GAMMA, targets, nearest, lambda p: np.column_stack([np.ones(len(p)), p])
    )
    assert_same(found, expected)


def test_external_drift_far_from_zero():
    def drift(points):
        return np.sqrt(points[:, 0])

    data = observed(nearest=15, covariates=5e6 + drift(POINTS))
    found = gs.krige(data, MODEL, TARGETS, covariates=5e6 + drift(TARGETS))
    expected = reference.krige(
        POINTS, VALUES, GAMMA, TARGETS, 15, lambda p: np.column_stack([np.ones(len(p)), drift(p)])
    )
    assert_same(found, expected)


def test_anisotropy_is_a_stretch_across_the_main_axis():
    sine, cosine = np.sin(np.radians(30)), np.cos(np.radians(30))
    stretch = np.array([[sine, cosine / 0.4], [cosine, -sine / 0.4]])
    found = gs.krige(observed(), "0.2 Nug(0) + 1 Sph(40,30,0.4)", TARGETS)
    assert_same(found, reference.krige(POINTS @ stretch, VALUES, GAMMA, TARGETS @ stretch))


def test_simple_kriging_with_error_variances():
    errors = np.linspace(0.05, 0.5, len(POINTS))
    found = gs.krige(observed(coefficients=5, error_variances=errors), MODEL, TARGETS)
    right = 1.2 - GAMMA(POINTS, TARGETS)
    weights = np.linalg.solve(1.2 - GAMMA(POINTS, POINTS) + np.diag(errors), right)
    assert_same(found, [5 + (VALUES - 5) @ weights, 1.2 - (weights * right).sum(axis=0)])


@pytest.mark.parametrize("nearest", [None, 16])
def test_block_kriging(nearest):
    offsets, weights = (part / 2 for part in np.polynomial.legendre.leggauss(4))
    nodes = np.stack(np.meshgrid(8 * offsets, 5 * offsets), axis=2).reshape(-1, 2)
    weights, smooth = np.outer(weights, weights).ravel(), semivariance("Sph(40)", 0)
    expected = []
    for target in TARGETS:
        used = np.argsort(np.linalg.norm(POINTS - target, axis=1))[:nearest]
        near, ones = POINTS[used], np.ones((len(used), 1))
        to_block = 0.2 + smooth(near, target + nodes) @ weights
        value, variance = reference.solve(GAMMA(near, near), to_block, ones, [1], VALUES[used])
        expected.append((value, variance - 0.2 - weights @ smooth(nodes, nodes) @ weights))
    found = gs.krige(observed(nearest=nearest), MODEL, TARGETS, block=(8, 5))
    assert_same(found, np.transpose(expected))


@pytest.mark.parametrize("nearest", [None, 9])
@pytest.mark.parametrize("others", [POINTS, field(50, seed=5)[0]], ids=["together", "apart"])
def test_cokriging(others, nearest):
    second, sills = np.cos(others[:, 0] / 20), np.array([[1, -0.5], [-0.5, 0.7]])
    models = {(a, b): f"{sills[a, b]} Exp(15)" for a, b in ((0, 0), (0, 1), (1, 1))}
    data = [observed(nearest=nearest), observed(others, second, nearest)]
    found, unit = gs.krige(data, models, TARGETS), semivariance("Exp(15)", 0)
    for t, target in enumerate(TARGETS[:, None]):
        i, j = (np.argsort(distances(target, p)[0])[:nearest] for p in (POINTS, others))
        near, kind = np.concatenate([POINTS[i], others[j]]), np.repeat([0, 1], [len(i), len(j)])
        among, values = unit(near, near) * sills[kind][:, kind], np.append(VALUES[i], second[j])
        for a in range(2):
            right = unit(target, near)[0] * sills[a, kind]
            expected = reference.solve(among, right, np.eye(2)[kind], np.eye(2)[a], values)
            assert_allclose([found.predictions[t, a], found.variances[t, a]], expected, rtol=1e-7)


@pytest.mark.parametrize("nearest", [None, 10])
def test_leaving_one_out_is_kriging_without_it(nearest):
    found = gs.cross_validate(observed(nearest=nearest), MODEL)
    expected = [
        reference.krige(np.delete(POINTS, k, 0), np.delete(VALUES, k), GAMMA, POINTS[[k]], nearest)
        for k in range(len(POINTS))
    ]
    predicted, variance = np.hstack(expected)
    assert_allclose([found.predicted, found.variance], [predicted, variance], rtol=1e-8)
    errors = predicted - VALUES
    summary = errors.mean(), np.mean(errors**2) ** 0.5, np.mean(errors**2 / variance)
    assert_allclose([found.mean_error, found.rmse, found.mean_squared_z], summary, rtol=1e-6)


def test_folds_are_even_and_follow_the_seed():
    def run(seed):
        return gs.cross_validate(observed(), "1 Nug(0)", folds=9, seed=seed).predicted

    # With a pure nugget, each member of a fold gets the mean of all other folds.
    means, fold = np.unique(run(3).round(10), return_inverse=True)
    assert np.bincount(fold).tolist() == [10] * 9
    assert_allclose(means, [VALUES[fold != k].mean() for k in range(9)])
    assert_array_equal(run(3), run(3))
    assert not np.allclose(run(3), run(4))


def test_generalised_and_ordinary_trends():
    f, f0 = (np.column_stack([np.ones(len(p)), p]) for p in (POINTS, TARGETS))
    precision = np.linalg.inv(1.2 - GAMMA(POINTS, POINTS))
    spread = np.linalg.inv(f.T @ precision @ f)
    expected = f0 @ spread @ f.T @ precision @ VALUES, np.diag(f0 @ spread @ f0.T)
    assert_same(gs.trend(observed(degree=1), MODEL, TARGETS), expected)
    beta, squares = np.linalg.lstsq(f, VALUES)[:2]
    variances = squares / (len(f) - 3) * (1 + np.diag(f0 @ np.linalg.inv(f.T @ f) @ f0.T))
    assert_same(gs.trend(observed(degree=1), None, TARGETS), [f0 @ beta, variances])


@pytest.mark.parametrize("nearest", [None, 7])
@pytest.mark.parametrize("power", [0, 1, 2, 3, 3.5, 4])
def test_inverse_distance(power, nearest):
    h = distances(TARGETS, POINTS[:89])
    weights = h**-power * (h <= np.sort(h)[:, (nearest or 89) - 1, None])
    found = gs.idw(observed(POINTS[:89], VALUES[:89], nearest), [*TARGETS, POINTS[4]], power=power)
    expected = [*weights @ VALUES[:89] / weights.sum(axis=1), VALUES[4]]
    assert_allclose(found.predictions, expected, rtol=1e-12)


@pytest.mark.parametrize("nearest", [None, 12])
def test_threads_change_no_bit(nearest):
    grid, data = gs.Geometry(130, 110, 0, 100, 0.9, 0.75), observed(nearest=nearest)
    one, five = (gs.krige(data, MODEL, grid, threads=n) for n in (1, 5))
    assert_array_equal([one.predictions, one.variances], [five.predictions, five.variances])


@pytest.mark.parametrize("nearest", [None, 40])
def test_a_gaussian_model_without_nugget_gets_one_warning(nearest):
    (warning,) = gs.krige(observed(nearest=nearest), "1 Gau(60)", TARGETS).warnings
    assert "add a small nugget" in warning
    assert not gs.krige(observed(nearest=nearest), "0.001 Nug(0) + 1 Gau(60)", TARGETS).warnings


@pytest.mark.parametrize("power", [1, 2])
def test_inverse_distance_in_three_dimensions(power):
    (points, values), targets = field(31, 3), field(9, 3, seed=1)[0]
    weights = distances(targets, points) ** -power
    found = gs.idw(observed(points, values), targets, power=power)
    assert_allclose(found.predictions, weights @ values / weights.sum(axis=1), rtol=1e-12)
