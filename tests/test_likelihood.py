"""`reml` against the textbook's likelihood, and on simulated fields whose parameters are known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import gamma, kv

import gstat_py as gs
from gstat_py.variogram.likelihood.deviance import Likelihood
from gstat_py.variogram.likelihood.parameters import Candidate
from gstat_py.variogram.likelihood.vecchia import Conditioning

from reference import distances

LEVEL = {"range": -1.0, "nugget": -2.0, "axial": 0.4, "diagonal": -0.3}
EVERY_PARAMETER = LEVEL | {"vertical": 0.7, "dip_x": 0.2, "dip_y": -0.1, "same_site": 0.5}


def matern(lags, kappa):
    lags = np.maximum(lags, 1e-30)
    return 2 ** (1 - kappa) / gamma(kappa) * lags**kappa * kv(kappa, lags)


def turned(points, azimuth, ratio):
    """Along the main axis, and across it, stretched to the range of the main axis."""
    sine, cosine = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    return points @ np.array([[sine, cosine / ratio], [cosine, -sine / ratio]])


def simulated(random, lags, nugget=0.1, kappa=0.5):
    """A field of sill 1 plus a nugget, from its lags in units of the range."""
    structure = np.exp(-lags) if kappa == 0.5 else matern(lags, kappa)
    return np.linalg.cholesky(structure + nugget * np.eye(len(lags))) @ random.normal(
        size=len(lags)
    )


def scattered(seed, count, length=100, **model):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 1000, (count, 2))
    return random, points, simulated(random, distances(points, points) / length, **model)


def fitted(points, values, **options):
    return gs.fit_likelihood(gs.Observations(points, values, **options))


def restricted(covariance, functions, values):
    """ln|V| + ln|X′V⁻¹X|, and y′Py."""
    precision = np.linalg.inv(covariance)
    information = functions.T @ precision @ functions
    residuals = values - functions @ np.linalg.solve(information, functions.T @ precision @ values)
    determinants = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(information)[1]
    return determinants, residuals @ precision @ residuals


def exact_deviance(candidate, likelihood, values):
    """With the correlations of the term that is printed, and the sill profiled out."""
    term = candidate.term(1.0, 1.0)
    level = turned(likelihood.points[:, :2], term.anisotropy.azimuth, term.anisotropy.ratio)
    structure = matern(distances(level, level) / term.range, candidate.kappa)
    correlation = (1 - candidate.nugget) * structure + candidate.nugget * np.eye(len(values))
    determinants, squares = restricted(correlation, likelihood.functions, values)
    return determinants + likelihood.freedom * np.log(squares / likelihood.freedom)


def likelihood_at(points, neighbours=None):
    """With a linear trend in x; by Vecchia's approximation if `neighbours` is given."""
    points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    return Likelihood(
        points=points,
        functions=np.column_stack([np.ones(len(points)), points[:, 0]]),
        errors=np.zeros(len(points)),
        count=len(points),
        terms=neighbours and Conditioning.of(points, neighbours).terms,
    )


@pytest.mark.parametrize("kappa", [0.5, 1.0, 1.5, 2.5, 5.0])
@pytest.mark.parametrize("neighbours", [None, 44], ids=["exact", "all predecessors"])
def test_the_deviance_is_the_textbooks(kappa, neighbours):
    _, points, values = scattered(0, 45)
    likelihood = likelihood_at(points / 1000, neighbours)
    candidate = Candidate(kappa, LEVEL)
    found = likelihood.deviances(candidate, values)[0][0]
    # The printed term, from which the reference starts, has six digits.
    assert found == pytest.approx(exact_deviance(candidate, likelihood, values), abs=1e-3)


def test_vecchia_follows_the_exact_likelihood():
    _, points, values = scattered(1, 700)
    likelihood = likelihood_at(points / 1000, 30)
    candidates = [Candidate(0.5, LEVEL).changed(range=one) for one in (-2.5, -2, -1.2, 0)]
    found = [likelihood.deviances(one, values)[0][0] for one in candidates]
    exact = [exact_deviance(one, likelihood, values) for one in candidates]
    assert np.ptp(exact) > 100
    assert np.argsort(found).tolist() == np.argsort(exact).tolist()
    assert found == pytest.approx(exact, abs=0.01 * len(values))


