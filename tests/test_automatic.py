"""`auto` on simulated data of the kinds that a fit to the usual intervals gets wrong."""

import re
from dataclasses import replace

import numpy as np
import pytest

import gstat_py as gs

from reference import distances

SEEDS = range(3)


def simulated(random, points, length, nugget):
    """Values of an exponential model, and that model."""
    covariance = np.exp(-distances(points, points) / length) + nugget * np.eye(len(points))
    values = np.linalg.cholesky(covariance) @ random.normal(size=len(points))
    return values, f"{nugget} Nug(0) + 1 Exp({length})"


def scattered(random, count):
    return random.uniform(0, 1000, (count, 2))


def boreholes(random):
    points = np.array([[*top, -1.5 * k] for top in 2 * scattered(random, 12) for k in range(14)])
    return points, *simulated(random, points, 12, 0.03)


def far_apart_surveys(random):
    points = np.concatenate([scattered(random, 50), scattered(random, 50) + 4e4])
    return points, *simulated(random, points, 200, 0.05)


def one_close_pair(random):
    points = 100 * np.mgrid[:8, :8].reshape(2, -1).T + random.uniform(-10, 10, (64, 2))
    values, _ = simulated(random, points, 400, 0.02)
    return (
        np.vstack([points, points[20] + 1]),
        np.append(values, values[20] + 1.2),
        "0.1 Nug(0) + 1 Exp(400)",
    )


def automatic(data, **options):
    return gs.fit(gs.sample_variogram(data, **options))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", [boreholes, far_apart_surveys, one_close_pair])
def test_auto_predicts_about_as_well_as_the_true_model(layout, seed):
    points, values, truth = layout(np.random.default_rng(seed))
    data = gs.Observations(points, values)
    found = automatic(data)
    assert not found.warning
    assert gs.cross_validate(data, found.model).rmse < 1.15 * gs.cross_validate(data, truth).rmse


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", [boreholes, far_apart_surveys, one_close_pair])
def test_reml_does_as_well_there(layout, seed):
    points, values, truth = layout(np.random.default_rng(seed))
    data = gs.Observations(points, values)
    assert gs.cross_validate(data, "reml").rmse < 1.15 * gs.cross_validate(data, truth).rmse


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("way", ["auto", "reml"])
def test_a_regional_slope_leaves_the_variances_right(way, seed):
    random = np.random.default_rng(seed)
    points = scattered(random, 80)
    data = gs.Observations(points, points @ [0.02, 0.01] + random.normal(0, 0.1, 80))
    assert 0.5 < gs.cross_validate(data, way).mean_squared_z < 2


def test_a_model_for_the_whole_globe_is_valid_on_it():
    random = np.random.default_rng(0)
    latitudes = np.arcsin(random.uniform(-1, 1, 100))
    points = np.column_stack([random.uniform(-180, 180, 100), np.degrees(latitudes)])
    values = 25 * np.cos(latitudes) + random.normal(0, 0.7, 100)
    data = gs.Observations(points, values, longlat=True)
    model = automatic(data).model
    assert all(term.shape != "Gau" and term.kappa <= 0.5 for term in model.terms)
    assert gs.cross_validate(data, model).rmse < values.std() / 3


def test_a_replaced_model_depends_on_no_unit_and_no_order_and_can_be_pasted(gstat):
    points, values, _ = boreholes(np.random.default_rng(0))
    model = automatic(gs.Observations(points, values)).model
    other = automatic(gs.Observations(points[::-1] * 1e3 + 5e6, values[::-1] * 1e-3)).model
    lags = np.array([1, 10, 100])
    assert other.semivariance(lags * 1e3) * 1e6 == pytest.approx(model.semivariance(lags), rel=1e-4)
    np.savetxt("d.txt", np.column_stack([points, values]))
    report = gstat("-x", "data(a): 'd.txt', x=1, y=2, z=3, v=4; variogram(a): auto;").out
    assert re.search(r"^variogram\(a\): (.*);", report, re.M)[1] == str(model)


def test_cokriging_gains_from_structure_inside_the_first_interval():
    random = np.random.default_rng(0)
    points, values, _ = far_apart_surveys(random)
    other = 0.8 * values + 0.6 * simulated(random, points, 200, 0.05)[0]
    models = gs.fit_lmc([gs.Observations(points, values), gs.Observations(points, 50 * other)])
    first, cross, second = (models[pair].semivariance(100) for pair in ((0, 0), (0, 1), (1, 1)))
    assert first == pytest.approx(0.05 + 1 - np.exp(-0.5), rel=0.4)
    assert cross / np.sqrt(first * second) == pytest.approx(0.8, abs=0.1)


def test_a_constant_second_variable_changes_no_prediction():
    random = np.random.default_rng(0)
    points = scattered(random, 60)
    first = gs.Observations(points, simulated(random, points, 200, 0.1)[0], name="a")
    data = [first, gs.Observations(points, np.zeros(60), name="b")]
    targets = scattered(random, 5)
    result = gs.predict(data, "auto", targets)
    together = result.predictions
    assert any("values of b do not vary" in warning for warning in result.warnings)
    assert together[:, 0] == pytest.approx(gs.krige(first, "auto", targets).predictions)
    assert together[:, 1] == pytest.approx(0, abs=1e-12)


def test_given_intervals_are_kept_and_doubted():
    points, values, _ = boreholes(np.random.default_rng(0))
    found = automatic(gs.Observations(points, values), cutoff=1500, width=300)
    assert "leave out cutoff" in found.warning


def test_noise_and_tiny_samples_are_reported():
    random = np.random.default_rng(0)
    points = scattered(random, 100)
    assert "nugget" in automatic(gs.Observations(points, random.normal(size=100))).warning
    values, _ = simulated(random, points[:12], 300, 0.1)
    assert "12 sites" in automatic(gs.Observations(points[:12], values)).warning


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([[41.5, 63.25]] * 4, r"one site only, \(41.5, 63.25\)"),
        ([[0, 0], [0, 1], [1, 0], [1, 1]], "4 sites only"),
    ],
)
def test_a_refusal_gives_no_advice_that_cannot_help(points, cause):
    with pytest.raises(gs.GstatError, match=cause) as refusal:
        automatic(gs.Observations(points, [1, 2, 4, 3]))
    assert "cutoff" not in str(refusal.value)


@pytest.mark.parametrize("unit", [1, 1 + 1e-12, 3, 1e-7])
def test_rounding_does_not_choose_among_equal_fits(unit):
    random = np.random.default_rng(0)
    sample = gs.sample_variogram(gs.Observations(scattered(random, 100), random.normal(size=100)))
    values = np.linspace(1.1, 1, len(sample)) * unit
    assert [term.shape for term in gs.fit(replace(sample, values=values)).model.terms] == ["Nug"]
    values[0] = 0.8 * unit
    term = gs.fit(replace(sample, values=values)).model.terms[-1]
    assert (term.shape, term.range) == ("Sph", pytest.approx(sample.distances[1], rel=1e-5))
