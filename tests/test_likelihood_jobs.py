"""`reml` and `boxcox=auto` in command files: what they print, and what they refuse."""

import re
from pathlib import Path

import numpy as np
import pytest

import gstat_py as gs

from reference import field
from support import table

PLANE = "x=1, y=2"
AUTO = "v=4, boxcox=auto"
SUMMARIES = "means(a); quantiles(a, 0.9);"
OUTPUT = "set output='out'; set format='%.15g';"


@pytest.fixture(autouse=True)
def data(folder):
    """Columns: x, y, z, a skewed value, a signed one, a covariate, a class and a variance."""
    points, values = field(90, 3)
    random = np.random.default_rng(0)
    classes = random.integers(1, 3, 90)
    others = [np.exp(values - 4), np.exp(values - 4) - 2, random.normal(size=90), classes]
    rows = np.column_stack([0.9 * points, *others, random.uniform(0.01, 0.1, 90)])
    np.savetxt("d", rows[:80])
    np.savetxt("at", rows[80:])
    again = rows[:10].copy()
    again[:, 3] *= 1.2
    np.savetxt("repeated", np.vstack([rows[:80], again]))
    cells = " ".join(map(str, random.normal(size=25)))
    Path("m.asc").write_text(f"ncols 5\nnrows 5\nxllcorner 0\nyllcorner 0\ncellsize 20\n{cells}\n")


def job(options=AUTO, rest=SUMMARIES, *, axes=PLANE, at="", file="d"):
    targets = "" if at is None else f"data(): 'at', {axes}{at};"
    return f"data(a): '{file}', {axes}, {options}; variogram(a): reml; {targets} {OUTPUT} {rest}"


JOBS = {
    "results left transformed": job(rest=""),
    "covariate": job(f"{AUTO}, X=6", at=", X=6"),
    "polynomial": job(f"{AUTO}, d=2"),
    "drift": job(f"{AUTO}, drift='m.asc'"),
    "factor": job(f"{AUTO}, factor=7", at=", factor=7"),
    "known mean": job("v=4, log, sk_mean=1"),
    "error variances": job("v=4, log, V=8"),
    "repeated sites": job(file="repeated"),
    "averaged": job(f"{AUTO}, average", file="repeated"),
    "standardised": job(f"{AUTO}, standard"),
    "negative": job("v=5, boxcox=auto"),
    "given shift": job(f"{AUTO}, shift=2"),
    "1-D": job(axes="x=1"),
    "3-D": job(axes="x=1, y=2, z=3"),
    "longlat": job(rest=f"{SUMMARIES} set longlat=1;"),
    "strata": job(
        rest=f"{SUMMARIES} data(b): 'd', {PLANE}, v=5, boxcox=auto; variogram(b): reml;", at=", s=7"
    ),
    "simulation": job(rest=f"{SUMMARIES} method: gs; set nsim=4; set seed=1;", file="repeated"),
    "validation": job(rest="set xvalid=1;", at=None),
}


@pytest.mark.parametrize("text", JOBS.values(), ids=JOBS)
def test_the_printed_commands_give_the_same_results(gstat, text):
    first = gstat(job=text)
    found = table("out")
    for head, command in re.findall(r"^((?:data|variogram)\(\w\):)(.*;)$", first.out, re.M):
        text = re.sub(re.escape(head) + "[^;]*;", head + command, text)
    assert "reml" not in text and "auto" not in text
    second = gstat(job=text)
    assert np.isfinite(found).all()
    assert table("out").tolist() == found.tolist()
    assert "Warning" not in first.err + second.err


def test_python_finds_the_model_of_the_command_file(gstat):
    rows = np.loadtxt("d")
    fit = gs.fit_likelihood(gs.Observations(rows[:, :2], rows[:, 3], transform="auto"))
    report = gstat(job=job()).out
    assert f"variogram(a): {fit.model};" in report
    assert f"boxcox={fit.transform.power:g}," in report


@pytest.mark.parametrize(("limit", "paired"), [(79, False), (80, True)])
def test_a_fit_alone_does_not_pair_many_points(gstat, monkeypatch, limit, paired):
    monkeypatch.setattr("gstat_py.interpreter.modelling._MANY_POINTS", limit)
    report = gstat(job=f"data(a): 'd', {PLANE}, {AUTO}; variogram(a): reml;").out
    assert re.search(r"^variogram\(a\): .* Nug", report, re.M)
    assert ("n_pairs" in report) == paired


def test_what_comes_back_is_capped_and_not_negative(gstat):
    points = np.loadtxt("d")[:, :2]
    values = np.maximum(np.loadtxt("d")[:, 4], 0)
    np.savetxt("zeros", np.column_stack([points, points[:, 0], values]))
    gstat(job=job(rest="quantiles(a, 1e-12); quantiles(a, 0.999999999999);", file="zeros"))
    low, high = table("out")[:, -2:].T
    assert low.tolist() == [0] * 10
    assert high.max() == pytest.approx(2 * values.max(), rel=1e-5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            job(rest=f"data(b): 'd', {PLANE}, v=5; variogram(b): reml; variogram(a, b): reml;"),
            "cannot serve cokriging; write auto",
        ),
        (job().replace("reml", "auto"), "chosen with the model, by `reml`"),
        (job("v=5, boxcox=auto, shift=0.1"), "raise the shift"),
        (job(f"{AUTO}, every=80"), "one site only"),
    ],
)
def test_refusals(gstat, text, words):
    assert words in gstat(job=text, code=4).err
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (f"{AUTO}, V=8", "error variances hold for one scale only"),
        (f"{AUTO}, sk_mean=3", "known mean holds for one scale only"),
        (f"{AUTO}, every=8", "10 sites of a are too few"),
        ("v=6", "a pure nugget fits about as well"),
        ("v=4, log, highest=2", "lies beyond highest=2"),
    ],
)
def test_doubts(gstat, options, words):
    assert words in gstat(job=job(options)).err


@pytest.mark.parametrize("value", [0, 7.5, -3])
def test_constant_data_give_a_constant_map(gstat, value):
    np.savetxt("flat", np.column_stack([np.loadtxt("d")[:, :3], np.full(80, value)]))
    assert "do not vary" in gstat(job=job(file="flat")).err
    assert table("out")[:, -2:] == pytest.approx(np.full((10, 2), value), abs=1e-6)
