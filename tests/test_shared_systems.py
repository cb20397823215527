"""Local kriging of dense targets, which share the work on their common neighbours."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gstat_py as gs
from gstat_py.prediction import shared, system

from reference import distances, field, krige, semivariance, solve

MODEL = "0.1 Nug(0) + 1 Exp(15)"
DENSE = gs.Geometry(30, 40, 30, 60, 0.3, 0.3)


@pytest.fixture
def solved(monkeypatch):
    """Lets small jobs share too, and collects the share of each tile's targets that did."""
    shares = []
    solve_shared = shared.solve_shared

    def recording(points, neighbours, targets, basis, waiting, out):
        solve_shared(points, neighbours, targets, basis, waiting, out)
        shares.append(1 - waiting.mean())

    monkeypatch.setattr(system, "_WORTH_SHARING", 0)
    monkeypatch.setattr(shared, "solve_shared", recording)
    return shares


def plainly(compute):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(system, "_WORTH_SHARING", np.inf)
        return compute()


@settings(max_examples=25)
@given(
    seed=st.integers(0, 2**32),
    dimensions=st.integers(1, 3),
    shape=st.sampled_from(["Exp(15)", "Sph(40)", "Gau(15)", "Mat(9,1.3)", "Lin(0)"]),
    nugget=st.sampled_from([0.01, 0.3]),
    degree=st.integers(0, 1),
    nearest=st.integers(8, 40),
)
def test_clustered_points_and_targets_on_data(seed, dimensions, shape, nugget, degree, nearest):
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0, 150, (6, dimensions))
    widths = 10 ** rng.uniform(-0.5, 1.5, (6, 1))
    cluster = rng.integers(0, 6, 200)
    points = centres[cluster] + widths[cluster] * rng.normal(size=(200, dimensions))
    values = rng.normal(size=200)
    targets = centres[0] + widths[0] * rng.uniform(-0.5, 0.5, (200, dimensions))
    targets[:5] = points[np.argsort(distances(centres[:1], points)[0])[:5]]
    data = gs.Observations(points, values, degree=degree)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(system, "_WORTH_SHARING", 0)
        kriged = gs.krige(
            data, f"{nugget} Nug(0) + 1 {shape}", targets, neighbourhood=gs.Neighbourhood(nearest)
        )

    def basis(places):
        lags = places - centres[0]
        return np.column_stack([np.ones(len(places)), lags[:, : degree * dimensions]])

    expected = krige(points, values, semivariance(shape, nugget), targets, nearest, basis)
    assert_allclose(kriged.predictions, expected[0], rtol=0, atol=1e-8 * np.ptp(values))
    assert_allclose(kriged.variances, expected[1], rtol=1e-8, atol=1e-11)
    assert_array_equal(kriged.variances[:5], 0)


def test_cokriging_with_neighbourhoods_of_unlike_sizes(solved):
    samples = [field(300, seed=seed) for seed in (0, 1)]
    sills = np.array([[1, 0.6], [0.6, 2]])
    models = {
        (a, b): f"{0.1 * sills[a, b]} Nug(0) + {sills[a, b]} Exp(15)"
        for a, b in ((0, 0), (0, 1), (1, 1))
    }
    targets = np.random.default_rng(1).uniform(40, 48, (300, 2))
    data = [gs.Observations(*sample) for sample in samples]
    kriged = gs.krige(data, models, targets, neighbourhood=gs.Neighbourhood(radius=12))
    assert solved[0] > 0.9
    points, values = (np.concatenate(parts) for parts in zip(*samples, strict=True))
    between = semivariance("Exp(15)", 0.1)
    for t, target in enumerate(targets[:, None]):
        used = np.flatnonzero(distances(target, points)[0] <= 12)
        kinds = used // 300
        among = between(points[used], points[used]) * sills[kinds][:, kinds]
        for a in (0, 1):
            to_target = between(target, points[used])[0] * sills[a, kinds]
            expected = solve(among, to_target, np.eye(2)[kinds], np.eye(2)[a], values[used])
            assert_allclose([kriged.predictions[t, a], kriged.variances[t, a]], expected)


@pytest.mark.parametrize(
    ("data_options", "options"),
    [
        ({"coefficients": 5}, {}),
        ({}, {"block": (2, 2)}),
        ({"error_variances": np.linspace(0.1, 1, 300)}, {}),
        ({"degree": 1}, {"neighbourhood": gs.Neighbourhood(radius=30, per_sector=5)}),
        ({}, {"neighbourhood": gs.Neighbourhood(radius=9, minimum=7)}),
    ],
)
def test_each_kind_of_kriging_gives_what_it_does_target_by_target(solved, data_options, options):
    data = gs.Observations(*field(300), **data_options)
    options = {"neighbourhood": gs.Neighbourhood(20)} | options
    kriged = gs.krige(data, MODEL, DENSE, **options)
    expected = plainly(lambda: gs.krige(data, MODEL, DENSE, **options))
    assert solved[0] > 0.9
    assert_allclose(kriged.predictions, expected.predictions, rtol=1e-11)
    assert_allclose(kriged.variances, expected.variances, rtol=1e-11)


def test_ill_conditioned_systems_are_left_to_the_plain_solver(solved):
    data = gs.Observations(*field(300))
    gs.krige(data, "1e-10 Nug(0) + 1 Gau(200)", DENSE, neighbourhood=gs.Neighbourhood(20))
    assert solved == [0]


def test_threads_change_no_bit():
    data = gs.Observations(*field(300))
    grid = gs.Geometry(250, 250, 0, 100, 0.4, 0.4)
    near = gs.Neighbourhood(20)
    one, five = (gs.krige(data, MODEL, grid, neighbourhood=near, threads=n) for n in (1, 5))
    assert_array_equal(one.predictions, five.predictions)
    assert_array_equal(one.variances, five.variances)
