"""Models found without starting values, for one variable or several.

A fit to the sample variogram comes first. It sees the data only through its intervals, so it is
then put to a trial on the data, and gives way if another model does clearly better there.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.variables import location_text, site_numbers
from gstat_py.errors import NotAllowedError
from gstat_py.messages import option
from gstat_py.models.model import Model, Term
from gstat_py.models.shapes import EARTH_RADIUS
from gstat_py.running import Runner
from gstat_py.variogram.residuals import Residuals
from gstat_py.variogram.sample import sample_variogram
from gstat_py.variogram.table import SampleOptions, SampleVariogram
from gstat_py.variogram.together import (
    CROSS_SHRINK,
    FAMILIES,
    Family,
    Pair,
    least_misfit,
    rounded,
    semidefinite,
)
from gstat_py.variogram.trial import Trial
from gstat_py.variogram.verdict import Verdict

_SPHERE_FAMILIES = (("Sph", 0.5), ("Exp", 0.5), ("Mat", 0.3))  # valid for great circles
_FEWEST_ROWS = 3  # as many as there are parameters
_FEWEST_SITES = 3
_FEW_SITES_FOR_TRIAL = 10  # with fewer, the trial alone does not choose a model
_FEW_SITES = 20  # with fewer, any model is a guess
_FEWEST_SHARED = 30
_CONSTANT_DEVIATION = 1e-9  # of a constant value: none to speak of, but kriging needs a sill
_NEAR_SILL = 0.95  # of the sill; where a model has come this far, correlation has ended
_SHOWN_RANGES = 2  # a sample variogram that shows a short range goes this many times as far
_INTERVAL_OPTIONS = f"{option('cutoff')}, {option('width')} and {option('bounds')}"


@dataclass(frozen=True)
class Coregionalisation:
    """Models that are legal together, and the sample variograms that go with them."""

    models: dict[Pair, Model]
    samples: dict[Pair, SampleVariogram]
    warnings: tuple[str, ...] = ()


def automatic_models(
    data: Sequence[Residuals],
    names: Sequence[str],
    options: SampleOptions,
    runner: Runner,
    structure: Model | None = None,
) -> Coregionalisation:
    """Fit all direct and cross variograms; with the terms of `structure`, or the best found."""
    options = replace(options, covariogram=False, width=options.width or None, zero_distance=2)
    if structure is not None:
        samples = _samples(data, options, runner)
        return Coregionalisation(fit_together(samples, names, structure), samples)
    if all(residuals.varies for residuals in data):
        return _of_varying(data, names, options, runner)
    return _with_constants(data, names, options, runner)


def fit_together(
    samples: Mapping[Pair, SampleVariogram],
    names: Sequence[str],
    structure: Model | None = None,
    families: Sequence[Family] = FAMILIES,
) -> dict[Pair, Model]:
    """The least squares fit to sample variograms, unless one of them cannot be fitted."""
    for k, name in enumerate(names):
        if obstacle := _obstacle(samples[k, k]):
            raise _no_model(name, obstacle)
    return least_misfit(samples, len(names), structure, families)


def _no_model(name: str, cause: str) -> NotAllowedError:
    return NotAllowedError(f"auto: no model can be found for {name}, as {cause}, or give a model")


def _obstacle(sample: SampleVariogram) -> str:
    """Why a sample variogram cannot be fitted, and the remedy."""
    if (rows := int((sample.distances > 0).sum())) < _FEWEST_ROWS:
        remedy = "use narrower intervals" if rows else "raise the cutoff"
        if rows and sample.distances.min() > sample.cutoff / 2:
            remedy = "raise the cutoff"
        return f"too few distance intervals hold pairs ({rows}); {remedy}"
    if not sample.values.any():
        return "its values do not vary within the cutoff; raise that"
    return ""


def _samples(
    data: Sequence[Residuals], options: SampleOptions, runner: Runner
) -> dict[Pair, SampleVariogram]:
    cutoff = options.reach(max(residuals.diagonal for residuals in data))[0]
    options = replace(options, cutoff=cutoff)
    samples = {}
    for a, b in combinations_with_replacement(range(len(data)), 2):
        first, second = (data[a], None) if a == b else _cross_ends(data[a], data[b])
        samples[a, b] = sample_variogram(first, second, options, runner)
    return samples


def _at_shared_sites(first: Residuals, second: Residuals) -> tuple[Residuals, Residuals] | None:
    """The two variables at the sites that they share, if those are enough."""
    numbers = site_numbers(np.concatenate([first.coordinates, second.coordinates]))[len(first) :]
    shared = np.flatnonzero(numbers < len(first))
    if len(shared) < min(_FEWEST_SHARED, len(first), len(second)):
        return None
    return first.subset(numbers[shared]), second.subset(shared)


def _cross_ends(first: Residuals, second: Residuals) -> tuple[Residuals, Residuals]:
    """The two variables at the sites they share; with too few, at all sites (the pseudo kind)."""
    if shared := _at_shared_sites(first, second):
        return shared
    # Equal variances leave the product as it is, and keep the larger one's noise from drowning it.
    balance = np.sqrt((second.values.std() or 1) / (first.values.std() or 1))
    return (
        replace(first, values=first.values * balance),
        replace(second, values=second.values / balance),
    )


def _site_count(data: Residuals, name: str) -> int:
    """The number of sites, unless they are too few for any variogram."""
    count = len(np.unique(site_numbers(data.coordinates)))
    if count and not data.diagonal:
        site = location_text(data.coordinates[0], data.axes)
        raise _no_model(name, f"it is observed at one site only, {site}; check the coordinates")
    if count < _FEWEST_SITES:
        raise _no_model(name, f"it is observed at {count} sites only; add data")
    return count


def _with_constants(
    data: Sequence[Residuals], names: Sequence[str], options: SampleOptions, runner: Runner
) -> Coregionalisation:
    """A variable that does not vary gets a tiny nugget, and no correlation with the others."""
    varying = [k for k, residuals in enumerate(data) if residuals.varies]
    constant = [k for k in range(len(data)) if k not in varying]
    for k in constant:
        _site_count(data[k], names[k])
    found = Coregionalisation({}, {})
    if varying:
        found = _of_varying(
            [data[k] for k in varying], [names[k] for k in varying], options, runner
        )
    models = {(varying[a], varying[b]): model for (a, b), model in found.models.items()}
    terms = found.models[0, 0].terms if varying else ()
    if not any(term.shape == "Nug" for term in terms):
        models = {pair: Model((Term(0, "Nug"),)) + model for pair, model in models.items()}
        terms = (Term(0, "Nug"), *terms)
    samples = _samples(data, options, runner)
    models = {pair: models.get(pair, 0 * Model(terms)) for pair in samples}
    warnings = list(found.warnings)
    for k in constant:
        nugget = rounded((_CONSTANT_DEVIATION * (data[k].magnitude or 1)) ** 2)
        models[k, k] = Model(terms).with_sills([nugget] + [0] * (len(terms) - 1))
        about = " about their trend" if data[k].functions.shape[1] > 1 else ""
        warnings.append(
            f"auto: the values of {names[k]} do not vary{about}, so every model predicts the "
            "same, and the variances mean nothing; if that is unexpected, check the column"
        )
    return Coregionalisation(models, samples, tuple(warnings))


def _of_varying(
    data: Sequence[Residuals], names: Sequence[str], options: SampleOptions, runner: Runner
) -> Coregionalisation:
    counts = [_site_count(residuals, name) for residuals, name in zip(data, names, strict=True)]
    curved = any(r.longlat and r.diagonal > EARTH_RADIUS for r in data)
    families = _SPHERE_FAMILIES if curved else FAMILIES
    samples = _samples(data, options, runner)
    selects_pairs = options.direction.restricts or any(r.basis_limit is not None for r in data)
    if selects_pairs or options.cressie:  # the model is not meant to suit all the data
        return Coregionalisation(fit_together(samples, names, families=families), samples)
    usual = SampleOptions(zero_distance=2, direction=options.direction)
    verdicts = [Verdict(residuals, smooth=not curved) for residuals in data]
    unfit = [k for k in range(len(data)) if _obstacle(samples[k, k])]
    if unfit and options == usual:
        fewest = int(np.argmin(counts))
        if counts[fewest] < _FEW_SITES_FOR_TRIAL:
            cause = f"it is observed at {counts[fewest]} sites only; add data"
            raise _no_model(names[fewest], cause)
        models = {}
        beaten = unfit
    else:
        models = fit_together(samples, names, families=families)
        beaten = [k for k, verdict in enumerate(verdicts) if verdict.rejects(models[k, k])]
    if len(data) > 1 and not unfit:  # a shared term is a compromise, which is no fault of the fit
        alone = {k: least_misfit({(0, 0): samples[k, k]}, 1, None, families) for k in beaten}
        beaten = [k for k in beaten if verdicts[k].rejects(alone[k][0, 0])]
    warnings = []
    if beaten and options == usual:
        direct = _direct_models(verdicts, beaten)
        samples = _showing_range(direct[0], samples, data, options, runner)
        models = _correlated(direct, _correlations(direct, data, samples))
    elif beaten:
        warnings.append(
            f"auto: the model of {', '.join(names[k] for k in beaten)} fits these distance "
            f"intervals, but predicts the data badly; leave out {_INTERVAL_OPTIONS}"
        )
    for k, name in enumerate(names):
        warnings += _doubts(name, counts[k], verdicts[k], models[k, k])
    return Coregionalisation(models, samples, tuple(warnings))


def _doubts(name: str, site_count: int, verdict: Verdict, model: Model) -> list[str]:
    if site_count < _FEW_SITES:
        return [
            f"auto: the {site_count} sites of {name} are too few to fix a model, so the variances "
            "may be far off; add data, or give a model from a like survey"
        ]
    if verdict.finds_no_structure(model):
        return [
            f"auto: {name} shows no spatial correlation at these distances: its model does no "
            "better than a pure nugget, with which every prediction is the mean or the trend; "
            "look for outliers, try a transform, or sample more densely"
        ]
    return []


def _direct_models(verdicts: Sequence[Verdict], beaten: Sequence[int]) -> list[Model]:
    """For each variable a nugget and one term, whose shape and range they all share."""
    if len(verdicts) == 1:
        return [verdicts[0].rival]
    terms = [verdicts[k].rival.terms[-1] for k in beaten]
    choices = [[v.trial.best(term, fixed_range=True) for v in verdicts] for term in terms]
    best = max(choices, key=lambda choice: sum(score for score, _ in choice))
    return [model for _, model in best]


def _showing_range(
    model: Model,
    samples: dict[Pair, SampleVariogram],
    data: Sequence[Residuals],
    options: SampleOptions,
    runner: Runner,
) -> dict[Pair, SampleVariogram]:
    """The sample variograms, with shorter intervals if the model rises within the first ones."""
    term = model.terms[-1]
    distances = term.range * np.linspace(1, 10, 10)
    reach = distances[np.argmax(term.unit_at(distances) >= _NEAR_SILL)]
    cutoff = float(f"{_SHOWN_RANGES * reach:.2g}")
    if cutoff > samples[0, 0].cutoff / 2:
        return samples
    closer = _samples(data, replace(options, cutoff=cutoff), runner)
    return samples if any(_obstacle(closer[k, k]) for k in range(len(data))) else closer


def _correlations(
    direct: Sequence[Model], data: Sequence[Residuals], samples: Mapping[Pair, SampleVariogram]
) -> Array:
    """Of the errors of kriging at shared sites; without those, of a fit to the tables."""
    matrix = np.eye(len(data))
    for a, b in combinations(range(len(data)), 2):
        shared = _at_shared_sites(data[a], data[b])
        if shared and shared[0].varies and shared[1].varies and shared[0].diagonal:
            first = Trial(shared[0]).z_scores(direct[a])
            second = Trial(shared[1]).z_scores(direct[b])
            sills = [float(first @ first), float(first @ second), float(second @ second)]
        elif not (_obstacle(samples[a, a]) or _obstacle(samples[b, b])):
            tables = {(0, 0): samples[a, a], (0, 1): samples[a, b], (1, 1): samples[b, b]}
            fitted = least_misfit(tables, 2, direct[0])
            sills = [fitted[pair].terms[-1].sill for pair in tables]
        else:
            continue
        if sills[0] and sills[2]:
            matrix[a, b] = matrix[b, a] = sills[1] / np.sqrt(sills[0] * sills[2])
    matrix = semidefinite(matrix[None])[0]
    scales = np.sqrt(matrix.diagonal())
    return matrix / np.outer(scales, scales)


def _correlated(direct: Sequence[Model], correlations: Array) -> dict[Pair, Model]:
    """The direct and cross models, to the digits that are printed."""
    shape = Model(tuple(replace(term, range=rounded(term.range)) for term in direct[0].terms))
    deviations = np.sqrt([[term.sill for term in model.terms] for model in direct])
    models = {}
    for a, b in combinations_with_replacement(range(len(direct)), 2):
        factor = 1 if a == b else CROSS_SHRINK * correlations[a, b]
        models[a, b] = shape.with_sills(map(rounded, factor * deviations[a] * deviations[b]))
    return models
