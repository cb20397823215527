"""What REML must leave alone, and the warnings about fits that kriging should not use."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import gstat_py as gs

from reference import field, semivariance

POINTS, VALUES = field(70)
READ = "data(a): 'd.txt', x=1, y=2, v=3; data(b): 'd.txt', x=1, y=2, v=4;"
FIT = "method: semivariogram; set fit=1; set output='v.est';"


@pytest.mark.parametrize("with_errors", [False, True])
def test_reml_keeps_fixed_sills_and_error_variances(with_errors):
    errors = np.linspace(0.01, 0.1, 70) if with_errors else None
    known = np.diag(np.full(70, 0.05) + (errors if with_errors else 0))
    unit = 1 - semivariance("Exp(15)", 0)(POINTS, POINTS)

    def criterion(sill):
        precision = np.linalg.inv(known + sill * unit)
        residuals = VALUES - (precision @ VALUES).sum() / precision.sum()
        logarithms = np.log(precision.sum()) - np.linalg.slogdet(precision)[1]
        return logarithms + residuals @ precision @ residuals

    best = minimize_scalar(criterion, bounds=(0.01, 20), options={"xatol": 1e-8}).x
    data = gs.Observations(POINTS, VALUES, error_variances=errors)
    nugget, term = gs.fit_reml(data, "@ 0.05 Nug(0) + 900 Exp(15)").model.terms
    assert nugget.sill == 0.05
    assert term.sill == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize(("nugget", "warned"), [(-0.1, True), (0, False), (0.1, False)])
def test_a_negative_sill_is_reported(nugget, warned):
    sample = gs.sample_variogram(gs.Observations(POINTS, VALUES))
    exact = replace(sample, values=nugget + 1 - np.exp(-sample.distances / 8))
    assert ("negative" in gs.fit(exact, "1 Nug(0) + 1 Exp(10)").warning) == warned


def test_a_cross_sill_may_be_negative():
    sample = gs.sample_variogram(gs.Observations(POINTS, VALUES), gs.Observations(POINTS, -VALUES))
    found = gs.fit(sample, "1 Exp(@ 15)")
    assert found.model.sill < 0
    assert not found.warning


def test_a_fit_to_a_pseudo_cross_variogram_is_reported():
    first = gs.Observations(POINTS[:40], VALUES[:40])
    second = gs.Observations(POINTS[40:], VALUES[40:])
    assert "pseudo" in gs.fit(gs.sample_variogram(first, second), "1 Exp(@ 15)").warning


@pytest.mark.parametrize(("cross", "warned"), [("1 Exp(@ 15)", False), ("@ 90 Exp(@ 15)", True)])
def test_sills_that_are_illegal_together_are_reported(gstat, cross, warned):
    noise = np.random.default_rng(0).normal(size=70)
    np.savetxt("d.txt", np.column_stack([POINTS, VALUES, VALUES + noise]))
    models = f"variogram(a): 1 Exp(@ 15); variogram(b): 1 Exp(@ 15); variogram(a,b): {cross};"
    assert ("illegal" in gstat("", READ + models + FIT).err) == warned
