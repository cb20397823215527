"""`--plot`, and scripts that real gnuplot runs."""

import shutil
import subprocess
from pathlib import Path

import pytest
from PIL import Image

from support import table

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
        ("set xvalid=1; set nfold=5;", ["observed a", "predicted a", "residuals of a"]),
    ],
)
def test_the_picture_shows_what_the_job_did(gstat, more, words):
    gstat("--plot picture.svg", DATA + MODEL + more)
    assert [word for word in words if word not in Path("picture.svg").read_text()] == []


@pytest.mark.parametrize(("kind", "start"), [("pdf", b"%PDF"), ("eps", b"%!PS"), ("gif", b"GIF8")])
def test_the_name_decides_the_type(gstat, kind, start):
    gstat(f"--plot picture.{kind}", DATA)
    assert Path(f"picture.{kind}").read_bytes().startswith(start)


def test_a_name_is_no_formula(gstat):
    gstat("--plot picture.png", "data(a$^_$): 'field.eas', x=1, y=2, v=4;")
    assert Image.open("picture.png").format == "PNG"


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


def test_a_terminal_is_only_a_terminal(gstat):
    job = DATA + "method: semivariogram; set gpterm='dumb; system \"touch ran\"';"
    assert "gpterm" in gstat("-p plot.gnu", job, code=4).err
