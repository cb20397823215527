"""Slips in data, models and targets get one warning each, and sound studies get none."""

from pathlib import Path

import numpy as np
import pytest

import gstat_py as gs
from gstat_py import machine
from gstat_py.analysis.checks import codes

from support import write_mask

RANDOM = np.random.default_rng(4)
SITES = RANDOM.uniform(0, 100, (40, 2))
VALUES = 20 + 2 * np.sin(SITES[:, 0] / 20) + RANDOM.normal(0, 0.5, 40)
HEIGHTS = RANDOM.uniform(500, 900, 40)
MODEL = "0.3 Nug(0) + 2 Sph(50)"
TARGETS = np.array([[20.0, 30], [60, 70], [50, 50]])
GRID = gs.Geometry(rows=10, columns=10, left=0, top=100, dx=10, dy=10)
LINE = np.column_stack([np.arange(10.0), np.zeros(10)])


def changed(column, rows, value):
    column = np.array(column, float)
    column[rows] = value
    return column


def warnings_of(values=VALUES, model=MODEL, targets=TARGETS, sites=SITES, at=None, **options):
    data = gs.Observations(sites, values, name="a", **options)
    return gs.predict(data, model, targets, **(at or {})).warnings


def only(warnings, *words):
    assert len(warnings) == 1, warnings
    for word in words:
        assert word in warnings[0]
    assert "fail" not in warnings[0].lower()


@pytest.mark.parametrize("code", [-9999, -999.25, -99, -9, -1, 999, 9999.9, 32767, 1e31, -3.4e38])
def test_a_missing_code_is_named_with_its_count_and_first_row(code):
    only(warnings_of(changed(VALUES, [7, 30], code)), f"{code:g} in 2 records", "row 7")


def test_a_code_is_seen_behind_a_transform_in_a_covariate_and_in_a_coordinate():
    coded = changed(VALUES, [3], -99)
    only(warnings_of(coded, "0.25 Sph(50)", threshold=20), "-99 in 1 record")
    only(warnings_of(changed(VALUES, [3], 9999), "0.01 Sph(50)", transform="log"), "9999")
    at = {"covariates": [600, 700, 800]}
    only(warnings_of(covariates=changed(HEIGHTS, [5], -32768), at=at), "covariate", "row 5")
    only(warnings_of(sites=changed(SITES, [2], -9999)), "x is -9999")


def test_two_codes_do_not_hide_each_other():
    only(warnings_of(changed(VALUES, [1, 2], [-9999, 9999])), "-9999 or 9999 in 2 records")


COUNTS = np.arange(40) % 5


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (changed(VALUES, [1, 2, 3, 4], [-7, -7, -8, -8]), "-8 or -7 in 4 records"),
        (changed(VALUES, [1], -1), "-1 in 1 record"),
        (changed(COUNTS, [1, 2], -1), "-1 in 2 records"),
        (changed(COUNTS > 2, [1, 2], -1), "-1 in 2 records"),
        (changed(COUNTS > 2, [1, 2], 9), "9 in 2 records"),
        (changed(VALUES, [1, 2], 255), "255 in 2 records"),
        (np.full(40, -9999), "-9999 in all of its 40 records"),
    ],
)
def test_other_codes(values, words):
    only(warnings_of(values, None), words)


def test_a_code_among_error_variances():
    only(warnings_of(error_variances=changed(VALUES / 100, [4], 9999)), "error variance", "row 4")


def test_a_lost_decimal_point_is_extreme():
    only(warnings_of(changed(VALUES, [11], 2417)), "2417 in 1 record", "row 11")


SOUND_COLUMNS = {
    "heavy tail": lambda random, n: random.lognormal(0, 2, n),
    "rain": lambda random, n: (random.gamma(0.5, 10, n) * (random.random(n) < 0.4)).round(1),
    "counts": lambda random, n: random.poisson(2, n).astype(float),
    "indicator": lambda random, n: (random.random(n) < 0.1).astype(float),
    "signs": lambda random, n: random.choice([-1.0, 1.0], n),
    "temperatures": lambda random, n: random.normal(0, 6, n).round(),
    "polder": lambda random, n: random.normal(2, 3, n).round(2),
    "percentages": lambda random, n: random.uniform(0, 99, n).round(),
    "atoms": lambda random, n: random.lognormal(45, 1, n),
}


