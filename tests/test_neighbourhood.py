"""The tree search against the rules applied to every point."""

import numpy as np
import pytest

from gstat_py import Neighbourhood, Observations
from gstat_py.api.arguments import points_of
from gstat_py.api.posing import study_of
from gstat_py.prediction.neighbourhood import Searcher

from reference import field

RULES = [
    Neighbourhood(maximum=1),
    Neighbourhood(maximum=33),
    Neighbourhood(radius=11),
    Neighbourhood(radius=11, square=True),
    Neighbourhood(maximum=9, radius=8, minimum=5),
    Neighbourhood(maximum=9, radius=4, minimum=5, force=True),
    Neighbourhood(radius=30, per_sector=3),
    Neighbourhood(radius=6, per_sector=1, minimum=6, force=True),
    Neighbourhood(maximum=20, radius=30, per_sector=3),
    Neighbourhood(maximum=10, radius=20, by_semivariance=True),
    Neighbourhood(maximum=10, radius=20, per_sector=2, by_semivariance=True),
]


def by_hand(points, target, rules):
    lags = points - target
    h = np.linalg.norm(lags, axis=1)
    chosen = np.argsort(h)
    chosen = chosen[(abs(lags).max(axis=1) if rules.square else h)[chosen] <= rules.reach]
    if rules.by_semivariance:  # the model is continuous along the y axis
        stretched = np.linalg.norm(lags * [4, 1, 1][: lags.shape[1]], axis=1)
        chosen = chosen[np.argsort(stretched[chosen])]
    else:
        chosen = chosen[: rules.maximum]
    if len(chosen) < rules.minimum:
        chosen = np.argsort(h)[: rules.minimum * rules.force]
    if rules.per_sector:
        sector = (lags[chosen] > 0) @ 2 ** np.arange(lags.shape[1])
        earlier = np.array([(sector[:k] == s).sum() for k, s in enumerate(sector)])
        chosen = chosen[earlier < rules.per_sector]
    return set(chosen[: rules.maximum].tolist())


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("rules", RULES)
def test_selection(rules, dimensions):
    points, values = field(700, dimensions)
    points[:300] = 50 + (points[:300] - 50) / 30  # a dense cluster among sparse points
    targets = field(150, dimensions, seed=1)[0] * 1.3 - 15
    data = Observations(points, values, neighbourhood=rules)
    problem = study_of(data, "1 Exp(90,0,0.25)", targets).problem
    searcher = Searcher(problem, 0)
    selection = searcher.select(points_of(targets, "targets")[0])
    for target, index, count in zip(targets, selection.index, selection.counts, strict=True):
        assert set(searcher.order[index[:count]].tolist()) == by_hand(points, target, rules)
