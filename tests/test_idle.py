"""Commands, options and settings without effect get a warning with their line."""

from pathlib import Path

import pytest

from gstat_py.interpreter.idle import data_options, settings
from gstat_py.language.options import DataCommand, Settings, options_of

DATA = "data(a): 'zinc.eas', x=1, y=2, v=3, log;"
MODEL = "variogram(a): 0.05 Nug(0) + 0.59 Sph(900);"
POINTS = "data(): 'locs.eas', x=1, y=2; set output='out';"
MAP = "mask: 'coarse_mask.asc'; predictions(a): 'p.asc';"
JOBS = {
    "screen": DATA + MODEL,
    "variogram": DATA + "method: semivariogram;",
    "weighting": DATA + MAP,
    "kriging": DATA + MODEL + POINTS,
    "map": DATA + MODEL + MAP,
    "simulation": DATA + MODEL + MAP + "data(a): max=8; method: gs;",
}


def warnings(gstat, kind, more, arguments="--check"):
    return gstat(arguments, f"{JOBS[kind]}\n{more}").err.splitlines()


@pytest.mark.parametrize(
    ("kind", "more", "words"),
    [
        ("screen", "predictions(a): 'p.asc';", "no mask"),
        ("screen", "set output='out';", "data()"),
        ("variogram", "set alpha=45;", "tol_hor"),
        ("variogram", "set alpha=45; set tol_hor=90;", "tol_hor"),
        ("variogram", "set beta=10;", "tol_ver"),
        ("variogram", "set fit=7;", "without a model"),
        ("variogram", "set width=50; set intervals=9;", "`set intervals`"),
        ("variogram", "bounds: 100 200; set cutoff=500;", "`set cutoff`"),
        ("variogram", "set xvalid=1;", "`set xvalid`"),
        ("variogram", "data(a): radius=500;", "cutoff"),
        ("variogram", "blocksize: dx=5;", "`blocksize`"),
        ("variogram", "variogram(a): 'auto';", "in quotes"),
        ("weighting", "variances(a): 'v.asc';", "gets no variances"),
        ("weighting", "variogram(a): '1 Nug(0) + 1 Sph(900)';", "in quotes"),
        ("weighting", "variogram(a): 'auto'; variances(a): 'v.asc';", "in quotes"),
        ("weighting", "variogram(a): 'a.est';", "no model"),
        ("weighting", "data(a): sk_mean=6;", "`sk_mean`"),
        ("weighting", "data(a): d=1; method: id;", "`d`"),
        ("weighting", MODEL + "method: id;", "variogram model"),
        ("kriging", "set fit=7;", "as it is written"),
        ("kriging", "set cutoff=500; set width=50;", "`set cutoff` and `set width` have"),
        ("kriging", "set idp=3;", "inverse distance"),
        ("kriging", "set lhs=1;", "method: gs"),
        ("kriging", "set nblockdiscr=3;", "blocksize"),
        ("kriging", "set zmap=1;", "z="),
        ("kriging", "set quantile=0.9;", "quantiles("),
        ("kriging", "set sparse=1;", "`set sparse`"),
        ("kriging", "data(a): nmax=5;", "max="),
        ("kriging", "data(a): max=9, min=3;", "radius="),
        ("kriging", "data(a): radius=900, force;", "min="),
        ("kriging", "data(a): offset=2;", "every="),
        ("kriging", "data(a): fold=1;", "xvalid"),
        ("kriging", "data(a): lowest=0;", "means()"),
        ("kriging", "data(a): sk_mean=6; method: ok;", "no known mean"),
        ("kriging", "data(): max=5;", "of the variable"),
        ("kriging", "mask: 'coarse_mask.asc';", "precedence"),
        ("kriging", MAP, "no maps are written"),
        ("kriging", "marginals: 6, 1;", "lhs"),
        ("kriging", "variogram(a): reml; set cutoff=500;", "`set cutoff`"),
        ("kriging", "data(): factor=1;", "of the variable"),
        ("kriging", "set xvalid=1; set zones='coarse_mask.asc';", "`set zones`"),
        ("variogram", "mask: 'coarse_mask.asc'; variogram(a): 'e'; set width=9;", "variogram map"),
        ("weighting", "method: tin; data(a): min=3;", "radius="),
        ("map", "set output='out';", "on a mask"),
        ("map", "mask: 'coarse_mask.asc';", "X="),
        ("map", "means(a);", "names a map"),
        ("map", "set xvalid=1;", "no maps are written"),
        ("simulation", "variances(a): 'v.asc';", "gets no variances"),
        ("simulation", "set lhs=1;", "nsim"),
        ("simulation", "set order=1;", "`set order`"),
    ],
)
def test_one_warning_with_the_line_and_the_remedy(gstat, kind, more, words):
    (warning,) = warnings(gstat, kind, more)
    assert "job.cmd:2:" in warning or "variogram model" in warning
    assert words in warning
    assert "fail" not in warning.lower()


@pytest.mark.parametrize(
    ("kind", "more"),
    [
        *((kind, "set mv='-999'; set zero=1e-14;") for kind in JOBS),
        ("screen", "data(a): max=20; set fit=7; set cutoff=900; set idp=3;"),
        ("variogram", "set alpha=0; set tol_hor=180; set width=50; set format='%12.8g';"),
        ("variogram", "set alpha=45; set tol_hor=20; variogram(a): 'v(1).est';"),
        ("variogram", MODEL + "set fit=7; set iter=99; set plotfile='p'; set dots=9;"),
        ("weighting", "set idp=3; data(a): prob=0.5; set seed=3;"),
        ("kriging", "set xvalid=1; set nfold=5;"),
        ("kriging", "set seed=3;"),
        ("kriging", "variogram(a): auto; set cutoff=900;"),
        ("kriging", "variogram(a): 'a.est'; data(a): radius=900, min=3, force;"),
        ("map", "blocksize; set nblockdiscr=3; set cn_max=1e9;"),
        ("simulation", "set seed=3; set rp=0; set n_uk=200;"),
    ],
)
def test_what_has_an_effect_is_silent(gstat, kind, more):
    assert not warnings(gstat, kind, more)


def test_the_start_up_file_and_the_command_line_get_no_warning(gstat, monkeypatch):
    Path("start").write_text("set fit=7; set gnuplot='gp'; set idp=3;")
    monkeypatch.setenv("GSTATRC", "start")
    assert not warnings(gstat, "map", "", "--check -x")
    assert len(warnings(gstat, "map", "set fit=7;")) == 1


@pytest.mark.parametrize(
    ("more", "name"),
    [("predictions(a): 'v.asc';", "p.asc"), ("data(a): 'meuse.eas', x=1, y=2, v=3;", "zinc.eas")],
)
def test_a_copied_line_that_takes_the_place_of_the_first(gstat, more, name):
    (warning,) = warnings(gstat, "weighting", more)
    assert f"'{name}' has no effect" in warning
    assert "job.cmd:1:" in warning


def test_a_column_that_serves_twice(gstat):
    job = "data(a): 'zinc.eas', x=1, y=1, v=3; method: semivariogram;"
    assert "x= and y= name the same column" in gstat("--check", job).err


def test_the_rules_name_only_options_that_exist():
    for rules, table in (
        (settings.RULES, Settings),
        (data_options.OF_VARIABLES + data_options.OF_LOCATIONS, DataCommand),
    ):
        named = {field for rule in rules for field in rule.fields.split()}
        assert named <= {row.field for row in options_of(table)}