@pytest.mark.parametrize("neighbours", [None, 10])
@pytest.mark.parametrize("with_errors", [False, True])
def test_the_gradient_is_that_of_finite_differences(neighbours, with_errors):
    random = np.random.default_rng(2)
    points = random.uniform(size=(50, 3))[np.arange(60) % 50]
    values = random.normal(size=60) + np.sin(5 * points[:, 1])
    likelihood = likelihood_at(points, neighbours)
    candidate = Candidate(1.5, EVERY_PARAMETER)
    if with_errors:
        likelihood = replace(likelihood, errors=random.uniform(0.1, 0.5, 60))
        candidate = candidate.changed(sill=0.3)

    def at(name, step):
        moved = candidate.changed(**{name: candidate.values[name] + step})
        return likelihood.deviances(moved, values)[0][0]

    slopes = [(at(name, 1e-4) - at(name, -1e-4)) / 2e-4 for name in candidate.values]
    assert likelihood.with_gradient(candidate, values)[1] == pytest.approx(slopes, rel=1e-4)


def test_the_log_likelihood_is_that_of_the_model_before_its_sills_are_raised():
    _, points, values = scattered(3, 80)
    fit = fitted(points, values)
    nugget, term = (1 / (1 + 4 / 80) * fit.model).terms
    level = turned(points, term.anisotropy.azimuth, term.anisotropy.ratio)
    covariance = term.sill * matern(distances(level, level) / term.range, term.kappa)
    intercept = np.full((80, 1), 80**-0.5)
    parts = restricted(covariance + nugget.sill * np.eye(80), intercept, values)
    assert fit.log_likelihood == pytest.approx(-(sum(parts) + 79 * np.log(2 * np.pi)) / 2, abs=1e-3)


@pytest.mark.parametrize(("count", "fields"), [(350, 6), (1200, 3)], ids=["exact", "Vecchia"])
def test_known_parameters_are_recovered(count, fields):
    found = []
    for seed in range(fields):
        random = np.random.default_rng(seed)
        points = random.uniform(0, 1000, (count, 2))
        level = turned(points, 60, 0.4)
        values = 3 * simulated(random, distances(level, level) / 150, nugget=0.2)
        nugget, term = fitted(points, values).model.terms
        assert term.shape == "Exp"
        axes = term.anisotropy
        found.append([nugget.sill, term.sill, term.range, axes.ratio, axes.azimuth])
    *sizes, azimuth = np.mean(found, axis=0)
    assert sizes == pytest.approx([1.8, 9, 150, 0.4], rel=0.25)
    assert azimuth == pytest.approx(60, abs=7)


@pytest.mark.parametrize("kappa", [0.5, 1.5, 2.5])
def test_the_smoothness_is_recovered(kappa):
    fields = [scattered(seed, 300, 80, nugget=0.001, kappa=kappa)[1:] for seed in range(3)]
    assert np.median([fitted(*field).model.terms[-1].kappa for field in fields]) == kappa


@pytest.mark.parametrize("seed", range(8))
def test_long_tails_do_not_pass_for_smoothness(seed):
    _, points, values = scattered(seed, 150, 200)
    assert fitted(points, -np.exp(values)).model.terms[-1].shape == "Exp"


@pytest.mark.parametrize(
    ("power", "inverse"),
    [(0, np.exp), (0.5, lambda values: (values + 3.2) ** 2), (1, lambda values: values + 4)],
)
def test_the_power_is_recovered(power, inverse):
    fields = [scattered(seed, 300, 40)[1:] for seed in range(3)]
    fits = [fitted(points, inverse(values), transform="auto") for points, values in fields]
    assert np.median([fit.transform.power for fit in fits]) == power


def test_layers_in_boreholes_are_recovered():
    random = np.random.default_rng(0)
    points = np.array([[*top, -k] for top in random.uniform(0, 1000, (45, 2)) for k in range(20)])
    stretched = points / [200, 200, 4]
    model = fitted(points, simulated(random, distances(stretched, stretched))).model
    term = model.terms[-1]
    assert term.range * term.anisotropy.ratio**0.5 == pytest.approx(200, rel=0.35)
    assert term.range * term.anisotropy.vertical_ratio == pytest.approx(4, rel=0.35)


def test_the_printed_angles_in_three_dimensions_are_those_of_the_fit():
    candidate = Candidate(0.5, EVERY_PARAMETER)
    lags = np.random.default_rng(0).normal(size=(20, 3)) / 10
    wanted = 1 - np.exp(-np.linalg.norm(lags @ candidate.stretch(), axis=1))
    assert candidate.term(1.0, 1.0).unit(lags) == pytest.approx(wanted, rel=1e-4)


def test_a_series_in_one_dimension_is_recovered():
    random = np.random.default_rng(0)
    times = np.sort(random.uniform(0, 50_000, 20_000))
    values = np.zeros(len(times))
    for k, memory in enumerate(np.exp(-np.diff(times) / 20)):
        values[k + 1] = memory * values[k] + np.sqrt(1 - memory**2) * random.normal()
    nugget, term = fitted(times, values + random.normal(0, 0.5, len(times))).model.terms
    assert [nugget.sill, term.sill, term.range] == pytest.approx([0.25, 1, 20], rel=0.15)


