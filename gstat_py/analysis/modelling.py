"""Models that are found from the data alone."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gstat_py.analysis.plan import Pair
from gstat_py.analysis.study import Study
from gstat_py.data.transforms import AutomaticBoxCox, unscaled
from gstat_py.errors import NotAllowedError, concerning
from gstat_py.messages import Message, option
from gstat_py.models.model import Model
from gstat_py.variogram.fit import Fit
from gstat_py.variogram.table import SampleVariogram


def with_models(study: Study, structure: Model | None = None) -> Study:
    """The study with a model for each automatic pair; with the terms of `structure`, if given."""
    for numbers in automatic_groups(study):
        with concerning("model", numbers[0]):
            if study.automatic[numbers[0], numbers[0]] == "reml":
                study = _with_likelihood(study, numbers[0])
            else:
                study = _with_group(study, numbers, structure)
    return study


def automatic_groups(study: Study) -> list[list[int]]:
    """The variables whose automatic models must be legal together."""
    count = len(study.names)
    automatic = list(study.automatic)
    cokriging = study.plan.mode == "multivariable" and study.method.needs_model
    _require_sound_likelihoods(study, cokriging)
    if automatic and len(automatic) == count * (count + 1) // 2:
        return [list(range(count))]
    if automatic and (cokriging or any(a != b for a, b in automatic)):
        text = "auto: direct and cross variograms are fitted together; write auto for all of them"
        raise NotAllowedError(Message(text, "model", automatic[0][0]))
    return [[a] for a, _ in sorted(automatic)]


def _require_sound_likelihoods(study: Study, cokriging: bool) -> None:
    """`reml` takes one variable at a time, and nothing else can choose a power."""
    crossed = any(a != b for a, b in study.automatic)
    for (a, _), way in study.automatic.items():
        if way == "reml" and (cokriging or crossed):
            text = (
                "reml: it fits one variable at a time, so it cannot serve cokriging; write auto "
                "for all direct and cross variograms"
            )
            raise NotAllowedError(Message(text, "model", a))
    for k, variable in enumerate(study.problem.variables):
        is_open = isinstance(unscaled(variable.transform), AutomaticBoxCox)
        if is_open and study.automatic.get((k, k)) != "reml":
            text = (
                f"{option('boxcox', 'auto')}: the power is chosen with the model, by `reml`; make "
                f"that the model of {variable.name}, or give the power, as in "
                f"{option('boxcox', '0.5')}"
            )
            raise NotAllowedError(Message(text, "boxcox", k))


def _with_likelihood(study: Study, number: int) -> Study:
    from gstat_py.analysis.likelihood import fit_likelihood, with_transform

    fit = fit_likelihood(study.posed.only(number), study.runner)
    variables = list(study.problem.variables)
    variables[number] = with_transform(variables[number], fit.transform)
    pair = (number, number)
    models = {**study.problem.models, pair: fit.model}
    return replace(
        study,
        problem=replace(study.problem, variables=tuple(variables), models=models),
        automatic={other: way for other, way in study.automatic.items() if other != pair},
        by_likelihood=(*study.by_likelihood, number),
    ).warned(Message(text, "model", number) for text in fit.warnings)


def _with_group(study: Study, numbers: list[int], structure: Model | None) -> Study:
    from gstat_py.analysis.variography import residuals, sample_of
    from gstat_py.variogram.automatic import Coregionalisation, automatic_models, fit_together

    names = [study.names[k] for k in numbers]
    pairs: dict[Pair, Pair] = {  # from the positions within the group to those in the study
        (i, j): (a, b) for j, b in enumerate(numbers) for i, a in enumerate(numbers[: j + 1])
    }
    if any(pair in study.samples for pair in pairs.values()):
        tables = {key: sample_of(study, pair) for key, pair in pairs.items()}
        fitted = Coregionalisation(fit_together(tables, names, structure), tables)
    else:
        data = [residuals(study, k) for k in numbers]
        fitted = automatic_models(data, names, study.options.sample, study.runner, structure)
    models = {pair: fitted.models[key] for key, pair in pairs.items()}
    samples = {pair: fitted.samples[key] for key, pair in pairs.items()}
    return replace(
        study,
        problem=replace(study.problem, models={**study.problem.models, **models}),
        samples={**study.samples, **samples},
        automatic={pair: way for pair, way in study.automatic.items() if pair not in models},
    ).warned(Message(text, "model", numbers[0]) for text in fitted.warnings)


def automatic_fit(sample: SampleVariogram) -> Fit:
    """What `auto` finds for the data of a semivariogram; if that was edited, for the table."""
    from gstat_py.analysis.variography import SampleOrigin
    from gstat_py.variogram.automatic import fit_together

    origin = sample.origin
    if not (isinstance(origin, SampleOrigin) and np.array_equal(origin.values, sample.values)):
        return Fit(fit_together({(0, 0): sample}, ["the variable"])[0, 0])
    study = with_models(replace(origin.study, automatic={(0, 0): "auto"}, messages=()))
    return Fit(study.problem.models[0, 0], "; ".join(message.text for message in study.messages))