@pytest.mark.parametrize("kind", SOUND_COLUMNS)
@pytest.mark.parametrize("size", [30, 1000])
def test_sound_columns_have_no_odd_numbers(kind, size):
    random = np.random.default_rng(1)
    for _ in range(50):
        column = SOUND_COLUMNS[kind](random, size)
        assert not codes.usual_codes(column)
        assert not codes.negative_codes(column)
        assert not codes.repeated_top(column)
        assert not codes.extreme_values(column)


def test_several_variables_share_one_warning():
    both = [gs.Observations(SITES, changed(VALUES, [0, 1], -99), name=name) for name in "ab"]
    only(gs.idw(both, TARGETS).warnings, "a: the value is -99", "likewise for b")


def test_an_indicator_that_is_constant():
    only(warnings_of(model="0.2 Sph(50)", threshold=3), "is 0 at all 40 sites", "threshold=")


def test_a_power_that_leaves_a_constant(folder):
    save("a.csv", "x,y,v", SITES, VALUES * 1e4)
    job = "data(a): 'a.csv', x=1, y=2, v=3, boxcox=-4; set xvalid=1;"
    only(gs.run_text(job).warnings, "constant", "40 sites")


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("method: is;", "as chances"),
        ("set order=1;", "as chances"),
        ("method: gs; data(a): radius=5;", "radius=5 does not reach"),
        ("method: gs; data(a): radius=10;", ""),
        ("method: gs; data(a): radius=5, min=4, force;", ""),
        ("method: is; data(a): I=20; variogram(a): 1 Sph(50);", ""),
    ],
)
def test_simulations_that_would_look_sound(gstat, more, words):
    save("a.csv", "x,y,v", SITES, VALUES)
    write_mask("m.asc", 10, 10, cell=10)
    job = f"data(a): 'a.csv', x=1, y=2, v=3, max=9; variogram(a): {MODEL}; mask: 'm.asc';"
    warnings = gstat("--check", f"{job} predictions: 'p'; {more}").err.splitlines()
    if words:
        only(warnings, words)
    else:
        assert not warnings


def test_a_sample_variogram_without_pairs(folder):
    save("a.csv", "x,y,v", SITES, VALUES)
    job = "data(a): 'a.csv', x=1, y=2, v=3; method: semivariogram; set cutoff=0.01;"
    only(gs.run_text(job).warnings, "no pairs", "cutoff")


def test_negative_variances_are_counted():
    """Between two sites 2 apart, the variance is 2γ(1) − γ(2)/2, and here γ(2) > 4γ(1)."""
    data = gs.Observations([0, 2], [1, 2])
    result = gs.krige(data, "4 Gau(3) - 1 Exp(3)", [0, 1, 5])
    only(result.warnings, "negative kriging variance at 1 of 3 locations (at (1))")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda data: gs.sample_variogram(data, direction=gs.Direction(45)), "tolerance=22.5"),
        (lambda data: gs.sample_variogram(data, azimuth=45), "azimuth has no effect"),
        (lambda data: gs.sample_variogram(data, bounds=[0, 50], width=5), "width has no effect"),
        (lambda data: gs.sample_variogram(data, cutoff=0.01), "no pairs"),
        (lambda data: gs.krige(data, MODEL, TARGETS, fit=7), "call `fit` first"),
        (lambda data: gs.krige(data, MODEL, TARGETS, cutoff=50), "cutoff has no effect"),
        (lambda data: gs.krige(data, MODEL, TARGETS, power=3), "method='id'"),
        (lambda data: gs.predict(data, MODEL, TARGETS, method="id"), "model has no effect"),
        (
            lambda data: gs.krige(data, MODEL, TARGETS, neighbourhood=gs.Neighbourhood(minimum=3)),
            "minimum has no effect without a radius",
        ),
    ],
)
def test_arguments_without_effect_in_python(call, words):
    with pytest.warns(gs.GstatWarning) as caught:
        call(gs.Observations(SITES, VALUES))
    only([str(warning.message) for warning in caught], words)


@pytest.mark.parametrize(
    ("transform", "mean", "is_far"),
    [(None, 3, True), (None, 20, False), ("log", 3, False), ("log", 20, True)],
)
def test_a_known_mean_on_the_other_scale_of_wide_data(transform, mean, is_far):
    values = np.exp(np.linspace(1, 5, len(SITES)))
    model = "1.4 Sph(50)" if transform else "1500 Sph(50)"
    options = {"transform": transform, "coefficients": mean}
    assert any("known mean" in text for text in warnings_of(values, model, **options)) == is_far