def test_a_field_on_the_globe_is_recovered_in_kilometres():
    random = np.random.default_rng(0)
    normals = random.normal(size=(800, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    arcs = 6371 * 2 * np.arcsin(distances(normals, normals) / 2)
    points = np.degrees([np.arctan2(normals[:, 1], normals[:, 0]), np.arcsin(normals[:, 2])]).T
    term = fitted(points, simulated(random, arcs / 1500), longlat=True).model.terms[-1]
    assert (term.shape, term.anisotropy) == ("Exp", None)
    assert [term.sill, term.range] == pytest.approx([1, 1500], rel=0.25)


@pytest.mark.parametrize("count", [150, 600])
def test_the_coefficients_of_the_trend_change_nothing(count):
    random, points, values = scattered(0, count)
    covariate = random.normal(size=count)
    classes = random.integers(0, 3, count)
    trend = 50 + points @ [0.1, -0.2] + 7 * covariate + 20 * (classes == 1)
    options = {"degree": 1, "covariates": covariate, "factors": classes}
    plain, trending = (fitted(points, one, **options).model for one in (values, values + trend))
    lags = np.array([10, 100, 500])
    assert trending.semivariance(lags) == pytest.approx(plain.semivariance(lags), rel=1e-4)


def test_rare_classes_among_many_points_leave_the_model():
    random = np.random.default_rng(0)
    times = random.uniform(0, 1e4, 6000)
    classes = np.append(np.arange(1, 13), np.zeros(5988, int))
    values = np.sin(times / 20) + random.normal(0, 0.3, 6000) + 1000 * classes
    assert fitted(times, values, factors=classes).model.terms[0].sill == pytest.approx(
        0.09, rel=0.1
    )


def test_error_variances_are_not_counted_in_the_nugget():
    random, points, values = scattered(0, 900, nugget=0.2)
    errors = random.choice([0.01, 2], 900)
    values += random.normal(0, np.sqrt(errors))
    assert fitted(points, values, error_variances=errors).model.terms[0].sill < 0.35
    assert fitted(points, values).model.terms[0].sill > 0.8


@pytest.mark.parametrize("repeats", [3, 12])
def test_repeated_sites_give_the_error_of_measurement(repeats):
    found = []
    for seed in range(4):
        random, points, values = scattered(seed, 100, 300, nugget=0)
        measured = np.repeat(values, repeats) + random.normal(0, 0.5, 100 * repeats)
        nugget, error, _ = fitted(np.repeat(points, repeats, axis=0), measured).model.terms
        assert error.shape == "Err"
        found.append(nugget.sill + error.sill)
    assert np.mean(found) == pytest.approx(0.25, rel=0.25)


@pytest.mark.parametrize("count", [100, 600])
def test_units_origin_and_order_change_nothing(count):
    random, points, values = scattered(4, count)
    order = random.permutation(count)
    first = fitted(points, np.exp(values), transform="auto")
    second = fitted(points[order] * 1e3 + 5e6, 1e-9 * np.exp(values[order]), transform="auto")
    assert first.transform.power == second.transform.power == 0
    lags = np.array([10, 100, 500])
    wanted = first.model.semivariance(lags)
    assert second.model.semivariance(lags * 1e3) == pytest.approx(wanted, rel=1e-4)


def test_the_number_of_threads_changes_nothing():
    random = np.random.default_rng(0)
    points = random.uniform(0, 1000, (3000, 2))
    data = gs.Observations(points, np.sin(points / 50).sum(axis=1) + random.normal(size=3000))
    one, three = (gs.fit_likelihood(data, threads=threads) for threads in (1, 3))
    assert (one.model, one.log_likelihood) == (three.model, three.log_likelihood)


@pytest.mark.parametrize(
    "observed",
    [np.exp, lambda field: np.exp(field) - 2, lambda field: np.maximum(field + 0.5, 0) ** 1.5],
    ids=["skewed", "negative", "zeros"],
)
def test_intervals_hold_and_means_beat_those_without_a_transform(observed):
    held = []
    ratios = []
    for seed in range(6):
        _, points, field = scattered(seed, 450, 200)
        values, truths = np.split(observed(field), [150])
        chosen, plain = (
            gs.krige(gs.Observations(points[:150], values, transform=one), "reml", points[150:])
            for one in ("auto", None)
        )
        low, high = chosen.quantile([0.025, 0.975])
        held.append((low <= truths) & (truths <= high))
        ratios.append(
            np.linalg.norm(chosen.mean() - truths) / np.linalg.norm(plain.mean() - truths)
        )
        assert values.min() < 0 or low.min() >= 0
    assert np.mean(held) == pytest.approx(0.95, abs=0.03)
    assert np.mean(ratios) < 1
