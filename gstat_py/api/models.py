"""Models as callers give them: values, texts or fits, for one variable or by pairs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

from gstat_py.analysis.plan import Pair
from gstat_py.analysis.study import Study
from gstat_py.data.preparation import retransformed
from gstat_py.data.transforms import AutomaticBoxCox, BoxCox, Transform, unscaled
from gstat_py.data.variables import Variable
from gstat_py.errors import NotAllowedError, NotSetError
from gstat_py.formats.projection import needs_projection, system_name
from gstat_py.language.values import parse_model
from gstat_py.messages import Message
from gstat_py.models.model import Model
from gstat_py.variogram.fit import Fit

ModelLike: TypeAlias = Model | Fit | str
ModelsLike: TypeAlias = ModelLike | Mapping[tuple[int, int], ModelLike]
_AUTOMATIC = ("auto", "reml")


def model_of(model: ModelLike) -> Model:
    """The model itself, that of a fit, or the one that a text describes."""
    if isinstance(model, Fit):
        return model.model
    if not isinstance(model, Model | str):
        raise NotAllowedError(
            "model: give a Model, a Fit, or a text such as '0.1 Nug(0) + 1 Sph(900)'"
        )
    return parse_model(model) if isinstance(model, str) else model


def models_by_pair(model: ModelsLike | None, count: int) -> dict[Pair, ModelLike]:
    """One for each variable, and for every pair or none."""
    if model is None:
        return {}
    pairs = [(a, b) for a in range(count) for b in range(a, count)]
    own = [(k, k) for k in range(count)]
    if isinstance(model, str) and model in _AUTOMATIC:
        return dict.fromkeys(pairs, model)
    given = model if isinstance(model, Mapping) else {(0, 0): model}
    known = {key: pair for pair in pairs for key in (pair, pair[::-1])}
    models = {known[key]: one for key, one in given.items() if key in known}
    if set(models) not in (set(pairs), set(own)) or not all(key in known for key in given):
        raise NotSetError(f"models: give one for each of the pairs {pairs}, or for each variable")
    return models


def with_given_models(study: Study, models: Mapping[Pair, ModelLike]) -> Study:
    """The study with these models, and with the transforms that come with its fits."""
    variables = list(study.problem.variables)
    automatic = {}
    fixed = {}
    for (a, b), given in models.items():
        if isinstance(given, str) and given in _AUTOMATIC:
            automatic[a, b] = given
        elif isinstance(given, Fit) and (remark := _other_system(given, variables[a])):
            automatic[a, b] = "reml"
            study = study.warned([Message(remark, "model", a)])
        else:
            fixed[a, b] = model_of(given)
            if isinstance(given, Fit) and a == b:
                variables[a] = _under_transform_of(given, variables[a])
    problem = replace(study.problem, variables=tuple(variables), models=fixed)
    return replace(study, problem=problem, automatic=automatic)


def system_of(variable: Variable) -> str | None:
    """The coordinate system that it has in its study."""
    return None if variable.records is None else variable.records.crs


def _is_by_likelihood(fit: Fit) -> bool:
    from gstat_py.analysis.likelihood import LikelihoodFit

    return isinstance(fit, LikelihoodFit)


def _other_system(fit: Fit, variable: Variable) -> str:
    """The warning for a fit that must be made again, as its ranges are in other units."""
    crs = system_of(variable)
    if fit.crs is None or crs is None or not needs_projection(fit.crs, crs):
        return ""
    cause = f"it was fitted in {system_name(fit.crs)}, and the targets are in {system_name(crs)}"
    remedy = "project the data with `to_crs` before the fit"
    if not _is_by_likelihood(fit):
        raise NotAllowedError(f"model: {cause}, where its ranges do not hold; {remedy}")
    return f"model: {cause}, so it is fitted again there; {remedy}, or give 'reml' as the model"


def _under_transform_of(fit: Fit, variable: Variable) -> Variable:
    own = unscaled(variable.transform)
    fitted = fit.transform
    if fitted is None or fitted == own:
        return variable
    is_open = isinstance(own, AutomaticBoxCox)
    brings_it = is_open or (own == Transform() and _is_by_likelihood(fit))
    if brings_it and (isinstance(fitted, BoxCox) or fitted == Transform()):
        return retransformed(variable, fitted)
    name = variable.name
    if Transform() not in (own, fitted) and own.label(name) != fitted.label(name):
        raise NotAllowedError(
            f"model: it was fitted to {fitted.label(name)}, and the data are {own.label(name)}; "
            "give them the same transform"
        )
    return variable
