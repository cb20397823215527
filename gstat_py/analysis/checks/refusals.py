"""What a study must satisfy. Each rule raises the error of the first fault that it finds."""

from __future__ import annotations

import numpy as np

from gstat_py.analysis.fitting import REML
from gstat_py.analysis.modelling import automatic_groups
from gstat_py.analysis.study import Study
from gstat_py.analysis.summaries import require_summaries
from gstat_py.data.covariates import CellCovariate
from gstat_py.data.variables import Neighbourhood, has_trend, site_numbers
from gstat_py.errors import NotAllowedError, NotSetError, concerning
from gstat_py.machine import require_memory
from gstat_py.messages import Message, option
from gstat_py.models.coregionalisation import check_coregionalisation
from gstat_py.variogram.table import MOST_INTERVALS

_WORKING_MAPS = 3  # the mask, and what a writer makes of a map
_SAMPLING = ("semivariogram", "covariogram")
_DRAWN_BY_OLS = 2


def _means(study: Study) -> None:
    unknown = not study.problem.known_trend
    if study.method.kriging == "simple" and unknown:
        text = f"method: simple kriging needs a known mean; add {option('mean', '')}, or use `ok`"
        raise NotAllowedError(Message(text, "method"))
    if study.method.trend == "constant" and unknown and has_trend(study.problem.variables):
        text = (
            "method: ordinary kriging has no base functions; use `uk`, or drop "
            f"{option('covariates', '')} and {option('degree', '')}"
        )
        raise NotAllowedError(Message(text, "method"))


def _models(study: Study) -> None:
    names = study.names
    modelled = study.modelled
    if study.method.needs_model:
        joint = study.plan.mode == "multivariable"
        needed = [(k, k) for k in range(len(names))]
        needed += [(a, b) for b in range(len(names)) for a in range(b) if joint]
        for a, b in needed:
            if (a, b) not in modelled:
                command = f"variogram({','.join(dict.fromkeys([names[a], names[b]]))})"
                text = f"{command}: this method needs a model; give one, or let `auto` find it"
                raise NotSetError(Message(text, "method"))
    for k, variable in enumerate(study.problem.variables):
        searched = study.method.task != "variography"
        if variable.neighbourhood.by_semivariance and searched and (k, k) not in modelled:
            text = f"{option('by_semivariance')}: {variable.name} has no model to measure by"
            raise NotAllowedError(Message(text, "by_semivariance", k))
    automatic_groups(study)


def _merges(study: Study) -> None:
    problem = study.problem
    head = option("merges")
    if problem.merges and study.plan.mode != "multivariable":
        text = f"{head}: it needs a cross variogram for every pair of variables, or no variograms"
        raise NotAllowedError(Message(text, "merges"))
    for merge in problem.merges:
        for k, function in (merge.first, merge.second):
            if function >= len(problem.variables[k].trend):
                text = (
                    f"{head}: {study.names[k]} has no base function {function}; they count from 0"
                )
                raise NotAllowedError(Message(text, "merges"))
    if problem.merges and study.method.trend == "given" and problem.known_trend:
        text = f"{head}: the coefficients are known, so there is nothing to share"
        raise NotAllowedError(Message(text, "merges"))


def _coregionalisation(study: Study) -> None:
    if study.is_joint and study.method.needs_model and not study.automatic:
        with concerning("cross model"):
            check_coregionalisation(study.problem.models, study.names, not study.options.no_check)


def _validation(study: Study) -> None:
    if study.options.folds and not study.validating and study.method.task != "variography":
        text = f"{option('folds')}: it belongs to cross validation; add {option('validate', True)}"
        raise NotAllowedError(Message(text, "folds"))
    if study.method.task == "simulation" and study.validating:
        text = f"{option('validate')}: a simulation cannot be cross validated"
        raise NotAllowedError(Message(text, "method"))


def _simulation(study: Study) -> None:
    if study.options.realisations > 1 and study.method.task != "simulation":
        text = f"{option('realisations')}: it belongs to simulation; add {option('method', 'gs')}"
        raise NotAllowedError(Message(text, "realisations"))
    marginals = study.marginals
    are_maps = any(isinstance(given, CellCovariate) for given in marginals)
    needed = 2 if are_maps and study.plan.stratified else 2 * len(study.names)
    if marginals and len(marginals) != needed:
        text = f"marginals: give {needed}, a mean and a variance each time, not {len(marginals)}"
        raise NotAllowedError(Message(text, "marginals"))
    if any(not isinstance(given, CellCovariate) and given < 0 for given in marginals[1::2]):
        raise NotAllowedError(Message("marginals: a variance is negative", "marginals"))


def _needs_of_the_method(study: Study) -> None:
    if study.method.needs_edges and not study.problem.edges:
        raise NotSetError(Message(f"edges: {study.method.name} needs polygons", "method"))
    if study.method.require is not None and study.has_targets:
        for k, alone in enumerate(study.posed.each()):
            with concerning("data", k):
                study.method.require(alone)


