"""Fits of a given model: to a sample variogram by least squares, or to the data by REML."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations, combinations_with_replacement
from math import comb

from gstat_py.analysis.options import Options
from gstat_py.analysis.plan import Pair
from gstat_py.analysis.study import Study
from gstat_py.messages import option
from gstat_py.models.coregionalisation import Models, illegal_sills
from gstat_py.models.model import Model
from gstat_py.variogram.fit import Fit, Weights, fit_model
from gstat_py.variogram.reml import fit_reml
from gstat_py.variogram.residuals import residuals_of
from gstat_py.variogram.table import SampleVariogram

REML = 5
WEIGHTS: dict[int, Weights] = {  # by the option `fit`
    1: "pairs",
    2: "pairs/model",
    3: "pairs",
    4: "pairs/model",
    6: "none",
    7: "pairs/distance",
}


def least_squares_fitter(model: Model, options: Options) -> Callable[[SampleVariogram], Fit] | None:
    """The fit that the options ask for, starting from `model`; None if it is not least squares."""
    if options.fit not in WEIGHTS:
        return None
    return partial(
        fit_model,
        model=model,
        weights=WEIGHTS[options.fit],
        iterations=options.iterations,
        limit=options.fit_limit,
    )


def fit_to_sample(sample: SampleVariogram, model: Model, options: Options) -> Fit:
    """By least squares."""
    fitter = least_squares_fitter(model, options)
    assert fitter is not None
    return fitter(sample)


def fit_to_data(study: Study, pair: Pair) -> Fit:
    """The sills of a variable's model, by REML."""
    model = study.problem.models[pair]
    if pair[0] != pair[1] or pair in study.samples:
        return Fit(
            model,
            "error during variogram fit: REML needs the data of one variable; use "
            f"{option('fit', '1')}",
        )
    data = residuals_of(study.posed.only(pair[0]), "none")
    return fit_reml(data, model, study.options.iterations, study.options.fit_limit)


def fit_pair(study: Study, pair: Pair, sample: SampleVariogram) -> Fit:
    """The model of a pair, fitted as the option `fit` says."""
    if study.options.fit == REML:
        return fit_to_data(study, pair)
    return fit_to_sample(sample, study.problem.models[pair], study.options)


def joint_warnings(models: Models, names: Sequence[str]) -> list[str]:
    """About fits that were made one by one, and that are each free of warnings."""
    numbers = [k for k in range(len(names)) if (k, k) in models]
    groups = [list(two) for two in combinations(numbers, 2) if two in models]
    if len(numbers) > 2 and len(groups) == comb(len(numbers), 2):
        groups.append(numbers)
    for group in groups:
        own = {
            (i, j): models[group[i], group[j]]
            for i, j in combinations_with_replacement(range(len(group)), 2)
        }
        if reason := illegal_sills(own, len(group)):
            return [
                f"the fitted sills of {' and '.join(names[k] for k in group)} are illegal "
                f"together, so cokriging will refuse them: {reason}; lower the cross sills, or "
                "let `auto` fit all these variograms"
            ]
    return []
