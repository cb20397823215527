"""Simulation in distribution, with limits that cover the C program's range over ten seeds."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gstat_py as gs

from reference import SHAPES, krige, semivariance
from support import raster, table, write_mask

pytestmark = pytest.mark.usefixtures("folder")
seeds = pytest.mark.parametrize("seed", [1, 2024])


def draw(commands, seed, side=None, count=100, **options):
    if side:
        write_mask("square.asc", side, side)
    mask = "square.asc" if side else "grid.asc"
    commands += f"mask: '{mask}'; set nsim={count}; set seed={seed};"
    return gs.run_text(commands, **options).realisations


@seeds
@pytest.mark.parametrize("mean", [", sk_mean=10", ""])
def test_the_ensemble_has_the_kriging_mean_and_variance(mean, seed):
    valid = ~np.isnan(raster("grid.asc")[0])
    rows, columns = np.nonzero(valid)
    targets, data = np.column_stack([5 + 10 * columns, 95 - 10 * rows]), table("field.eas")
    points, values = data[:, :2] * 0.75, data[:, 3]  # so that Exp(15) stands for Exp(20)
    gamma = semivariance("Exp(15)", 0.2)
    prediction, variance = krige(points, values, gamma, targets * 0.75)
    if mean:
        right = 1.2 - gamma(points, targets * 0.75)
        weights = np.linalg.solve(1.2 - gamma(points, points), right)
        prediction, variance = 10 + (values - 10) @ weights, 1.2 - (weights * right).sum(axis=0)
    commands = f"data(a): 'field.eas', x=1, y=2, v=4, max=20{mean}; method: gs;"
    drawn = draw(commands + "variogram(a): 0.2 Nug(0) + 1 Exp(20);", seed, count=1000)["a"][
        :, valid
    ]
    scores, ratios = (drawn.mean(0) - prediction) / variance**0.5, drawn.var(0, ddof=1) / variance
    assert abs(scores).max() <= 0.18
    assert np.mean(scores**2) ** 0.5 <= 0.055
    assert 0.78 <= ratios.min() <= ratios.max() <= 1.25
    assert 0.97 <= ratios.mean() <= 1.03


@seeds
def test_unconditional_fields_have_the_variogram(seed):
    commands = "data(a): sk_mean=0, max=20; variogram(a): 0.1 Nug(0) + 0.9 Sph(10); method: gs;"
    drawn = draw(commands, seed, 64)["a"].astype(float)
    assert abs(drawn.mean()) <= 0.06
    assert 0.96 <= drawn.var() <= 1.04
    for lag in (1, 2, 5, 10, 20):
        both = np.stack([drawn, drawn.swapaxes(1, 2)])
        found = np.mean((both[..., lag:] - both[..., :-lag]) ** 2) / 2
        low, high = (0.98, 1.02) if lag <= 2 else (0.94, 1.04)
        assert low <= found / (0.1 + 0.9 * SHAPES["Sph(40)"](4 * lag)) <= high


@seeds
def test_cosimulated_fields_are_correlated(seed):
    commands = "".join(f"data({v}): sk_mean=0, max=12; variogram({v}): 1 Sph(5);" for v in "ab")
    drawn = draw(commands + "variogram(a,b): 0.6 Sph(5); method: gs;", seed, 16)
    assert 0.56 <= np.corrcoef(drawn["a"].ravel(), drawn["b"].ravel())[0, 1] <= 0.64


@seeds
def test_the_share_of_ones(seed):
    commands = "data(a): sk_mean=0.3, max=20; variogram(a): 0.03 Nug(0) + 0.18 Sph(10); method: is;"
    drawn = draw(commands, seed, 64)["a"]
    assert set(np.unique(drawn)) == {0, 1}
    assert 0.28 <= drawn.mean() <= 0.34


@seeds
@pytest.mark.parametrize(("order", "means"), [(3, [0.2, 0.5, 0.3]), (4, [0.2, 0.5, 0.7])])
def test_the_shares_of_related_indicators(order, means, seed):
    commands = "".join(
        f"data({v}): sk_mean={mean}, max=4; variogram({v}): 0.2 Nug(0);"
        for v, mean in zip("abc", means, strict=True)
    )
    drawn = np.array(list(draw(commands + f"method: is; set order={order};", seed, 16).values()))
    assert_allclose(drawn.mean(axis=(1, 2, 3)), means, atol=0.015)
    assert (drawn.sum(axis=0) == 1).all() if order == 3 else (np.diff(drawn, axis=0) >= 0).all()


def test_one_seed_gives_one_field_on_any_number_of_threads():
    commands = "data(a): 'field.eas', x=1, y=2, v=4, max=10; variogram(a): 1 Exp(9); method: gs;"
    assert_array_equal(*(draw(commands, 5, 140, 2, threads=n)["a"] for n in (1, 4)))


def test_the_seed_in_the_report_repeats_the_run(gstat):
    job = "data(a): sk_mean=0, max=8; variogram(a): 1 Exp(9); method: gs; mask: 'grid.asc';"
    seed = re.search(r"seed: (\d+)", gstat(job=job + "predictions: 'first';").out)[1]
    gstat(job=job + f"predictions: 'again'; set seed={seed};")
    gstat(job=job + "predictions: 'other';")
    assert_array_equal(raster("first")[0], raster("again")[0])
    assert np.nanmax(abs(raster("first")[0] - raster("other")[0])) > 0.1


def test_the_api_draws_what_a_command_file_draws():
    commands = "data(a): sk_mean=3, max=9; variogram(a): 1 Sph(6); method: gs;"
    nothing = gs.Observations(
        np.zeros((0, 2)), [], coefficients=3, neighbourhood=gs.Neighbourhood(9)
    )
    found = gs.simulate(
        nothing, "1 Sph(6)", gs.Geometry(12, 12, 0, 12, 1, 1), realisations=2, seed=8
    )
    assert_allclose(found.realisations, draw(commands, 8, 12, 2)["a"], rtol=1e-6)
