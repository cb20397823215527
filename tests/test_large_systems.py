"""Global kriging of many points: the factor in blocks, and variances by screening."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gstat_py as gs
from gstat_py.prediction import screening, triangular

from reference import distances, field, semivariance


@pytest.fixture
def rests(monkeypatch):
    """Collects what screening leaves over, for each cluster that it is tried on."""
    collected = []
    components = screening.Screening.components

    def recording(*arguments):
        result = components(*arguments)
        collected.append(result[1])
        return result

    monkeypatch.setattr(screening.Screening, "components", recording)
    return collected


def plain_kriging(among, to_targets, functions, at_targets, values):
    """Predictions, and the covariances of their errors, from semivariances."""
    p = functions.shape[1]
    matrix = np.block([[among, functions], [functions.T, np.zeros((p, p))]])
    right = np.concatenate([to_targets, at_targets], axis=1).T
    solution = np.linalg.solve(matrix, right)
    return values @ solution[: len(values)], solution.T @ right


@pytest.mark.parametrize("size", [1, 33, 1025, 1153])
def test_the_factor_and_its_inverse(size):
    points = field(size)[0]
    matrix = np.exp(-distances(points, points) / 20)
    lower = triangular.cholesky(matrix, threads=3)
    assert_allclose(lower, np.linalg.cholesky(matrix), rtol=0, atol=1e-12)
    inverse = lower.copy()
    triangular.invert_lower(inverse, threads=3)
    assert_allclose(inverse @ lower, np.eye(size), rtol=0, atol=1e-12)


def test_a_large_matrix_that_is_not_positive_definite_is_refused():
    with pytest.raises(np.linalg.LinAlgError):
        triangular.cholesky(np.diag([1.0] * 1100 + [-1.0]), threads=2)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 2**32),
    dimensions=st.integers(1, 3),
    shape=st.sampled_from(["Exp(15)", "Sph(40)", "Gau(15)", "Mat(9,1.3)", "Lin(0)"]),
    nugget=st.sampled_from([0.01, 0.3]),
    degree=st.integers(0, 1),
)
def test_variances_are_within_1e_8_of_themselves(seed, dimensions, shape, nugget, degree):
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0, 150, (10, dimensions))
    widths = 10 ** rng.uniform(-1, 2, (10, 1))
    cluster = rng.integers(0, 10, 950)
    points = centres[cluster] + widths[cluster] * rng.normal(size=(950, dimensions))
    values = rng.normal(size=950)
    targets = centres[0] + rng.uniform(-1, 1, (600, dimensions)) * 10 ** rng.uniform(0, 1.5)
    targets[:20] = points[np.argsort(distances(centres[:1], points)[0])[:20]]
    data = gs.Observations(points, values, degree=degree)
    kriged = gs.krige(data, f"{nugget} Nug(0) + 1 {shape}", targets)

    def basis(places):
        return np.column_stack([np.ones(len(places)), places[:, : degree * dimensions]])

    between = semivariance(shape, nugget)
    predictions, covariances = plain_kriging(
        between(points, points), between(targets, points), basis(points), basis(targets), values
    )
    assert_allclose(kriged.predictions, predictions, rtol=0, atol=1e-8 * np.ptp(values))
    assert_allclose(kriged.variances, covariances.diagonal(), rtol=1e-8, atol=1e-11)


@pytest.mark.parametrize(
    ("shape", "stretch", "side", "suffices"),
    [("Exp(15)", 1, 10, True), ("Sph(40)", 4, 30, True), ("Exp(15)", 1, 100, False)],
)
def test_the_short_sum_is_taken_only_where_it_suffices(rests, shape, stretch, side, suffices):
    points, values = field(950)
    points *= stretch
    targets = np.random.default_rng(1).uniform(0, side, (500, 2))
    kriged = gs.krige(gs.Observations(points, values), f"0.1 Nug(0) + 1 {shape}", targets)
    between = semivariance(shape, 0.1)
    ones = np.ones((950, 1))
    system = between(points, points), between(targets, points), ones, ones[:500]
    assert_allclose(kriged.variances, plain_kriging(*system, values)[1].diagonal(), rtol=1e-8)
    assert len(rests) == 1
    assert (rests[0].max() < 1e-11) == suffices


def test_cokriging_in_unlike_units(rests):
    samples = [field(500, seed=seed) for seed in (0, 1)]
    sills = np.array([[1, 600], [600, 1e6]])
    models = {
        (a, b): f"{0.1 * sills[a, b]} Nug(0) + {sills[a, b]} Exp(15)"
        for a, b in ((0, 0), (0, 1), (1, 1))
    }
    targets = np.random.default_rng(1).uniform(40, 45, (200, 2))
    kriged = gs.krige([gs.Observations(*sample) for sample in samples], models, targets)
    points, values = (np.concatenate(parts) for parts in zip(*samples, strict=True))
    kinds = np.repeat([0, 1], 500)
    between = semivariance("Exp(15)", 0.1)
    among = between(points, points) * sills[kinds][:, kinds]
    for a in (0, 1):
        to_targets = between(targets, points) * sills[a, kinds]
        system = among, to_targets, np.eye(2)[kinds], np.eye(2)[[a] * 200]
        expected = plain_kriging(*system, values)[1].diagonal()
        assert_allclose(kriged.variances[:, a], expected, rtol=1e-8)
    assert np.median(rests[0][::2]) < 1e-11


def test_threads_change_no_bit():
    data = gs.Observations(*field(1200))
    grid = gs.Geometry(40, 50, 30, 60, 0.3, 0.3)
    one, five = (gs.krige(data, "0.1 Nug(0) + 1 Exp(15)", grid, threads=n) for n in (1, 5))
    assert_array_equal(one.predictions, five.predictions)
    assert_array_equal(one.variances, five.variances)
