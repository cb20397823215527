"""Results in the units of the data, against adaptive quadrature and plain sums."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import lognorm, norm

from gstat_py.analysis.normal import BackTransformed
from gstat_py.analysis.scores import ranked_probability_scores
from gstat_py.data.transforms import BoxCox, NormalScores, Standardised, Transform

from support import table

DATA = "data(a): 'zinc.eas', x=1, y=2, v=3"
MODEL = "variogram(a): 0.05 Nug(0) + 0.6 Sph(900);"
POINTS = "data(): 'locs.eas', x=1, y=2; set output='out';"


def integrated(transform, centre, spread, kinks):
    """The mean and the deviation, piece by piece between the kinks."""
    ends = sorted({-12, 14, *np.clip((np.asarray(kinks) - centre) / spread, -12, 14)})

    def expected(function):
        def term(z):
            value = transform.inverse(np.array(centre + spread * z))
            return function(value) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)

        return sum(quad(term, a, b, epsabs=0, epsrel=1e-8)[0] for a, b in pairwise(ends))

    mean = expected(lambda value: value)
    return mean, expected(lambda value: (value - mean) ** 2) ** 0.5


@pytest.mark.parametrize(
    "transform",
    [
        BoxCox(0.5, 1),
        BoxCox(0.25),
        BoxCox(0.05),
        BoxCox(1, 2),
        BoxCox(2),
        BoxCox(0, 1, lowest=0, highest=20),
        BoxCox(0.75, 3, lowest=0, highest=6),
    ],
    ids=repr,
)
@pytest.mark.parametrize(("centre", "spread"), [(2, 0.01), (2, 1), (-0.4, 0.7), (3, 2.5)])
def test_moments_of_powers(transform, centre, spread):
    kinks = transform.forward(transform.inverse(np.array([-np.inf, np.inf])))
    found = BackTransformed(np.array([centre], float), np.array([spread], float), transform).moments
    assert np.ravel(found) == pytest.approx(integrated(transform, centre, spread, kinks), rel=1e-4)


@pytest.mark.parametrize(
    ("centre", "spread"), [(0, 1), (1.9, 0.3), (-3, 0.9), (0.3, 0.002), (1, 4)]
)
def test_moments_of_normal_scores(centre, spread):
    scores = NormalScores().fitted(np.random.default_rng(1).lognormal(3, 1.5, 60).round())
    found = BackTransformed(np.array([centre], float), np.array([spread], float), scores).moments
    wanted = integrated(scores, centre, spread, scores.scores)
    assert np.ravel(found) == pytest.approx(wanted, rel=1e-5)


def test_standardising_is_undone_first():
    transform = Standardised(BoxCox(0, 2), mean=3, deviation=0.5)
    found = BackTransformed.of(np.array([1.0]), np.array([4.0]), transform)
    wanted = lognorm(s=1, loc=-2, scale=np.exp(3.5))
    assert np.ravel(found.moments) == pytest.approx([wanted.mean(), wanted.std()])
    assert found.quantile(0.9) == pytest.approx([wanted.ppf(0.9)])
    assert found.exceedance(40) == pytest.approx([wanted.sf(40)])


def test_exceedance_at_and_beyond_the_bounds():
    found = BackTransformed(np.array([1.0, np.nan]), np.ones(2), BoxCox(0.5, 1, highest=9))
    chances = [found.exceedance(limit)[0] for limit in (-2, -1, 9, 10)]
    assert chances == pytest.approx([1, norm.sf(-3), 0, 0])
    assert np.isnan(found.exceedance(-2)[1])


def test_a_datum_does_not_exceed_itself():
    transform = Standardised(BoxCox(), mean=0.3, deviation=0.7)
    for datum in np.linspace(1, 99, 50):
        found = BackTransformed.of(transform.forward(np.array([datum])), np.zeros(1), transform)
        assert [found.exceedance(datum), found.exceedance(datum * 0.999)] == [0, 1]


@pytest.mark.parametrize(
    ("transform", "wanted"), [(Transform(), norm(1, 0.8)), (BoxCox(), lognorm(0.8, scale=np.e))]
)
@pytest.mark.parametrize("truth", [0.01, 2, 30])
def test_ranked_probability_score(transform, wanted, truth):
    below = quad(lambda value: wanted.cdf(value) ** 2, wanted.ppf(1e-12), truth)[0]
    above = quad(lambda value: wanted.sf(value) ** 2, truth, np.inf)[0]
    distribution = BackTransformed(np.ones(1), np.array([0.8]), transform)
    found = ranked_probability_scores(distribution, np.array([truth], float))
    assert found == pytest.approx([max(below, 0) + above], rel=1e-5)


def test_report_of_validation_is_in_data_units(gstat):
    report = gstat("-x", f"{DATA}, log; {MODEL} set output='out'; set format='%.12g';").out
    _, _, observed, predicted, variance = table("out").T
    errors = np.exp(predicted + variance / 2) - np.exp(observed)
    z = abs(observed - predicted) / np.sqrt(variance)
    figures = {
        "Bias": errors.mean(),
        "Error": np.sqrt((errors**2).mean()),
        "Cover of the 50": (z <= norm.ppf(0.75)).mean(),
        "Cover of the 95": (z <= norm.ppf(0.975)).mean(),
    }
    for start, wanted in figures.items():
        line = re.search(f"^{start}.*: +(\\S+)$", report, re.MULTILINE)
        assert float(line[1]) == pytest.approx(wanted, rel=2e-3)


def test_inverse_distance_is_validated_without_scores(gstat):
    assert "CRPS" not in gstat("-x", f"{DATA};").out


def test_each_stratum_comes_back_by_its_own_transform(gstat):
    Path("at").write_text("180000 331000 1\n180000 331000 2\n")
    gstat(
        job=f"{DATA}, log; {MODEL} data(b): 'zinc.eas', x=1, y=2, v=3; variogram(b): 1e5 Sph(900);"
        "data(): 'at', x=1, y=2, s=3; set output='out'; set format='%.12g'; means(a);"
    )
    (*_, logarithm, variance, first), (*_, plain, _, second) = table("out")
    assert [first, second] == pytest.approx([np.exp(logarithm + variance / 2), plain])


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (f"{DATA}; means(a);", "no variance"),
        (f"{DATA}, log; {MODEL} blocksize: dx=40, dy=40; quantiles(a, 0.5);", "zones"),
        (f"{DATA}, I=500; {MODEL} quantiles(a, 0.5);", "indicator"),
        (f"{DATA}, boxcox=-1; variogram(a): 1e-6 Sph(900); means(a);", "infinite"),
        (f"{DATA}, log; {MODEL} realisations(a);", "method: gs"),
        (f"{DATA}, log; {MODEL} set zones='mask_map';", "mask"),
    ],
)
def test_refusals(gstat, job, words):
    assert words in gstat(job=f"{job} {POINTS}", code=4).err
    assert not Path("out").exists()


def test_equal_entries_are_left_out_together(gstat):
    rows = ["0 0 1 A", "1 0 2 A", "5 0 4 7", "6 0 8 7.0", "9 0 16 NA", "11 0 32 NA"]
    Path("d").write_text("\n".join(rows))
    gstat("-x", "data(a): 'd', x=1, y=2, v=3, fold=4, max=1; set output='out';")
    assert table("out")[:, 3].tolist() == [4, 4, 2, 16, 32, 16]


def test_one_fold_is_refused(gstat):
    Path("d").write_text("0 0 1 A\n1 0 2 A\n")
    assert "same entry" in gstat("-x", "data(a): 'd', x=1, y=2, v=3, fold=4;", code=4).err