def test_a_class_that_occurs_once_is_counted_once(folder):
    save("a.csv", "x,y,v,soil", SITES, VALUES, changed(COUNTS % 2, [5], 7))
    job = f"data(a): 'a.csv', x=1, y=2, v=3, factor=4, max=20; variogram(a): {MODEL};"
    only(gs.run_text(job + "set xvalid=1;").warnings, "1 of 40", "a.csv:7", "class")


def test_a_covariate_goes_by_its_heading(folder):
    save("a.csv", "x,y,v,height", SITES, VALUES, changed(SITES[:, 0], [3], -9999))
    job = f"data(a): 'a.csv', x=1, y=2, v=3, X=4; variogram(a): {MODEL}; set xvalid=1;"
    assert "the covariate 'height' is -9999" in gs.run_text(job).warnings[0]


def test_degrees_beside_a_mask_in_metres(gstat):
    save("a.csv", "lon,lat,v", SITES / 1000 + (5.7, 50.9), VALUES)
    job = "data(a): 'a.csv', x=1, y=2, v=3; mask: 'coarse_mask.asc'; predictions(a): 'p.asc';"
    only(gstat("--check", job).err.splitlines(), "crs='EPSG:4326'")


@pytest.mark.parametrize(
    ("more", "code", "words"),
    [
        ("method: semivariogram; set width=1e-9;", 13, "intervals"),
        ("method: covariogram; variogram(a): 1 Lin(0); set fit=1;", 4, "with a sill"),
        ("method: gs; variogram(a): 1 Lin(0); set n_uk=0;", 4, "with a sill"),
        ("data(a): d=2, max=5;", 0, "max=5 gives fewer neighbours than its 6"),
    ],
)
def test_what_needs_no_computing_is_told_once_and_by_a_check(gstat, more, code, words):
    save("a.csv", "x,y,v", SITES, VALUES)
    job = f"data(a): 'a.csv', x=1, y=2, v=3; variogram(a): {MODEL}; set output='out'; {more}"
    if "variogram;" not in more:
        job += "data(): 'a.csv', x=1, y=2;"
    checked = gstat("--check", job, code=code).err
    assert words in checked
    assert gstat("-s", job, code=code).err == checked


def test_a_check_finds_reml_too_large(gstat, monkeypatch):
    monkeypatch.setattr("gstat_py.machine.available_memory", lambda: 2e7)
    np.savetxt("a.txt", np.random.default_rng(1).uniform(size=(3000, 3)))
    job = "data(a): 'a.txt', x=1, y=2, v=3; variogram(a): 0.1 Nug(0); method: semivariogram;"
    assert "REML on 3000 points" in gstat("--check", job + "set fit=5;", code=13).err


def test_the_value_as_its_own_covariate():
    only(warnings_of(covariates=VALUES, at={"covariates": [20, 21, 19]}), "values itself")


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        ("0.002 Sph(50)", {}, "implies a variance"),
        (MODEL, {"transform": "log"}, "log(a)"),
        ("0.3 Nug(0) + 2 Sph(0.05)", {}, "range of 0.05 is far below"),
        ("0.3 Nug(0) + 2 Sph(50000)", {}, "range of 50000 is far beyond"),
        ("0.3 Nug(0) + 2 Sph(50, 30)", {}, "30 has no effect"),
        ("0.01 Sph(50)", {"transform": "log", "coefficients": 20}, "known mean of 20"),
        (MODEL, {"coefficients": 3}, "known mean of 3"),
        (MODEL, {"coefficients": 12}, "known mean of 12"),
        ("9 Sph(50)", {"threshold": 20}, "implies a variance"),
        ("-0.01 Nug(0) + 2 Sph(50)", {}, "nugget of the model is negative"),
        ("0.25 Sph(50)", {"threshold": 20, "coefficients": 50}, "known mean of 50"),
    ],
)
def test_a_model_or_mean_on_another_scale(model, options, words):
    only(warnings_of(model=model, **options), words)


@pytest.mark.parametrize(
    "model", [MODEL, "0.04 Lin(0)", "2000 Sph(50000)", "1 Nug(0)", "1 Mat(9,2)"]
)
def test_sound_models_are_silent(model):
    assert not warnings_of(model=model)


