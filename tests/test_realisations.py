"""Summaries of realisations and of zones, against numpy on the realisations themselves."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gstat_py as gs
from gstat_py.analysis.accumulators import summary_of
from gstat_py.analysis.quantities import Quantity
from gstat_py.analysis.realisations import summarise
from gstat_py.analysis.run import carry_out
from gstat_py.api.posing import study_of
from gstat_py.data.zones import Zones

from support import raster, write_mask

BY_NUMPY = {
    ("mean", None): lambda values: values.mean(axis=0),
    ("deviation", None): lambda values: values.std(axis=0, ddof=1),
    ("quantile", 0.1): lambda values: np.quantile(values, 0.1, axis=0),
    ("quantile", 0.5): lambda values: np.median(values, axis=0),
    ("exceedance", 9.0): lambda values: (values > 9).mean(axis=0),
}
GRID = gs.Geometry(6, 8, 0, 6, 1, 1)


def logarithms(**options):
    points = [[0.5, 0.5], [3.2, 4.1], [7.1, 2.2]]
    near = gs.Neighbourhood(8)
    return gs.Observations(
        points, [9, 4, 20], transform="log", coefficients=2, neighbourhood=near, **options
    )


def summaries(study):
    return [Quantity(kind, (study.names[0],), parameter) for kind, parameter in BY_NUMPY]


@pytest.mark.parametrize(("kind", "parameter"), BY_NUMPY)
def test_the_summary_of_an_array(kind, parameter):
    values = np.random.default_rng(1).normal(9, 2, (21, 3, 4))
    expected = BY_NUMPY[kind, parameter](values)
    values[5, 0, 0] = expected[0, 0] = np.nan
    assert_allclose(summary_of(values, kind, parameter), expected, rtol=1e-12)


def test_a_large_mean_leaves_the_deviation_exact():
    assert summary_of(1e12 + np.array([1.0, 2, 3]), "deviation") == 1


@pytest.mark.parametrize("batch", [0, 1, 7])
def test_summaries_are_taken_after_transforming_back(batch):
    study = study_of(
        logarithms(), "0.4 Exp(3)", GRID, method="gs", realisations=20, seed=3, batch=batch
    )
    results = carry_out(study.wanting(summaries(study)))
    values = np.exp(results.realisations[study.names[0]])
    values[:, 5, 0] = 9  # the datum, which does not exceed itself however exp(log(9)) rounds
    for quantity, by_numpy in zip(summaries(study), BY_NUMPY.values(), strict=True):
        assert_allclose(results.summaries[quantity], by_numpy(values), rtol=1e-10)
        assert_allclose(summarise(results, quantity), by_numpy(values), rtol=1e-10)


def test_each_stratum_comes_back_by_its_own_transform():
    plain = gs.Observations([[1, 1], [5, 5]], [8, 10], coefficients=9, name="plain")
    study = study_of(
        [logarithms(name="logs"), plain],
        {(0, 0): "0.4 Exp(3)", (1, 1): "2 Exp(3)"},
        [[1, 2], [2, 3], [3, 3], [4, 3]],
        strata=[0, 1, 0, 2],
        method="gs",
        realisations=6,
    )
    mean = Quantity("mean", ("logs",))
    results = carry_out(study.wanting([mean]))
    values = results.realisations["logs"].copy()
    values[:, [0, 2]] = np.exp(values[:, [0, 2]])
    assert_allclose(results.summaries[mean], values.mean(axis=0))
    assert np.isnan(results.summaries[mean]).tolist() == [False, False, False, True]


@pytest.mark.parametrize("batch", [0, 4])
def test_zones_may_overlap_and_reach_beyond_the_mask(batch):
    mask = np.arange(48).reshape(6, 8) < 40
    study = study_of(
        logarithms(), "0.4 Exp(3)", GRID, mask=mask, method="gs", realisations=10, batch=batch
    )
    cells = (np.arange(20), np.arange(15, 48), np.array([47]))
    each = Quantity("realisation", (study.names[0],), range(10))
    zones = Zones(np.array([2, 5, 6]), cells)
    results = carry_out(replace(study, zones=zones, zone_quantities=(*summaries(study), each)))
    values = np.exp(results.realisations[study.names[0]]).reshape(10, -1)
    means = np.column_stack([values[:, :20].mean(axis=1), values[:, 15:40].mean(axis=1)])
    assert results.zones.cells.tolist() == results.zones.areas.tolist() == [20, 25, 0]
    assert_allclose(results.zones.summaries[each][:, :2], means)
    for quantity, by_numpy in zip(summaries(study), BY_NUMPY.values(), strict=True):
        assert_allclose(results.zones.summaries[quantity], [*by_numpy(means), np.nan])


def test_on_the_sphere_cells_count_by_their_area():
    data = gs.Observations(np.zeros((0, 2)), [], coefficients=0, longlat=True)
    north = gs.Geometry(3, 4, -180, 90, 90, 30)
    study = study_of(data, "1 Exp(500)", north, method="gs")
    mean = Quantity("mean", (study.names[0],))
    zones = Zones(np.array([1]), (np.arange(12),))
    results = carry_out(replace(study, zones=zones, zone_quantities=(mean,)))
    shares = [1 - 3**0.5 / 2, 3**0.5 / 2 - 0.5, 0.5]
    assert_allclose(results.zones.areas, 510.07e6 / 2, rtol=0.003)
    values = results.realisations[study.names[0]][0]
    assert_allclose(results.zones.summaries[mean], values.mean(axis=1) @ shares)


JOB = """data(a): 'zinc.eas', x=1, y=2, v=3, log, max=8; variogram(a): 0.6 Exp(400);
mask: 'm.asc'; method: gs; set seed=2;"""


def test_maps_of_summaries_and_of_realisations(gstat, folder):
    write_mask("m.asc", 5, 4, 100)
    before = set(folder.iterdir())
    gstat(job=JOB + "set nsim=3; means(a): 'mean.tif'; quantiles(a, 0.5): 'median';")
    assert {path.name for path in set(folder.iterdir()) - before} == {
        "job.cmd", "mean.tif", "median"
    }  # fmt: skip
    gstat(job=JOB + "set nsim=3; predictions(a): 'log.tif'; realisations(a): 'zinc.tif';")
    values = np.exp([raster(f"log0{number}.tif")[0] for number in range(3)])
    assert_allclose([raster(f"zinc0{number}.tif")[0] for number in range(3)], values, rtol=1e-5)
    assert_allclose(raster("mean.tif")[0], values.mean(axis=0), rtol=1e-5)
    assert_allclose(raster("median")[0], np.median(values, axis=0), rtol=1e-5)


def test_the_mean_of_indicators_is_a_share(gstat):
    write_mask("m.asc", 5, 4)
    job = "data(a): sk_mean=0.5, max=4; variogram(a): 0.25 Exp(2); mask: 'm.asc'; method: is;"
    gstat(job=job + "set nsim=4; predictions(a): 'one.tif'; means(a): 'share.tif';")
    values = [raster(f"one0{number}.tif")[0] for number in range(4)]
    assert_array_equal(raster("share.tif")[0], np.mean(values, axis=0))


def test_one_realisation_has_no_deviation(gstat):
    write_mask("m.asc", 5, 4, 100)
    assert "set nsim" in gstat(job=JOB + "deviations(a): 'sd';", code=4).err
    assert not Path("sd").exists()
