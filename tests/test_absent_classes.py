"""A class that a neighbourhood lacks drops out of its system."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gstat_py as gs

import reference
from reference import distances, field, semivariance

MODEL, GAMMA = "0.2 Nug(0) + 1 Sph(40)", semivariance("Sph(40)", 0.2)
POINTS, VALUES = field(90)
TARGETS = field(60, seed=1)[0]
CLASSES = (POINTS[:, 0] // 25).astype(int)  # four strips
TARGET_CLASSES = np.where(np.arange(60) < 45, TARGETS[:, 0] // 25, np.arange(60) % 4).astype(int)


def observed(rows, nearest, classes=CLASSES):
    return gs.Observations(
        POINTS[rows],
        VALUES[rows],
        factors=classes[rows],
        neighbourhood=gs.Neighbourhood(nearest),
    )


def with_present_classes(rows, nearest, target, target_class, classes=CLASSES):
    """Kriging with one mean for each class among the neighbours."""
    used = rows[np.argsort(distances(target[None], POINTS[rows])[0])[:nearest]]
    present = np.unique(classes[used])
    if target_class not in present:
        return np.nan, np.nan
    near = POINTS[used]
    functions = (classes[used, None] == present) * 1.0
    to_target = GAMMA(target[None], near)[0]
    at_target = (present == target_class) * 1.0
    return reference.solve(GAMMA(near, near), to_target, functions, at_target, VALUES[used])


@pytest.mark.parametrize("limit", [{}, {"condition_limit": 1e8}])
@pytest.mark.parametrize(("nearest", "absent"), [(2, None), (9, None), (None, 0), (None, 2)])
def test_kriging(nearest, absent, limit):
    rows = np.flatnonzero(absent != CLASSES)
    found = gs.krige(observed(rows, nearest), MODEL, TARGETS, factors=TARGET_CLASSES, **limit)
    pairs = zip(TARGETS, TARGET_CLASSES, strict=True)
    expected = np.transpose([with_present_classes(rows, nearest, *pair) for pair in pairs])
    assert 0 < np.isnan(expected[0]).sum() < 30
    assert_allclose([found.predictions, found.variances], expected, rtol=1e-9)
    assert any("class" in warning for warning in found.warnings)


@pytest.mark.parametrize("nearest", [None, 9])
def test_leaving_out_the_only_member_of_a_class(nearest):
    classes = np.minimum(CLASSES, 2)
    classes[7] = 3
    rows = np.arange(90)
    found = gs.cross_validate(observed(rows, nearest, classes), MODEL).predicted
    expected = [
        with_present_classes(rows[rows != i], nearest, POINTS[i], classes[i], classes)[0]
        for i in rows
    ]
    assert np.isnan(expected[7])
    assert_allclose(found, expected, rtol=1e-9)


@pytest.mark.parametrize(("nearest", "absent"), [(9, None), (None, 0), (None, 2)])
def test_least_squares_gives_the_mean_of_the_class(nearest, absent):
    rows = np.flatnonzero(absent != CLASSES)
    found = gs.trend(observed(rows, nearest), None, TARGETS, factors=TARGET_CLASSES)
    expected = np.full((2, len(TARGETS)), np.nan)
    for t, near in enumerate(np.argsort(distances(TARGETS, POINTS[rows]))[:, :nearest]):
        classes = CLASSES[rows[near]]
        values = VALUES[rows[near]]
        if len(own := values[classes == TARGET_CLASSES[t]]):
            squares = [np.var(values[classes == c]) * sum(classes == c) for c in set(classes)]
            mean_square = sum(squares) / (len(values) - len(squares))
            expected[:, t] = own.mean(), mean_square * (1 + 1 / len(own))
    assert_allclose([found.predictions, found.variances], expected, rtol=1e-9)