def _longlat(study: Study) -> None:
    problem = study.problem
    if not problem.longlat:
        return
    if study.method.needs_model and problem.support is not None:
        text = f"{option('block')}: blocks and areas cannot be kriged with longlat"
        raise NotAllowedError(Message(text, "block"))
    for (first, _), model in problem.models.items():
        for term in model.terms:
            ratios = (
                (term.anisotropy.ratio, term.anisotropy.vertical_ratio) if term.anisotropy else ()
            )
            if any(ratio < 1 for ratio in ratios):
                text = (
                    f"variogram: {term.text()} is anisotropic, and {option('longlat')} has no "
                    "plane to stretch; project the data, or leave out the angle and the ratio"
                )
                raise NotAllowedError(Message(text, "model", first))


def _sills(study: Study) -> None:
    purposes = {"simple": "simple kriging", "trend": "trend estimation"}
    purpose = purposes.get(study.method.kriging or "")
    if study.method.task == "simulation" and study.options.universal_from is None:
        purpose = "simulation by simple kriging"
    elif study.method.task == "simulation" and study.options.trend_draws != _DRAWN_BY_OLS:
        purpose = None if study.problem.known_trend else "drawing an unknown trend"
    if study.method.name == "covariogram" and study.options.fit not in (0, REML):
        purpose = "a covariogram fit"
    if purpose and (study.has_targets or study.method.task == "variography"):
        for (first, _), model in study.problem.models.items():
            with concerning("model", first):
                model.require_sill(purpose)


def _size_of_the_system(study: Study) -> None:
    """Only a radius or edges make the number of neighbours depend on the target."""
    problem = study.problem
    is_plate = study.method.name == "spline" and len(problem.axes) == 2
    if not (study.method.kriging or is_plate) or not study.has_targets or problem.edges:
        return
    from gstat_py.prediction.dense import LIMIT_THE_NEIGHBOURHOOD, require_dense_memory

    counts = []
    for variable in problem.variables:
        rules = variable.neighbourhood
        count = len(variable) if rules.maximum is None else min(len(variable), rules.maximum)
        counts.append(count if rules.radius is None else 0)
    with concerning("data", counts.index(max(counts))):
        require_dense_memory(
            sum(counts) if study.is_joint else max(counts), LIMIT_THE_NEIGHBOURHOOD
        )


def _size_of_a_fit(study: Study) -> None:
    """Generalised residuals take all observations into one system."""
    if study.method.task != "variography" or not study.options.gls_residuals:
        return
    from gstat_py.prediction.dense import require_dense_memory

    for k, variable in enumerate(study.problem.variables):
        if (k, k) in study.problem.models and variable.coefficients is None:
            count = 0 if variable.no_residual else len(variable)
            with concerning("gls_residuals"):
                require_dense_memory(count, f"leave out {option('gls_residuals', True)}")


def _size_of_reml(study: Study) -> None:
    if study.method.name not in _SAMPLING or study.options.fit != REML:
        return
    from gstat_py.variogram.reml import require_room

    for (a, b), model in study.problem.models.items():
        if a == b and not all(term.fixed_sill for term in model.terms):
            with concerning("fit"):
                require_room(len(study.problem.variables[a]), model)


def _intervals(study: Study) -> None:
    if study.method.name not in _SAMPLING and "auto" not in study.automatic.values():
        return
    from gstat_py.variogram.residuals import diagonal_of

    options = study.options.sample
    if options.width or options.intervals > MOST_INTERVALS:
        with concerning("width" if options.width else "intervals"):
            for variable in study.problem.variables:
                options.upper_bounds(diagonal_of(variable.coordinates, study.problem.longlat))


def _repeated_sites(study: Study) -> None:
    """Within a neighbourhood they may never meet, so only global kriging is refused ahead."""
    locations = study.locations
    if not study.method.kriging or not locations or study.plan.stratified or study.automatic:
        return
    if study.problem.condition_limit or study.problem.edges:
        return
    for problem in [study.posed] if study.is_joint else study.posed.each():
        variables = problem.variables
        if any(variable.neighbourhood != Neighbourhood() for variable in variables):
            continue
        if all((site_numbers(v.coordinates) == np.arange(len(v))).all() for v in variables):
            continue
        from gstat_py.prediction.points import KrigingPoints
        from gstat_py.prediction.solution import Status, singular_error

        points = KrigingPoints(problem, subtract_trend=False, may_add_constant=True)
        everything = points.everything()
        if points.repeated(everything.selection)[0]:
            target = locations.coordinates(slice(1))[0]
            raise singular_error(points, Status.REPEATED, target, everything.index[0])


def _size(study: Study) -> None:
    locations = study.locations
    if locations is None:
        return
    if study.method.task == "simulation":
        from gstat_py.analysis.simulate import require_room

        require_room(study)
    elif locations.geometry is not None:
        count = len(study.quantities)
        each = locations.geometry.size * np.dtype(locations.cell_type).itemsize
        require_memory(each * (count + _WORKING_MAPS), f"making {count} maps", "use larger cells")


RULES = (
    _means,
    _models,
    _merges,
    _validation,
    _simulation,
    _coregionalisation,
    _needs_of_the_method,
    _longlat,
    _sills,
    require_summaries,
    _size_of_the_system,
    _size_of_a_fit,
    _size_of_reml,
    _intervals,
    _size,
    _repeated_sites,
)
