"""The tree search against the rules applied to every point."""

import os
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gstat_py import Neighbourhood, Observations
from gstat_py.api.arguments import points_of
from gstat_py.api.posing import study_of
from gstat_py.prediction.neighbourhood import Searcher

from reference import field
from reference_ties import sector
from support import PROGRAM, raster, write_mask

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
        sectors = (lags[chosen] > 0) @ 2 ** np.arange(lags.shape[1])
        earlier = np.array([(sectors[:k] == s).sum() for k, s in enumerate(sectors)])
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


def on_whole_numbers(points, target, rules):
    """The rules in exact arithmetic, with the oldest of equidistant points."""
    lags = points - target
    squares = (lags**2).sum(axis=1)
    extents = (lags**2).max(axis=1) if rules.square else squares
    chosen = [k for k in np.argsort(squares, kind="stable") if extents[k] <= rules.reach**2]
    if rules.by_semivariance:  # beyond the range of 3 all are equal, and then distance decides
        stretched = np.minimum(lags**2 @ [4, 1], 9)
        chosen.sort(key=lambda k: stretched[k])
    else:
        chosen = chosen[: rules.maximum]
    if rules.per_sector:
        sectors = [sector(lags[k]) for k in chosen]
        earlier = [sectors[:j].count(own) for j, own in enumerate(sectors)]
        chosen = [k for k, count in zip(chosen, earlier, strict=True) if count < rules.per_sector]
    return set(chosen[: rules.maximum])


@pytest.mark.parametrize(
    ("unit", "origin"), [(0.1, 0), (0.1, -1.3), (0.3, 5e6), (1e-9, 0), (7e8, 1)]
)
@pytest.mark.parametrize(
    "rules",
    [
        Neighbourhood(maximum=6),
        Neighbourhood(radius=5),
        Neighbourhood(radius=3, square=True),
        Neighbourhood(radius=5, per_sector=2),
        Neighbourhood(maximum=11, radius=5, per_sector=2),
        Neighbourhood(maximum=9, radius=5, by_semivariance=True),
    ],
)
def test_rounding_decides_no_tie_and_no_limit_in_any_unit_or_origin(rules, unit, origin):
    rng = np.random.default_rng(2)
    points = rng.permutation(np.argwhere(np.ones((25, 25))))[:350]
    targets = rng.integers(-2, 27, (60, 2))
    scaled = replace(rules, radius=rules.radius and rules.radius * unit)
    data = Observations(origin + points * unit, np.zeros(len(points)), neighbourhood=scaled)
    places = origin + unit / 2 + (targets - 0.5) * unit  # rounded in another way, as cells are
    searcher = Searcher(study_of(data, f"1 Sph({3 * unit!r},0,0.5)", places).problem, 0)
    selection = searcher.select(points_of(places, "targets")[0])
    for target, index, count in zip(targets, selection.index, selection.counts, strict=True):
        chosen = set(searcher.order[index[:count]].tolist())
        assert chosen == on_whole_numbers(points, target, rules)


def test_a_processor_without_fused_arithmetic_selects_the_same(gstat):
    sites = np.argwhere(np.ones((30, 30)))
    np.savetxt("lattice", np.column_stack([sites / 10, np.arange(900) ** 2 % 101]), "%g")
    write_mask("m.asc", 29, 29, cell=0.1)
    job = "data(a): 'lattice', x=1, y=2, v=3, max=6; mask: 'm.asc';"
    Path("oldest.cmd").write_text(job + "predictions: 'oldest';")
    Path("gstat.cmd").write_text(job + "predictions: 'gstat'; set ties='gstat';")
    gstat("oldest.cmd gstat.cmd")
    expected = {name: raster(name)[0] for name in ("oldest", "gstat")}
    assert not np.allclose(*expected.values())
    for name in expected:
        Path(name).unlink()
    generic = os.environ | {"NUMBA_CPU_NAME": "generic"}
    subprocess.run([*PROGRAM, "oldest.cmd", "gstat.cmd"], env=generic, check=True)
    for name, values in expected.items():
        assert_allclose(raster(name)[0], values, rtol=1e-5)
