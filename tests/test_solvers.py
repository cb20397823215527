"""The solvers for large and for shared systems, and their independence of units."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gstat_py as gs

from reference import field

POINTS, VALUES = field(90)
TARGETS = np.concatenate([field(21, seed=1)[0], POINTS[:3], POINTS[:3] + 1e-3])


def observed(points=POINTS, values=VALUES, nearest=None, **options):
    return gs.Observations(points, values, neighbourhood=gs.Neighbourhood(nearest), **options)


MODELS = {
    "spherical": lambda length, sill: f"{0.1 * sill} Nug(0) + {sill} Sph({40 * length})",
    "linear": lambda length, sill: f"{sill / (40 * length)} Lin(0)",
    "power": lambda length, sill: f"{sill / (40 * length) ** 1.5} Pow(1.5)",
}


@pytest.mark.parametrize("nearest", [None, 12])
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize(("length", "size"), [(1e-9, 1), (1e9, 1), (1, 1e-9), (1, 1e9)])
def test_kriging_does_not_depend_on_units(nearest, model, length, size):
    plain = gs.krige(observed(nearest=nearest), model(1, 1), TARGETS)
    data = observed(POINTS * length, VALUES * size, nearest)
    scaled = gs.krige(data, model(length, size**2), TARGETS * length)
    assert_allclose(scaled.predictions / size, plain.predictions, rtol=1e-8)
    assert_allclose(scaled.variances / size**2, plain.variances, rtol=1e-6)
    assert not scaled.warnings


@pytest.mark.parametrize("nearest", [None, 12])
def test_a_trend_in_small_units_does_not_take_the_observed_values(nearest):
    model = MODELS["spherical"]
    plain = gs.trend(observed(nearest=nearest), model(1, 1), POINTS)
    small = gs.trend(observed(POINTS, VALUES * 1e-6, nearest), model(1, 1e-12), POINTS)
    assert_allclose(small.predictions * 1e6, plain.predictions, rtol=1e-9)
    assert_allclose(small.variances * 1e12, plain.variances, rtol=1e-9)
