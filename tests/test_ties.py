"""`ties='gstat'` against gstat's search in plain Python, on lattices that are full of ties."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gstat_py as gs
from gstat_py import Neighbourhood, Observations
from gstat_py.api.arguments import points_of
from gstat_py.api.posing import study_of
from gstat_py.prediction.neighbourhood import Searcher
from gstat_py.simulation.stream import Stream

from reference import distances
from reference_ties import GstatSearch, around
from support import raster, table, write_mask

RULES = [  # for cells of 0.1
    Neighbourhood(maximum=1),
    Neighbourhood(maximum=3),
    Neighbourhood(maximum=22),
    Neighbourhood(radius=0.3),
    Neighbourhood(maximum=7, radius=0.2, minimum=4),
    Neighbourhood(radius=0.3, per_sector=2),
    Neighbourhood(radius=0.2, per_sector=1, minimum=6),
    Neighbourhood(maximum=15, radius=0.5, per_sector=3),
    Neighbourhood(maximum=10, radius=0.4, by_semivariance=True),
    Neighbourhood(maximum=6, radius=0.4, per_sector=2, by_semivariance=True),
]


def lattice(count, dimensions, seed, step=0.1):
    """Some sites of a lattice in random order, of which a few are repeated."""
    side = round((1.5 * count) ** (1 / dimensions))
    return np.random.default_rng(seed).integers(side, size=(count, dimensions)) * step


def spherical(lag):
    """1 Sph(0.25), whose sill ties most points within a radius."""
    h = min(np.linalg.norm(lag) / 0.25, 1)
    return 1.5 * h - 0.5 * h**3


def searcher_of(points, rules, split):
    data = Observations(points, np.zeros(len(points)), neighbourhood=rules)
    return Searcher(study_of(data, "1 Sph(0.25)", points, ties="gstat", split=split).problem, 0)


def as_sets(searcher, selection):
    rows = zip(selection.index, selection.counts, strict=True)
    return [set(searcher.order[index[:count]].tolist()) for index, count in rows]


@pytest.mark.parametrize(("target", "order"), [(25, [3, 2, 4, 1, 5, 0]), (15, [1, 2, 3, 0, 4, 5])])
def test_the_order_of_the_c_program_on_a_line(target, order):
    points = np.arange(0.0, 60, 10)
    for count in range(1, 6):
        data = Observations(points, 2.0 ** np.arange(6), neighbourhood=count)
        mean = gs.predict(data, None, [target], power=0, ties="gstat").predictions[0]
        assert round(mean * count) == sum(2**number for number in order[:count])


@pytest.mark.parametrize(("dimensions", "split"), [(1, 4), (2, 4), (3, 4), (2, 1), (2, 500)])
@pytest.mark.parametrize("rules", RULES)
def test_selections(rules, dimensions, split):
    points = lattice(150, dimensions, seed=1) + 7.3
    points[100:108] = points[0]  # more than a leaf can hold
    targets = points[:40] + lattice(40, dimensions, seed=2, step=0.05) % 0.15 - 0.05
    searcher = searcher_of(points, rules, split)
    gstat = GstatSearch(points, rules, around(points), split, spherical)
    for places, leave_out in ((targets, False), (points[:20], True)):
        selection = searcher.select(points_of(places, "targets")[0], leave_out)
        assert as_sets(searcher, selection) == [set(gstat.select(t, leave_out)) for t in places]


def covariances(a, b):
    return np.exp(-distances(a, b) / 0.4)


def simulated(data, values, nodes, search, deviates):
    """Simple kriging around 0 with 1 Exp(0.4), node after node."""
    points = list(data)
    values = list(values)
    drawn = []
    for node in nodes:
        chosen = search.select(node)
        near = np.reshape([points[k] for k in chosen], (-1, len(node)))
        to_node = covariances(near, node[None])[:, 0]
        weights = np.linalg.solve(covariances(near, near), to_node)
        drawn.append(weights @ np.array([values[k] for k in chosen]))
        if not (near == node).all(axis=1).any():
            drawn[-1] += np.sqrt(1 - weights @ to_node) * next(deviates)
            points.append(node)
            search.points.append(node)
            values.append(drawn[-1])
    return drawn


@pytest.mark.parametrize(("dimensions", "observed"), [(1, 30), (2, 0), (2, 2), (2, 30), (3, 30)])
@pytest.mark.parametrize("rules", [RULES[k] for k in (0, 1, 5, 7)])
def test_simulation_with_data_outside_the_first_box_and_fixed_nodes(rules, dimensions, observed):
    nodes = lattice(120, dimensions, seed=3)
    data = np.unique(lattice(400, dimensions, seed=4, step=1) - 3, axis=0) * 0.1
    data = np.random.default_rng(5).permutation(data)[:observed]
    values = np.sin(np.arange(observed))
    observations = Observations(data, values, neighbourhood=rules, coefficients=0)
    drawn = gs.simulate(observations, "1 Exp(0.4)", nodes, seed=6, random_path=0, ties="gstat")
    search = GstatSearch(data, rules, around(nodes))
    expected = simulated(data, values, nodes, search, iter(Stream(6).normals(len(nodes))))
    assert_allclose(drawn.realisations[0], expected, atol=1e-9)


def test_strata_share_the_first_box_and_nothing_else():
    nodes = np.unique(lattice(200, 2, seed=7), axis=0)
    strata = (nodes[:, 0] > 0.55).astype(int)
    rules = [RULES[1], RULES[4]]
    data = [Observations(nodes[:0], [], neighbourhood=own, coefficients=0) for own in rules]
    models = {(0, 0): "1 Exp(0.4)", (1, 1): "1 Exp(0.4)"}
    drawn = gs.simulate(data, models, nodes, strata=strata, seed=8, random_path=0, ties="gstat")
    deviates = iter(Stream(8).normals(len(nodes)))
    for k, own in enumerate(rules):  # the first stratum comes first
        search = GstatSearch([], own, around(nodes))
        expected = simulated([], [], nodes[strata == k], search, deviates)
        assert_allclose(drawn.realisations.ravel()[strata == k], expected, atol=1e-9)


def test_blocks_and_several_variables_search_around_the_centre_in_their_own_trees():
    sites = [np.unique(lattice(90, 2, seed), axis=0) for seed in (9, 10)]
    targets = lattice(12, 2, seed=11, step=0.25)
    models = {(0, 0): "1 Exp(0.4)", (1, 1): "1 Exp(0.4)", (0, 1): "0.6 Exp(0.4)"}
    rules = Neighbourhood(maximum=5)

    def cokriged(parts, at, **options):
        data = [Observations(p, np.sin(p @ [7, 13]), neighbourhood=rules) for p in parts]
        return gs.krige(data, models, at, block=(0.2, 0.2), **options).predictions

    searches = [GstatSearch(points, rules, around(points)) for points in sites]
    expected = [
        cokriged([np.array(s.points)[s.select(target)] for s in searches], target[None])[0]
        for target in targets
    ]
    assert_allclose(cokriged(sites, targets, ties="gstat"), expected, atol=1e-9)
    assert not np.allclose(cokriged(sites, targets), expected)


def test_data_from_a_map_start_from_its_box(gstat):
    values = np.random.default_rng(12).integers(100, size=(5, 7))
    header = "ncols 7\nnrows 5\nxllcorner 0\nyllcorner 0\ncellsize 2"
    np.savetxt("data.asc", values, "%d", header=header, comments="")
    write_mask("m.asc", 3, 4, cell=4)
    job = "data(a): 'data.asc', max=2; mask: 'm.asc'; predictions: 'p'; set ties='gstat';"
    gstat(job=job + "set idp=0;")
    points = np.array([(x, y) for y in range(9, 0, -2) for x in range(1, 14, 2)], float)
    search = GstatSearch(points, Neighbourhood(maximum=2), (np.zeros(2), 16))
    centres = np.array([(x, y) for y in (10, 6, 2) for x in (2, 6, 10, 14)], float)
    expected = [values.ravel()[search.select(centre)].mean() for centre in centres]
    assert_allclose(raster("p")[0].ravel(), expected)


def test_the_start_up_file_gives_the_setting_to_old_jobs(gstat, monkeypatch):
    Path("line").write_text("".join(f"{x} {x}\n" for x in range(0, 60, 10)))
    Path("at").write_text("25\n")
    job = "data(a): 'line', x=1, v=2, max=1; data(): 'at', x=1; set output='out';"
    gstat(job=job)
    assert table("out")[0, 1] == 20
    Path("start").write_text("set ties='gstat';\n")
    monkeypatch.setenv("GSTATRC", "start")
    gstat(job=job)
    assert table("out")[0, 1] == 30


@pytest.mark.usefixtures("folder")
def test_threads_and_batches_change_no_realisation():
    write_mask("m.asc", 110, 120, cell=0.7)
    job = """data(a): 'field.eas', x=1, y=2, v=4, max=10; variogram(a): 1 Exp(20);
    mask: 'm.asc'; method: gs; set seed=3; set ties='gstat';"""

    def draw(commands, threads):
        return gs.run_text(job + commands, threads=threads).realisations["a"]

    alone = draw("set nsim=2;", threads=1)
    assert_array_equal(draw("set nsim=2;", threads=5), alone)
    assert_array_equal(draw("set nsim=4; set batch=2;", threads=2)[:2], alone)
