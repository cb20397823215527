"""`--plot`, and scripts that real gnuplot runs."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from PIL import Image

import gstat_py as gs
from gstat_py.plots import latex
from gstat_py.plots.gnuplot import Style

from support import PROGRAM, table

DATA = "data(a): 'field.eas', x=1, y=2, v=4, max=10;"
MODEL = "variogram(a): 0.2 Nug(0) + 1 Exp(20);"
needs_gnuplot = pytest.mark.skipif(not shutil.which("gnuplot"), reason="gnuplot is not installed")


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("mask: 'grid.asc';", ["a: prediction", "a: standard deviation"]),
        ("mask: 'grid.asc'; variogram(a): auto;", ["a: prediction", "semivariance"]),
        ("data(): 'targets.eas', x=1, y=2;", ["a: prediction"]),
        ("data(a): y=0; data(): 'targets.eas', x=1;", ["a: prediction"]),
        ("mask: 'grid.asc'; method: gs; set nsim=9;", ["realisation 0", "realisation 3"]),
        ("method: semivariogram; set fit=1;", ["semivariance", "Exp("]),
        ("method: covariogram; mask: 'grid.asc'; variogram(a): 'map';", ["lag in x"]),
        ("mask: 'grid.asc'; variogram(a): reml;", ["a: prediction", "semivariance", "Nug(0) + "]),
        ("mask: 'grid.asc'; means(a): 'm'; deviations(a): 'd';", ["a: mean", "a: standard dev"]),
        ("mask: 'grid.asc'; quantiles(a, 0.9): 'q';", ["a: 0.9 quantile"]),
        ("data(): 'targets.eas', x=1, y=2; exceedances(a, 2);", ["chance of exceeding 2"]),
        ("mask: 'grid.asc'; method: gs; set nsim=9; means(a): 'm';", ["a: mean"]),
        ("mask: 'grid.asc'; method: gs; realisations(a): 'r';", ["a: realisation 0"]),
        (
            "mask: 'grid.asc'; method: gs; set nsim=9; set zones='grid_strata.asc'; means(a);",
            ["a: the mean of each zone"],
        ),
        ("set xvalid=1; set nfold=5;", ["observed a", "predicted a", "residuals of a"]),
    ],
)
def test_the_picture_shows_what_the_job_did(gstat, more, words):
    gstat("--plot picture.svg", DATA + MODEL + more)
    assert [word for word in words if word not in Path("picture.svg").read_text("utf-8")] == []


@pytest.mark.parametrize(("kind", "start"), [("pdf", b"%PDF"), ("eps", b"%!PS"), ("gif", b"GIF8")])
def test_the_name_decides_the_type(gstat, kind, start):
    gstat(f"--plot picture.{kind}", DATA)
    assert Path(f"picture.{kind}").read_bytes().startswith(start)


def test_a_name_is_no_formula(gstat):
    gstat("--plot picture.png", "data(a$^_$): 'field.eas', x=1, y=2, v=4;")
    assert Image.open("picture.png").format == "PNG"


def test_the_backend_of_a_notebook_is_not_needed(folder):
    Path("job.cmd").write_text(DATA)
    environment = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    for backend in (environment, environment | {"MPLBACKEND": "inline"}):
        done = subprocess.run(
            [*PROGRAM, "-s", "--plot", "p.png", "job.cmd"], env=backend, capture_output=True
        )
        assert (done.returncode, done.stderr) == (0, b"")
        Path("p.png").unlink()


def test_a_picture_that_cannot_be_drawn_does_not_cost_the_maps(gstat, monkeypatch):
    def refuse(*arguments, **keywords):
        raise RuntimeError("failed to draw")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", refuse)
    outcome = gstat("--plot p.png", DATA + MODEL + "mask: 'grid.asc'; predictions(a): 'p.asc';")
    assert "'p.png' could not be drawn" in outcome.err
    assert "fail" not in outcome.err
    assert (Path("p.asc").exists(), Path("p.png").exists()) == (True, False)


def gnuplot(script):
    command = ["gnuplot", "-e", "set term dumb 160 50", script]
    return subprocess.run(
        command, input="\n" * 99, capture_output=True, text=True, check=True
    ).stdout


@needs_gnuplot
@pytest.mark.parametrize(
    "more",
    ["", "variogram(a): 'a.est';", "set width=0;", "set tol_hor=20;", "method: covariogram;"],
)
def test_gnuplot_draws_a_variogram(gstat, more):
    gstat("-p plot.gnu", DATA + MODEL + "method: semivariogram;" + more)
    drawn = gnuplot("plot.gnu")
    assert "distance" in drawn
    assert "0.2 Nug(0) + 1 Exp(20)" in drawn


@needs_gnuplot
@pytest.mark.parametrize("classes", [0, 5])
def test_gnuplot_draws_weights(gstat, classes):
    more = f"data(): 'targets.eas', x=1, y=2; set plotweights={classes};"
    gstat("-p plot.gnu -o out", DATA + MODEL + more)
    drawn = gnuplot("plot.gnu")
    assert drawn.count("not considered" if classes else " a    A") >= len(table("out"))


@needs_gnuplot
@pytest.mark.parametrize("name", ["<touch ran", "a`touch ran`", "a'.system('touch ran').'", "@a"])
def test_a_file_name_stays_text_in_gnuplot(gstat, name):
    job = f"""data(a@b$c): 'field.eas', x=1, y=2, v=4; variogram(a@b$c): "{name}";"""
    gstat("-p plot.gnu", job + "method: semivariogram;")
    assert "a@b$c" in gnuplot("plot.gnu")
    assert not Path("ran").exists()


@needs_gnuplot
def test_a_name_is_no_markup_among_weights(gstat):
    job = DATA + MODEL + "data(): 'targets.eas', x=1, y=2; set plotweights=1;"
    gstat("-p plot.gnu -o out", job.replace("(a)", "(top_zn^2)"))
    assert "top_zn^2" in gnuplot("plot.gnu")


@needs_gnuplot
def test_a_name_is_no_formula_in_a_tex_terminal(gstat):
    job = "data(a_b$c): 'field.eas', x=1, y=2, v=4; method: semivariogram; set gpterm='pict2e';"
    gstat("-p plot.gnu", job)
    assert r"a\_b\$c" in gnuplot("plot.gnu")


def test_a_name_is_no_formula_in_a_latex_picture():
    sample = gs.sample_variogram(gs.Observations([0, 1, 2, 3], [1, 3, 2, 6]), cutoff=2, width=1)
    picture = "".join(latex.variogram_picture(sample, None, r"\end{x} 5% °C_a", Style()))
    assert r"{\tt\char92}end{\tt\char123}x{\tt\char125} 5\% °C\_a" in picture


def test_a_terminal_is_only_a_terminal(gstat):
    job = DATA + "method: semivariogram; set gpterm='dumb; system \"touch ran\"';"
    assert "gpterm" in gstat("-p plot.gnu", job, code=4).err
