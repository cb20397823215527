"""Each kind of job gives the same numbers and warnings from a command file and from Python."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gstat_py as gs
from gstat_py.analysis.methods import NAMED_METHODS

from reference import field

POINTS, NOISE = field(45)
COLUMNS = {
    "a": np.exp(NOISE - NOISE.mean()) + 1,
    "b": NOISE + np.sin(POINTS[:, 0] / 9),
    "height": POINTS[:, 0] / 50 + np.cos(POINTS[:, 1] / 20),
    "error": np.linspace(0.05, 0.3, 45),
    "soil": np.arange(45) % 3.0,
}
REPEATS = np.r_[:45, :6]  # six sites are sampled twice
TARGETS = field(12, seed=1)[0] * 0.8
AT_TARGETS = {"height": np.linspace(0, 2, 12), "stratum": np.arange(12) % 2 + 5}
GRID = gs.Geometry(rows=5, columns=4, left=0, top=100, dx=20, dy=20)
HOLES = np.where(np.arange(20) % 7 == 3, np.nan, 1).reshape(5, 4)
STRATA = HOLES * (np.arange(4) >= 2)
HEIGHTS = np.where(np.arange(20) == 8, np.nan, np.arange(20) / 8).reshape(5, 4)
FAULT = [[50, -10], [45, 110]]
FIELD = [[20, 20], [60, 20], [60, 60], [20, 60], [20, 20]]
AREA = np.array([[-3, 0], [2, 1], [1, 4]])

MODEL = "0.2 Nug(0) + 1 Exp(20)"
APART = {(0, 0): MODEL, (1, 1): "0.1 Nug(0) + 2 Sph(50)"}
TOGETHER = {(0, 0): MODEL, (1, 1): MODEL, (0, 1): "0.1 Nug(0) + 0.6 Exp(20)"}
NEAR = {"neighbourhood": gs.Neighbourhood(maximum=8)}
POINT_COMMAND = "data(): 'at.csv', x=1, y=2;"


def write_table(name, points, columns):
    rows = np.column_stack([points, *columns.values()])
    np.savetxt(name, rows, "%.17g", ",", header=",".join(["x", "y", *columns]), comments="")


def write_map(name, cells, left=0):
    header = f"ncols 4\nnrows 5\nxllcorner {left}\nyllcorner 0\ncellsize 20\nNODATA_value -9"
    np.savetxt(name, np.nan_to_num(cells, nan=-9), "%.9g", header=header, comments="")


def twice(name):
    return COLUMNS[name][REPEATS] + (np.arange(51) >= 45) * 0.7


@pytest.fixture
def files(folder):
    write_table("soil.csv", POINTS, COLUMNS)
    write_table("twice.csv", POINTS[REPEATS], {"a": twice("a")})
    write_table("at.csv", TARGETS, AT_TARGETS)
    write_table("area.csv", AREA, {})
    for name, cells in {"holes": HOLES, "strata": STRATA, "height": HEIGHTS}.items():
        write_map(f"{name}.asc", cells)
    write_map("cells.asc", np.arange(20).reshape(5, 4))
    write_map("far.asc", HOLES, left=9000)
    for name, line in {"fault": FAULT, "field": FIELD}.items():
        Path(name).write_text(f"{len(line)}\n" + "".join(f"{x} {y}\n" for x, y in line))


def data(name="a", options=""):
    return f"data({name}): 'soil.csv', x=1, y=2, v='{name}', {options};"


def observed(name="a", **options):
    return gs.Observations(POINTS, COLUMNS[name], name=name, **options)


def variograms(models):
    pairs = {(0, 0): "a", (1, 1): "b", (0, 1): "a,b"}
    return "".join(f"variogram({pairs[pair]}): {model};" for pair, model in models.items())


A = f"variogram(a): {MODEL};"
BOTH = data() + data("b")
TWICE = "data(a): 'twice.csv', x=1, y=2, v=3"
SIMULATED = "method: gs; set nsim=3; set seed=5;"
DRAWS = {"realisations": 3, "seed": 5}


def both(**options):
    return [observed(**options), observed("b", **options)]


def repeated(**options):
    return gs.Observations(POINTS[REPEATS], twice("a"), name="a", **options)


def by_method(name):
    model = MODEL if NAMED_METHODS[name].needs_model else None
    local = NAMED_METHODS[name].searches
    known = name == "sk"
    options = "max=8," * local + "sk_mean=2" * known
    commands = data("a", options) + A * bool(model) + f"method: {name};"
    arguments = (NEAR if local else {}) | ({"coefficients": 2} if known else {})
    return commands, lambda: observed(**arguments), model


JOBS = {}
for name in "id sk ok trend tin spline nr distance med div skew lsem xy".split():  # noqa: SIM905
    commands, make, model = by_method(name)
    JOBS[f"{name} at points"] = (
        commands + POINT_COMMAND,
        lambda make=make, model=model, name=name: gs.predict(make(), model, TARGETS, method=name),
    )
    JOBS[f"{name} on a mask with holes"] = (
        commands + "mask: 'holes.asc';",
        lambda make=make, model=model, name=name: gs.predict(
            make(), model, GRID, method=name, mask=HOLES
        ),
    )
    JOBS[f"{name} validated"] = (
        commands + "set xvalid=1;",
        lambda make=make, model=model, name=name: gs.cross_validate(make(), model, method=name),
    )
for options, arguments in {
    "log": {"transform": "log"},
    "boxcox=0.5, shift=1": {"boxcox": 0.5, "shift": 1},
    "I=2": {"threshold": 2},
    "ns='scores'": {"transform": "normal scores"},
    "log, standard": {"transform": "log", "standardise": True},
    "V='error'": {"error_variances": COLUMNS["error"]},
    "d=2": {"degree": 2},
    "sk_mean=2, VarFunction='mu'": {"coefficients": 2, "variance_function": "mu"},
    "radius=30, omax=2": {"neighbourhood": gs.Neighbourhood(radius=30, per_sector=2)},
}.items():
    JOBS[options] = (
        data("a", options) + A + POINT_COMMAND,
        lambda arguments=arguments: gs.krige(observed(**arguments), MODEL, TARGETS),
    )
JOBS |= {
    "category": (
        data("soil", "Category='1'") + POINT_COMMAND,
        lambda: gs.idw(observed("soil", category=1), TARGETS),
    ),
    "uk": (
        data("a", "X='height'") + A + "method: uk; data(): 'at.csv', x=1, y=2, X='height';",
        lambda: gs.krige(
            observed(covariates=COLUMNS["height"]), MODEL, TARGETS, covariates=AT_TARGETS["height"]
        ),
    ),
    "a covariate map with a hole": (
        data("a", "X='height'") + A + "mask: 'height.asc';",
        lambda: gs.krige(
            observed(covariates=COLUMNS["height"]), MODEL, GRID, covariates=HEIGHTS, mask=HEIGHTS
        ),
    ),
    "least squares": (
        data("a", "d=1") + POINT_COMMAND,
        lambda: gs.trend(observed(degree=1), None, TARGETS),
    ),
    "map": (
        data() + POINT_COMMAND + "mask: 'cells.asc'; method: map;",
        lambda: gs.predict(
            observed(),
            None,
            TARGETS,
            method="map",
            covariates=(100 - TARGETS[:, 1]) // 20 * 4 + TARGETS[:, 0] // 20,
        ),
    ),
    "point-in-polygon": (
        data() + "mask: 'holes.asc'; edges: 'field'; method: point-in-polygon;",
        lambda: gs.predict(
            observed(), None, GRID, method="point-in-polygon", edges=[FIELD], mask=HOLES
        ),
    ),
    "edges": (
        data() + A + POINT_COMMAND + "edges: 'fault';",
        lambda: gs.krige(observed(), MODEL, TARGETS, edges=[FAULT]),
    ),
    "block": (
        data() + A + POINT_COMMAND + "blocksize: dx=10, dy=5; set nblockdiscr=3;",
        lambda: gs.krige(observed(), MODEL, TARGETS, block=(10, 5), block_nodes=3),
    ),
    "area": (
        data() + A + POINT_COMMAND + "area: 'area.csv', x=1, y=2;",
        lambda: gs.krige(observed(), MODEL, TARGETS, area=AREA),
    ),
    "multiple": (
        BOTH + variograms(APART) + POINT_COMMAND,
        lambda: gs.krige(both(), APART, TARGETS),
    ),
    "multivariable": (
        BOTH + variograms(TOGETHER) + POINT_COMMAND,
        lambda: gs.krige(both(), TOGETHER, TARGETS),
    ),
    "merged": (
        BOTH + variograms(TOGETHER) + POINT_COMMAND + "merge a with b;",
        lambda: gs.krige(both(), TOGETHER, TARGETS, merges=[((0, 0), (1, 0))]),
    ),
    "stratified at points": (
        BOTH + variograms(APART) + "data(): 'at.csv', x=1, y=2, s='stratum';",
        lambda: gs.krige(both(), APART, TARGETS, strata=AT_TARGETS["stratum"]),
    ),
    "stratified on a mask": (
        BOTH + variograms(APART) + "mask: 'strata.asc';",
        lambda: gs.krige(both(), APART, GRID, strata=STRATA),
    ),
    "indicators in order": (
        data("a", "I=2") + data("b", "I=10") + variograms(APART) + POINT_COMMAND + "set order=4;",
        lambda: gs.krige(
            [observed(threshold=2), observed("b", threshold=10)], APART, TARGETS, order=4
        ),
    ),
    "data far off the grid": (
        data() + A + "mask: 'far.asc';",
        lambda: gs.krige(observed(), MODEL, gs.Geometry(5, 4, 9000, 100, 20, 20), mask=HOLES),
    ),
    "repeated sites, averaged": (
        f"{TWICE}, log, average;" + A + POINT_COMMAND,
        lambda: gs.krige(repeated(transform="log", average=True), MODEL, TARGETS),
    ),
    "repeated sites, over the limit": (
        f"{TWICE}, max=8;" + A + POINT_COMMAND + "set cn_max=1e8;",
        lambda: gs.krige(repeated(**NEAR), MODEL, TARGETS, condition_limit=1e8),
    ),
    "auto": (
        data() + "variogram(a): auto;" + POINT_COMMAND,
        lambda: gs.krige(observed(), "auto", TARGETS),
    ),
    "auto for cokriging": (
        BOTH + variograms(dict.fromkeys(TOGETHER, "auto")) + POINT_COMMAND,
        lambda: gs.krige(both(), "auto", TARGETS),
    ),
    "reml": (
        data("a", "boxcox=auto") + "variogram(a): reml;" + POINT_COMMAND,
        lambda: gs.krige(observed(transform="auto"), "reml", TARGETS),
    ),
    "a drift with a hole": (
        data("a", "drift='height.asc'") + A + "mask: 'holes.asc';",
        lambda: gs.krige(observed(drifts="height.asc"), MODEL, "holes.asc"),
    ),
    "a map of classes": (
        data("a", "factormap='strata.asc'") + A + POINT_COMMAND,
        lambda: gs.krige(observed(factor_maps="strata.asc"), MODEL, TARGETS),
    ),
    "a column of classes": (
        data("a", "factor='soil'") + A + "data(): 'soil.csv', x=1, y=2, factor='soil';",
        lambda: gs.krige(observed(factors=COLUMNS["soil"]), MODEL, POINTS, factors=COLUMNS["soil"]),
    ),
    "a column of folds": (
        data("a", "fold='soil'") + A + "set xvalid=1;",
        lambda: gs.cross_validate(observed(folds=COLUMNS["soil"]), MODEL),
    ),
    "gs in batches, with gstat's ties": (
        data("a", "max=8") + A + "mask: 'holes.asc'; set batch=2; set ties='gstat';" + SIMULATED,
        lambda: gs.simulate(observed(**NEAR), MODEL, "holes.asc", batch=2, ties="gstat", **DRAWS),
    ),
    "folds": (
        data() + A + "set xvalid=1; set nfold=5; set seed=2;",
        lambda: gs.cross_validate(observed(), MODEL, folds=5, seed=2),
    ),
    "cokriging validated": (
        BOTH + variograms(TOGETHER) + "set xvalid=1;",
        lambda: gs.cross_validate(both(), TOGETHER),
    ),
    "gs at points": (
        data("a", "log, max=8") + A + POINT_COMMAND + SIMULATED,
        lambda: gs.simulate(observed(transform="log", **NEAR), MODEL, TARGETS, **DRAWS),
    ),
    "gs of blocks on a mask with holes": (
        data("a", "max=8") + A + "mask: 'holes.asc'; blocksize;" + SIMULATED,
        lambda: gs.simulate(observed(**NEAR), MODEL, GRID, mask=HOLES, block=(20, 20), **DRAWS),
    ),
    "cosimulation": (
        BOTH + variograms(TOGETHER) + POINT_COMMAND + SIMULATED,
        lambda: gs.simulate(both(), TOGETHER, TARGETS, **DRAWS),
    ),
    "stratified simulation": (
        BOTH + variograms(APART) + "mask: 'strata.asc';" + SIMULATED,
        lambda: gs.simulate(both(), APART, GRID, strata=STRATA, **DRAWS),
    ),
    "hypercube": (
        data() + A + POINT_COMMAND + SIMULATED + "set lhs=1; marginals: 2, 1.2;",
        lambda: gs.simulate(observed(), MODEL, TARGETS, hypercube=1, marginals=[2, 1.2], **DRAWS),
    ),
    "is": (
        data("a", "I=2, sk_mean=0.5") + A + POINT_COMMAND + SIMULATED + "method: is;",
        lambda: gs.simulate(
            observed(threshold=2, coefficients=0.5), MODEL, TARGETS, indicator=True, **DRAWS
        ),
    ),
}
MUST_WARN = ("data far off the grid", "repeated sites, over the limit", "hypercube")


def causes(results):
    """The warnings, less the names and places that only a file has."""
    return [(message.about, message.text.split()[-4:]) for message in results.messages]


@pytest.mark.parametrize("name", JOBS)
def test_the_same_numbers_and_warnings(name, files):
    commands, call = JOBS[name]
    by_file = gs.run_text(commands)
    by_call = call().results
    assert by_call.action == by_file.action
    assert by_call.models == by_file.models
    of_reading = len(by_file.warnings) - len(by_file.messages)  # a job gives these as it reads
    as_read = [("", text.split()[-4:]) for text in by_file.warnings[:of_reading]]
    assert causes(by_call) == as_read + causes(by_file)
    assert len(by_call.warnings) == len(by_file.warnings)
    assert by_call.warnings or name not in MUST_WARN
    columns = list(by_file.table().values())
    assert np.isfinite(columns[0]).any()
    digits = 1e-6 if by_file.geometry else 1e-10  # the maps of a job have 4-byte cells
    for values, expected in zip(by_call.table().values(), columns, strict=True):
        assert_allclose(values, expected, rtol=digits, atol=1e-12)


@pytest.mark.parametrize("simulated", [False, True])
def test_the_same_summaries(files, simulated):
    asked = "means(a); deviations(a); quantiles(a, 0.8); exceedances(a, 2);"
    by_file = gs.run_text(data("a", "log") + A + POINT_COMMAND + asked + SIMULATED * simulated)
    logs = observed(transform="log")
    if simulated:
        result = gs.simulate(logs, MODEL, TARGETS, **DRAWS)
    else:
        result = gs.krige(logs, MODEL, TARGETS)
    by_call = [result.mean(), result.deviation(), result.quantile(0.8), result.exceedance(2)]
    assert_allclose(by_call, list(by_file.summaries.values()), rtol=1e-10)


def test_every_method_is_tried():
    tried = {name.split()[0] for name in JOBS}
    assert {name for name, row in NAMED_METHODS.items() if row.task != "variography"} <= tried


def test_a_fit_without_a_model_is_auto_also_with_repeated_sites(files):
    by_file = gs.run_text(f"{TWICE}; variogram(a): auto; method: semivariogram;")
    sample = gs.sample_variogram(repeated())
    assert_allclose(sample.values, by_file.samples["a", "a"].values)
    assert gs.fit(sample).model == by_file.models["a", "a"]


def test_each_front_end_spells_the_remedy_its_own_way(files):
    with pytest.raises(gs.GstatError, match=r"`average` .* `set cn_max=1e8;`"):
        gs.run_text(f"{TWICE};" + A + POINT_COMMAND)
    with pytest.raises(gs.GstatError, match=r"average=True .* condition_limit=1e8"):
        gs.krige(repeated(), MODEL, TARGETS)


def test_in_python_a_known_polynomial_does_not_depend_on_the_other_targets():
    line = gs.Observations([0, 10], [0, 10], degree=1, coefficients=[0, 10])
    assert_allclose(gs.krige(line, "1 Nug(0)", [5]).predictions, [5])
    assert_allclose(gs.krige(line, "1 Nug(0)", [5, 100]).predictions, [5, 100])
