"""What the API adds to the core: shapes, refusals, silence, and results of command files."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gstat_py as gs

from reference import field
from support import ROOT, raster, table

POINTS, VALUES = field(40)
DATA, MODEL = gs.Observations(POINTS, VALUES), "0.1 Nug(0) + 1 Exp(20)"
GRID = gs.Geometry(4, 5, 0, 100, 20, 25)


def test_a_command_file_gives_what_it_writes_and_prints_nothing(folder, capfd):
    results = gs.run(ROOT / "examples" / "ex05.cmd")
    assert_array_equal(results.predictions["ln_zinc"], raster("lnz_skpr")[0])
    assert results.written == ["lnz_skpr", "lnz_skvr"]
    assert "[using simple kriging]" in results.report
    assert "n_pairs" in gs.run(ROOT / "examples" / "ex01.cmd").report
    assert capfd.readouterr() == ("", "")


def test_arrays_and_a_command_file_agree(folder):
    data, targets = table("field.eas"), table("targets.eas")
    results = gs.run_text(
        f"data(a): 'field.eas', x=1, y=2, v=4, X=6, max=20; variogram(a): {MODEL};"
        "data(): 'targets.eas', x=1, y=2, X=4;"
    )
    near = gs.Neighbourhood(maximum=20)
    observed = gs.Observations(data[:, :2], data[:, 3], covariates=data[:, 5], neighbourhood=near)
    found = gs.krige(observed, MODEL, targets[:, :2], covariates=targets[:, 3])
    assert_allclose(found.predictions, results.predictions["a"], rtol=1e-13)


def test_a_neighbourhood_by_semivariance_needs_a_model_only_where_it_is_searched():
    rules = gs.Neighbourhood(maximum=5, radius=200, by_semivariance=True)
    data = gs.Observations(POINTS, VALUES, neighbourhood=rules)
    model, target = "1 Exp(90,0,0.25)", [[40, 60]]
    nearest = np.argsort(np.linalg.norm((POINTS - target) * [4, 1], axis=1))[:5]
    expected = gs.krige(gs.Observations(POINTS[nearest], VALUES[nearest]), model, target)
    assert_allclose(gs.krige(data, model, target).predictions, expected.predictions)
    assert_array_equal(gs.sample_variogram(data).values, gs.sample_variogram(DATA).values)
    for call in (lambda: gs.idw(data, target), lambda: gs.cross_validate(data, None)):
        with pytest.raises(gs.GstatError, match="no model to measure by"):
            call()


def test_a_grid_is_its_centres_from_the_top_left():
    centres = [(x, y) for y in (87.5, 62.5, 37.5, 12.5) for x in (10, 30, 50, 70, 90)]
    expected = gs.krige(DATA, MODEL, centres).predictions.reshape(4, 5)
    assert_allclose(gs.krige(DATA, MODEL, GRID).predictions, expected)


def test_models_parse_add_and_print():
    model = sum(map(gs.parse_model, ["1 nug()", "2 Sph(@ 30, 45, 0.5)"])) * 0.5
    assert str(model) == "0.5 Nug(0) + 1 Sph(@ 30,45,0.5)"
    assert_allclose(model.semivariance([15], azimuth=45), [0.5 + 0.75 - 0.0625])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: gs.Observations(POINTS, VALUES[:5]), "give 40 rows"),
        (lambda: gs.Observations([1, 2], [1, np.nan]), "row 1 is missing"),
        (lambda: gs.Observations([1, 2], np.ma.array([1, 2], mask=[1, 0])), "row 0 is missing"),
        (lambda: gs.Observations([1, 2], ["a", "b"]), "array of numbers"),
        (lambda: gs.Observations(POINTS.T, VALUES), "1 to 3 coordinates"),
        (lambda: gs.Observations(POINTS, VALUES, degree=1, coefficients=2), "give 3"),
        (lambda: gs.krige(DATA, "1 Spj(3)", POINTS), "did you mean 'Sph'"),
        (lambda: gs.krige(DATA, MODEL, [[1, 2, 3]]), "2 coordinates"),
        (lambda: gs.krige(DATA, MODEL, POINTS, covariates=VALUES), "covariates"),
        (lambda: gs.krige(DATA, MODEL, POINTS, threads=0), "threads"),
        (lambda: gs.krige([DATA, DATA], MODEL, POINTS), "each of the pairs"),
        (lambda: gs.krige(POINTS, MODEL, POINTS), "give Observations"),
        (lambda: gs.krige(gs.Observations([1, 2, 1], [1, 2, 3]), MODEL, [0]), "row 0 and row 2"),
        (lambda: gs.simulate(DATA, MODEL, GRID, realisations=0), "realisations"),
        (lambda: gs.sample_variogram(DATA, cutoff=-1), "cutoff"),
        (lambda: gs.cross_validate(DATA, MODEL, folds=1), "from 2 to 40"),
        (lambda: gs.run("no such.cmd"), "no such file"),
        (lambda: gs.run_text("mask: `echo a`;", secure=True), "secure mode"),
    ],
)
def test_bad_input_raises_our_error(call, words):
    with pytest.raises(gs.GstatError, match=words):
        call()


def test_every_kind_of_result_can_be_drawn(folder):
    both, models = [DATA, DATA], {(0, 0): MODEL, (1, 1): MODEL, (0, 1): "0 Nug(0) + 0.5 Exp(20)"}
    results = [
        gs.sample_variogram(DATA),
        gs.krige(both, models, GRID),
        gs.idw(DATA, POINTS / 2),
        gs.simulate(DATA, MODEL, GRID, realisations=2),
        gs.cross_validate(DATA, MODEL),
    ]
    for result, word in zip(
        results, ["distance", "z 1", "prediction", "realisation", "RMSE"], strict=True
    ):
        gs.plot(result, "picture.svg", MODEL)
        assert word in (folder / "picture.svg").read_text("utf-8")
