"""`KrigingRegressor` as scikit-learn uses it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from sklearn.utils.estimator_checks import check_estimator

import gstat_py as gs

from support import ROOT

SOIL = pd.read_csv(ROOT / "examples" / "soil.csv")
SITES = SOIL[["east", "north"]]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
def test_it_passes_every_check_of_scikit_learn():
    outcomes = check_estimator(gs.KrigingRegressor(), on_fail=None)
    assert len(outcomes) > 40
    assert [(o["check_name"], o["exception"]) for o in outcomes if o["status"] == "failed"] == []


def test_it_gives_the_mean_and_deviation_of_the_automatic_route():
    data = gs.Observations(SITES[:140], SOIL["zinc"][:140], transform="auto")
    expected = gs.krige(data, "reml", SITES[140:])
    fitted = gs.KrigingRegressor().fit(SITES[:140], SOIL["zinc"][:140])
    means, deviations = fitted.predict(SITES[140:], return_std=True)
    assert_allclose(means, expected.mean())
    assert_allclose(deviations, expected.deviation())


def test_leaving_one_out_is_cross_validation():
    model = "0.05 Nug(0) + 0.59 Sph(900)"
    values = np.log(SOIL["zinc"][:30])
    predicted = cross_val_predict(gs.KrigingRegressor(model), SITES[:30], values, cv=LeaveOneOut())
    expected = gs.cross_validate(gs.Observations(SITES[:30], values), model)
    assert_allclose(predicted, expected.predicted)


def test_other_columns_are_covariates():
    table = SOIL[["lead", "north", "east"]].assign(twice=2 * SOIL["lead"])
    estimator = gs.KrigingRegressor("1 Nug(0)", coordinates=["east", "north"])
    estimator.fit(table[:140], SOIL["zinc"][:140])
    line = np.polyfit(SOIL["lead"][:140], SOIL["zinc"][:140], 1)
    assert_allclose(estimator.predict(table[140:]), np.polyval(line, SOIL["lead"][140:]))
    with pytest.raises(gs.NotAllowedError, match="coordinates: give a list"):
        estimator.set_params(coordinates=["easting"]).fit(table, SOIL["zinc"])
