"""Simulation without a neighbourhood, and the units and order in which nodes are drawn."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gstat_py as gs
from gstat_py.simulation.stream import Stream

from support import table, write_mask

pytestmark = pytest.mark.usefixtures("folder")

A = "variogram(a): 0.1 Nug(0) + 1 Exp(20);"
B = "variogram(b): 0.2 Nug(0) + 1.5 Exp(20);"
CROSS = "variogram(a,b): 0.05 Nug(0) + 0.7 Exp(20);"
INDICATORS = "variogram(a): 0.2 Sph(30); variogram(b): 0.2 Exp(30); method: is;"
JOBS = {
    "drawn trend": "data(a): {a}, d=2;" + A,
    "local trend": "data(a): {a}, d=1; set n_uk=50;" + A,
    "errors": "data(a): {a}; variogram(a): 0.1 Err(0) + 1 Sph(40);",
    "variance function": "data(a): {a}, sk_mean=10, VarFunction='mu';" + A,
    "blocks": "data(a): {a}; blocksize: dx=6, dy=6; set nblockdiscr=2;" + A,
    "two variables": "data(a): {a}; data(b): {b}, max=6;" + A + B,
    "cosimulation": "data(a): {a}; data(b): {b}, every=2; set n_uk=90;" + A + B + CROSS,
    "indicators": "data(a): {a}, I=9.5; data(b): {b}, I=10.5; set order=4;" + INDICATORS,
    "strata": "data(a): {a}; data(b): {b}; data(): s=3;" + A + B,
}


@pytest.mark.parametrize("name", JOBS)
def test_one_factor_gives_what_a_system_for_each_node_gives(name):
    random = np.random.default_rng(1)
    data = np.column_stack([random.uniform(0, 100, (20, 2)), random.normal(10, 1, (20, 2))])
    targets = np.column_stack([random.uniform(0, 100, (210, 2)), random.integers(0, 3, 210)])
    targets[:3, :2] = data[:3, :2]
    targets[200:] = targets[10:20]
    np.savetxt("data.txt", data)
    np.savetxt("at.txt", targets, fmt="%.18e %.18e %d")

    def draw(search):
        columns = f"'data.txt', x=1, y=2{search}, v="
        job = "data(): 'at.txt', x=1, y=2; set nsim=3; set seed=9;"
        job += JOBS[name].format(a=columns + "3", b=columns + "4")
        job += "" if "method" in job else "method: gs;"
        return np.array(list(gs.run_text(job).realisations.values()))

    assert_allclose(draw(""), draw(", radius=1000"), atol=1e-9)


def polar(words):
    """Normal deviates by the polar method, one word at a time."""
    signed = (2 * word / 2**32 - 1 for word in words if word)
    for a, b in zip(signed, signed, strict=False):
        if 0 < (square := a * a + b * b) <= 1:
            yield b * np.sqrt(-2 * np.log(square) / square)


def words_of(state):
    generator = np.random.RandomState()
    generator.set_state(("MT19937", state[:-1], int(state[-1]), 0, 0.0))
    while True:
        yield from generator.randint(0, 2**32, 100, np.uint32).tolist()


@pytest.mark.parametrize("zero_at", [None, 7, 8, 623])
def test_deviates_in_blocks_spend_the_words_one_by_one(zero_at):
    stream = Stream(3)
    stream.uniforms(1)
    if zero_at:
        stream.state[zero_at] = 0
    words = words_of(stream.state.copy())
    normals = polar(words)
    for count in (0, 1, 700, 3, 2000):
        assert_allclose(stream.normals(count), [next(normals) for _ in range(count)], rtol=1e-13)
        assert stream.uniforms(1)[0] == next(words) / 2**32


@pytest.mark.parametrize("count", [1, 41])
@pytest.mark.parametrize("nearest", [None, 5])
def test_nodes_follow_their_neighbours_in_whatever_order_they_are_kept(nearest, count):
    points = np.random.default_rng(2).uniform(0, 100, (230, 2))
    covariances = np.exp(-np.linalg.norm(points[:, None] - points, axis=2) / 20)
    normals = polar(words_of(Stream(6).state))
    expected = np.zeros((230, count))
    for t in range(230):
        near = np.argsort(-covariances[t, :t])[:nearest]
        weights = np.linalg.solve(covariances[np.ix_(near, near)], covariances[near, t])
        deviation = np.sqrt(1 - weights @ covariances[near, t])
        expected[t] = weights @ expected[near] + [deviation * next(normals) for _ in range(count)]
    nothing = gs.Observations(
        np.zeros((0, 2)), [], coefficients=0, neighbourhood=gs.Neighbourhood(nearest)
    )
    drawn = gs.simulate(nothing, "1 Exp(20)", points, realisations=count, seed=6, random_path=0)
    assert_allclose(drawn.realisations, expected.T, atol=1e-9)


def test_a_smooth_model_without_a_nugget_keeps_its_variogram():
    write_mask("m.asc", 30, 30)
    job = "data(a): sk_mean=0; variogram(a): 1 Gau(6); mask: 'm.asc'; method: gs;"
    results = gs.run_text(job + "set nsim=400; set seed=1;")
    drawn = results.realisations["a"].astype(float)
    assert_allclose(drawn.var(), 1, rtol=0.06)
    assert_allclose(np.mean(np.diff(drawn) ** 2) / 2, 1 - np.exp(-1 / 36), rtol=0.06)
    assert any("ill-conditioned" in warning for warning in results.warnings)


@pytest.mark.parametrize("nearest", [None, 4])
@pytest.mark.parametrize("unit", [1e-13, 1e13])
def test_the_unit_of_the_data_does_not_matter(unit, nearest):
    field = table("field.eas")[:12]
    targets = np.concatenate([field[:2, :2], field[:, :2] + 3, field[:2, :2] + 3])

    def draw(unit):
        near = gs.Neighbourhood(nearest)
        data = gs.Observations(field[:, :2], field[:, 3] * unit, neighbourhood=near)
        return gs.simulate(data, f"{unit**2:g} Exp(20)", targets, realisations=3, seed=5)

    drawn = draw(unit).realisations
    assert_allclose(drawn / unit, draw(1).realisations, rtol=1e-9)
    assert_array_equal(drawn[:, :2], np.tile(field[:2, 3] * unit, (3, 1)))


@pytest.mark.parametrize("arguments", ["", "--check"])
@pytest.mark.parametrize("search", ["", ", max=9000000"])
def test_too_many_nodes_are_refused_at_once(gstat, arguments, search):
    write_mask("m.asc", 1500, 1500)
    job = f"data(a): sk_mean=0{search}; {A} mask: 'm.asc'; method: gs; predictions: 's';"
    assert "max=" in gstat(arguments, job, code=13).err
    assert not Path("s").exists()