def test_a_model_of_residuals_is_judged_by_the_residuals():
    assert not warnings_of(VALUES + HEIGHTS, covariates=HEIGHTS, at={"covariates": [600, 700, 800]})


def test_a_stray_site():
    sites = changed(SITES + 5e5, [5], 0)
    only(warnings_of(sites=sites, targets=TARGETS + 5e5), "1 site", "(0, 0), row 5")


def test_targets_far_from_the_data():
    shift = np.array([1000, 5000])
    only(warnings_of(targets=TARGETS + shift), "3 of 3 locations", "coordinate system")
    only(warnings_of(sites=SITES + shift, targets=TARGETS + shift[::-1]), "swapped")
    only(warnings_of(sites=SITES + shift, targets=gs.Geometry(5, 5, 5000, 1100, 20, 20)), "swapped")
    only(warnings_of(targets=changed(TARGETS, [1], 1e5)), "1 of 3 locations")
    only(warnings_of(targets=gs.Geometry(10, 10, 0, 1e4, 1e3, 1e3)), "less than one cell")
    assert not warnings_of(targets=TARGETS + 100)
    assert not warnings_of(targets=gs.Geometry(5, 5, 100, 50, 2, 2))  # it borders on the survey
    only(warnings_of(sites=np.add(SITES, [0, 200]), targets=np.add(TARGETS, [200, 0])), "swapped")


def test_depths_of_the_other_sign():
    sites = np.column_stack([SITES, np.linspace(-9, -1, 40)])
    assert not warnings_of(sites=sites, targets=sites[5:20])
    only(warnings_of(sites=sites, targets=sites[5:20] * [1, 1, -1]), "same sign")


def test_longitudes_of_either_convention_are_near_each_other():
    sites = SITES / 10 + [-100, 30]
    for targets in (TARGETS / 10 + [260, 30], gs.Geometry(5, 5, 260, 40, 2, 2)):
        assert not warnings_of(VALUES, "2 Sph(500)", targets, sites, longlat=True)


def test_anisotropy_is_refused_with_longlat():
    with pytest.raises(gs.GstatError, match="anisotropic"):
        warnings_of(VALUES, "2 Sph(500, 30, 0.5)", TARGETS / 10, SITES / 10, longlat=True)


def save(name, header, *columns):
    np.savetxt(name, np.column_stack(columns), delimiter=",", header=header, comments="")


@pytest.mark.parametrize(
    ("header", "scale", "more", "words"),
    [
        ("x,y,v", 0.1, "", ""),
        ("along,lateral,v", 0.1, "", ""),
        ("lon,lat,v", 0.1, "set longlat=1;", ""),
        ("lon,lat,v", 0.1, "", "`set longlat=1;`"),
        ("lat,lon,v", 0.1, "set longlat=1;", "swap"),
        ("lat,lon,v", 0.1, "", "swapped"),
        ("gps_lon,gps_lat,v", 0.1, "", "`set longlat=1;`"),
        ("x,y,v", 0.1, "data(a): crs='EPSG:4258';", "`set longlat=1;`"),
        ("x,y,v", 100, "data(a): crs='EPSG:4326';", "cannot be"),
        ("x,y,v", 0.1, "data(a): crs='EPSG:28992'; set longlat=1;", "not degrees"),
    ],
)
def test_degrees_are_known_by_what_is_declared(folder, header, scale, more, words):
    save("a.csv", header, SITES * scale, VALUES)
    warnings = gs.run_text(f"data(a): 'a.csv', x=1, y=2, v=3; set xvalid=1; {more}").warnings
    if words:
        only(warnings, words)
    else:
        assert not warnings


def test_a_covariate_far_outside_its_range():
    heights = np.full((10, 10), 700.0) + np.arange(10)
    assert not warnings_of(targets=GRID, covariates=HEIGHTS, at={"covariates": heights})
    heights[2, 3:5] = -32768
    warnings = warnings_of(targets=GRID, covariates=HEIGHTS, at={"covariates": heights})
    only(warnings, "2 of 100 cells (the first at (35, 75))", "-32768")


