"""Sample variograms against all pairs, fits against known optima, and `auto`."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize
from scipy.spatial.distance import pdist

import gstat_py as gs

from reference import SHAPES, distances, field, semivariance
from support import table

POINTS, VALUES = field(1300)
DATA = gs.Observations(POINTS, VALUES)
MEUSE = "data({0}): 'meuse.eas', x='x', y='y', v='{0}', log;"


@pytest.mark.parametrize("width", [0.2, 4, 15])
@pytest.mark.parametrize("tolerance", [90, 20])
def test_against_all_pairs(width, tolerance):
    i, j = np.triu_indices(len(POINTS), 1)
    lags = POINTS[i] - POINTS[j]
    h, off = np.hypot(*lags.T), (np.degrees(np.arctan2(*lags.T)) - 60 + 90) % 180 - 90
    keep = (h <= 40) & (abs(off) <= tolerance)
    interval = np.unique(np.ceil(h[keep] / width), return_inverse=True)[1]
    counts, halves = np.bincount(interval), (VALUES[i] - VALUES[j])[keep] ** 2 / 2
    direction = gs.Direction(60, horizontal_tolerance=tolerance)
    found = gs.sample_variogram(DATA, cutoff=40, width=width, direction=direction)
    assert_array_equal(found.counts, counts)
    assert_allclose(found.distances, np.bincount(interval, h[keep]) / counts, rtol=1e-11)
    assert_allclose(found.values, np.bincount(interval, halves) / counts, rtol=1e-11)


@pytest.mark.parametrize("wild", [1e3, 1e6, 1e9])
def test_a_wild_value_leaves_the_intervals_beyond_its_reach_alone(wild):
    values = VALUES.copy()
    values[np.hypot(*(POINTS - POINTS.mean(axis=0)).T).argmin()] = wild
    i, j = np.triu_indices(len(POINTS), 1)
    interval = np.ceil(np.hypot(*(POINTS[i] - POINTS[j]).T) / 8).astype(int) - 1
    expected = np.bincount(interval, (values[i] - values[j]) ** 2 / 2) / np.bincount(interval)
    found = gs.sample_variogram(gs.Observations(POINTS, values), cutoff=112, width=8)
    assert_allclose(found.values, expected[:14], rtol=1e-9)


def layout(kind, rng, dimensions):
    """Points on a binary lattice, so that the squares of their distances are exact."""
    n = rng.integers(900, 1600)
    points = rng.uniform(0, 100, (n, dimensions))
    if kind == "clusters":
        sizes = 10 ** rng.uniform(-2, 1, 6)
        cluster = rng.integers(6, size=n)
        points = points[cluster] + sizes[cluster, None] * rng.normal(size=points.shape)
    elif kind == "strip":
        points = points[:, :1] + points / 200
    elif kind == "repeated":
        points = points[rng.integers(3, size=n)].round()
    elif kind == "lattice":
        points = (points / 4).round() * 4
    return (points * 256).round() / 256 + rng.choice([0, 2**22])


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("kind", ["even", "clusters", "strip", "repeated", "lattice"])
def test_any_layout_gives_the_sums_of_all_pairs(kind, dimensions):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        points = layout(kind, rng, dimensions)
        values = rng.normal(size=len(points))
        width = rng.choice([1, 4, 12, 20])
        lengths = pdist(points)
        near = lengths <= 12 * width
        interval = np.maximum(np.ceil(lengths[near] / width).astype(int) - 1, 0)
        counts = np.bincount(interval)
        halves = pdist(values[:, None], "sqeuclidean")[near] / 2
        found = gs.sample_variogram(gs.Observations(points, values), cutoff=12 * width, width=width)
        assert_array_equal(found.counts, counts[counts > 0])
        for means, terms in ((found.distances, lengths[near]), (found.values, halves)):
            assert_allclose(means * found.counts, np.bincount(interval, terms)[counts > 0], 1e-10)


def test_threads_change_no_bit():
    assert_array_equal(*(gs.sample_variogram(DATA, threads=n).values for n in (1, 4)))


def exact_sample(shape):
    sample = gs.sample_variogram(DATA, cutoff=70)
    return replace(sample, values=0.3 + 2 * SHAPES[shape](sample.distances))


@pytest.mark.parametrize("start", [0.01, 3, 90, 1e5])
@pytest.mark.parametrize("shape", ["Sph(40)", "Exp(15)", "Gau(15)", "Mat(9,1.3)"])
def test_a_fit_converges_from_poor_values(shape, start):
    found = gs.fit(
        exact_sample(shape), "900 Nug(0) + 1e-5 " + re.sub(r"\d+", str(start), shape, count=1)
    )
    nugget, term = found.model.terms
    assert not found.warning
    expected = [0.3, 2, float(re.search(r"\d+", shape)[0])]
    assert_allclose([nugget.sill, term.sill, term.range], expected, rtol=1e-4)


def test_a_fit_says_when_there_is_no_sill():
    assert "no convergence" in gs.fit(exact_sample("Pow(1.5)"), "1 Nug(0) + 1 Exp(10)").warning


@pytest.mark.parametrize("shape", ["Sph(40)", "Exp(15)", "Gau(15)"])
def test_auto_finds_the_model_behind_a_sample(shape):
    nugget, term = gs.fit(exact_sample(shape)).model.terms
    assert term.shape == shape[:3]
    assert_allclose([nugget.sill, term.sill, term.range], [0.3, 2, float(shape[4:-1])], rtol=1e-3)


def test_reml_minimises_the_restricted_likelihood():
    points, values = field(70)
    x, unit = np.column_stack([np.ones(70), points]), 1 - semivariance("Exp(15)", 0)(points, points)

    def criterion(sills):
        v = sills[0] * np.eye(70) + sills[1] * unit
        information = x.T @ np.linalg.solve(v, x)
        residuals = values - x @ np.linalg.solve(information, x.T @ np.linalg.solve(v, values))
        logarithms = np.linalg.slogdet(v)[1] + np.linalg.slogdet(information)[1]
        return logarithms + residuals @ np.linalg.solve(v, residuals)

    best = minimize(criterion, [0.1, 1], method="Nelder-Mead", options={"xatol": 1e-8}).x
    found = gs.fit_reml(gs.Observations(points, values, degree=1), "1 Nug(0) + 1 Exp(15)")
    assert_allclose([term.sill for term in found.model.terms], best, rtol=1e-4, atol=1e-6)


def test_auto_validates_well_and_its_command_can_be_pasted(gstat):
    data = MEUSE.format("zinc")
    report = gstat("-x -o auto.out", data + "variogram(zinc): auto;").out
    observed, predicted = table("auto.out").T[2:4]
    rmse = np.mean((observed - predicted) ** 2) ** 0.5
    assert rmse <= 0.40
    assert float(re.search(r"RMSE.*: (.*)", report)[1]) == pytest.approx(rmse, abs=1e-4)
    gstat("-x -o pasted.out", data + re.search(r"^variogram\(.*", report, re.M)[0])
    assert_array_equal(table("auto.out"), table("pasted.out"))


@pytest.mark.parametrize("every", [1, 3])
def test_auto_gives_a_legal_coregionalisation(folder, every):
    names = ["zinc", "lead", "copper", "elev"]
    pairs = [(a, b) for k, a in enumerate(names) for b in names[k:]]
    commands = [*map(MEUSE.format, names), *(f"variogram({a},{b}): auto;" for a, b in pairs)]
    results = gs.run_text(
        "".join(commands) + f"data(lead): every={every}; mask: 'coarse_mask.asc';"
    )
    models = [[results.models.get((a, b)) or results.models[b, a] for b in names] for a in names]
    assert len({tuple((t.shape, t.range) for t in m.terms) for row in models for m in row}) == 1
    sills = np.array([[[term.sill for term in model.terms] for model in row] for row in models])
    assert np.linalg.eigvalsh(sills.transpose(2, 0, 1)).min() >= 0
    assert np.nanmin(results.variances["zinc"]) > 0
    assert not results.warnings


@pytest.mark.parametrize("value", [0, 0.1, -3e7])
def test_auto_gives_a_constant_map_of_constant_values(value):
    data = gs.Observations(POINTS[:60], np.full(60, value))
    found = gs.fit(gs.sample_variogram(data))
    assert "do not vary" in found.warning
    kriged = gs.krige(data, found.model, POINTS[60:70])
    assert_allclose(kriged.predictions, value, rtol=1e-12)
    assert_allclose(np.sqrt(kriged.variances), 0, atol=1e-8 * (abs(value) or 1))


def test_the_cloud_lists_each_pair():
    cloud = gs.sample_variogram(gs.Observations(POINTS[:30], VALUES[:30]), cutoff=200, width=0)
    j, i = cloud.bounds.astype(int).T - 1
    assert len(cloud) == 30 * 29 / 2
    assert_allclose(cloud.distances, distances(POINTS[:30], POINTS[:30])[i, j])
    assert_allclose(cloud.values, (VALUES[i] - VALUES[j]) ** 2 / 2)