def test_missing_results_are_counted_by_cause():
    """Within 1.2 of the first target lie 3 sites, of the second 1, and of the others none."""
    data = gs.Observations(
        LINE[:, 0], VALUES[:10], degree=1, neighbourhood=gs.Neighbourhood(radius=1.2)
    )
    result = gs.krige(data, MODEL, [4, -1, -2, 11])
    assert np.isnan(result.predictions).tolist() == [False, True, True, True]
    none, few = result.warnings
    only([none], "2 of 4 locations (the first at (-2))", "radius=1.2")
    only([few], "1 of 4 locations (at (-1))", "2 base functions")


def test_missing_results_behind_edges_outside_the_hull_and_in_other_strata():
    ring = [[19, 29], [21, 29], [21, 31], [19, 31], [19, 29]]
    only(warnings_of(at={"edges": [ring]}), "1 of 3 locations (at (20, 30))", "edges")
    outside = changed(TARGETS, [2], -5)
    only(warnings_of(VALUES, None, outside, at={"method": "tin"}), "1 of 3", "hull")
    both = [gs.Observations(SITES, VALUES, name=name) for name in "ab"]
    only(gs.idw(both, TARGETS, strata=[1, 2, 5]).warnings, "1 of 3", "stratum")


def test_near_singular_systems_are_counted_once():
    twice = np.r_[:40, 0]
    at = {"condition_limit": 1e8}
    only(warnings_of(VALUES[twice], sites=SITES[twice], at=at), "3 of 3", "near-singular")


def test_the_rim_that_a_minimum_leaves_is_in_the_report(folder):
    save("a.csv", "x,y,v", SITES, VALUES)
    write_mask("m.asc", 10, 10, cell=10)
    centres = GRID.centres(np.arange(100))[:, None, :2]
    within = (np.linalg.norm(centres - SITES, axis=2) <= 30).sum(axis=1)
    job = "data(a): 'a.csv', x=1, y=2, v=3, radius=30, min={}; mask: 'm.asc'; predictions: 'p';"
    rim = gs.run_text(job.format(4))
    assert f"no result at {(within < 4).sum()} of 100 cells" in rim.report
    assert not rim.warnings
    only(gs.run_text(job.format(12)).warnings, f"{(within < 12).sum()} of 100 cells", "min=12")


def test_predictions_far_outside_the_data_and_below_zero():
    """The line through z = x reaches 20 at 20, and −2 at −2."""
    line = {"values": LINE[:, 0], "sites": LINE[:, 0], "model": None}
    only(warnings_of(**line, targets=[5, 20], degree=1), "far outside", "1 of 2", "reach 20")
    only(warnings_of(**line, targets=[5, -2], degree=1), "negative", "1 of 2", "down to -2")
    assert not warnings_of(**line, targets=[0, 5, 12], degree=1)


def test_kriged_indicators_may_stray():
    data = gs.Observations(LINE[:, 0], LINE[:, 0] > 4)
    result = gs.krige(data, "0.001 Nug(0) + 0.25 Gau(2)", [3.5])
    assert result.predictions[0] < 0
    assert not result.warnings


@pytest.mark.parametrize(
    ("commands", "code", "words"),
    [
        ("variogram(a): 2 Sph(50);", 13, "max="),
        ("method: spline;", 13, "max="),
        ("variogram(a): 2 Sph(50); method: semivariogram; set gls=1;", 13, "gls"),
        ("data(a): max=9, sk_mean=20; variogram(a): 1 Lin(0);", 4, "sill"),
        ("data(a): max=9; variogram(a): 1 Lin(0); method: gs;", 4, "sill"),
        ("data(a): 'twice.csv'; variogram(a): 2 Sph(50);", 20, "twice.csv:42"),
        ("data(a): max=9; variogram(a): 2 Sph(50);", 0, ""),
    ],
)
def test_check_refuses_what_a_run_would(gstat, monkeypatch, commands, code, words):
    monkeypatch.setattr(machine, "available_memory", lambda: 2**26)
    random = np.random.default_rng(0)
    save("a.csv", "x,y,v", random.uniform(0, 100, (3000, 2)), random.normal(20, 1, 3000))
    save("twice.csv", "x,y,v", SITES[np.r_[:40, 0]], VALUES[np.r_[:40, 0]])
    Path("at.txt").write_text("20 30\n")
    job = f"data(a): 'a.csv', x=1, y=2, v=3; data(): 'at.txt', x=1, y=2; set output='o'; {commands}"
    assert words in gstat("--check", job, code=code).err
