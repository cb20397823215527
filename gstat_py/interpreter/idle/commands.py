"""Whole commands without effect."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import combinations

from gstat_py.data.variables import given_covariate_count
from gstat_py.errors import GstatError, quoted
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.idle.rules import (
    Finding,
    is_own,
    is_screen,
    is_simulation,
    is_variography,
    maps_variograms,
    takes_samples,
)
from gstat_py.language.job import Job
from gstat_py.language.values import parse_model

_HAS_A_TERM = re.compile(
    r"[A-Za-z]{3,}\s*\(.*\)"
)  # a bare number is a model too, but a likelier name


def _is_a_model(text: str) -> bool:
    if text.strip().lower() in ("auto", "reml"):
        return True
    if not _HAS_A_TERM.search(text) or "`" in text:
        return False
    try:
        parse_model(text)
    except GstatError:
        return False
    return True


def _variogram_files(context: Context) -> Iterator[Finding]:
    job = context.job
    for pair, command in job.variograms.items():
        head = f"variogram({job.pair_name(pair)})"
        if models := [name for name in command.files if _is_a_model(name)]:
            text = f"{quoted(models[0])} is in quotes, so it is a file name and not a model"
            yield f"{head}: {text}; leave out the quotes", command.place
            return
        if command.files and not command.has_model and not is_variography(context):
            text = f"{quoted(command.files[0])} has no effect: it names a sample variogram"
            yield f"{head}: {text}, which is no model; add a model, or auto", command.place
            return
        if len(command.files) > 1 and not (is_variography(context) and job.masks):
            text = f"{quoted(command.files[1])} has no effect but with a variogram map"
            yield f"{head}: {text}; add a mask of lags, or leave it out", command.place
            return


def _files_of_dummies(context: Context) -> Iterator[Finding]:
    for data in context.job.data.values():
        if data.dummy and data.file is not None:
            text = f"{quoted(data.file)} is not read, as its variable is a dummy"
            yield f"{text}; leave out the file, or `dummy`", data.place("dummy")
            return


def _repeated_columns(context: Context) -> Iterator[Finding]:
    job = context.job
    for data in (*job.data.values(), job.locations, job.area):
        if data is None or data.is_dummy:
            continue
        columns = {"x": data.x, "y": data.y, "z": data.z, "v": data.value}
        if data is job.locations:
            del columns["v"]  # it is only copied
        for first, second in combinations(columns, 2):
            if columns[first] and columns[first] == columns[second]:
                text = f"{first}= and {second}= name the same column; give each its own"
                yield text, data.place("value" if second == "v" else second)
                return


def _map_names(job: Job) -> list[str]:
    summaries = [summary.file for summary in job.summaries if summary.file]
    return [*job.prediction_maps.values(), *job.covariance_maps.values(), *summaries]


def _maps(context: Context) -> Iterator[Finding]:
    job = context.job
    names = _map_names(job)
    if not names or context.target_kind == "mask":
        return
    place = job.place_of_file(names[0])
    if is_variography(context) and job.method:
        cause = "the method is about variograms; leave out `method`, and give a mask"
    elif context.study.validating:
        place = job.places.get("validate")  # the option -x has none, and asks for just this
        cause = "cross validation takes the place of the mask; leave out `set xvalid`"
    elif job.locations and job.masks:
        cause = "data() takes precedence over a mask; leave out one of them"
    elif job.locations:
        cause = "results at data() go to `set output`; for a map, give a mask in place of data()"
    else:
        cause = "there is no mask; add mask: 'FILE';, which `gstat-py -e grid` can make"
    others = f" and {len(names) - 1} more" if len(names) > 1 else ""
    yield f"no maps are written ({quoted(names[0])}{others}): {cause}", place


def _variances(context: Context) -> Iterator[Finding]:
    job = context.job
    method = context.study.method
    names = [name for (a, b), name in job.covariance_maps.items() if a == b]
    if not names or context.target_kind != "mask" or method.gives[1]:
        return
    if is_simulation(context):
        cause = "a simulation gives none; use deviations(), or krige"
    elif job.method:
        cause = f"`method: {method.name};` gives none; krige, or leave out this map"
    elif any(command.files for command in job.variograms.values()):
        return  # the file that stands in place of a model has its own warning
    else:
        cause = "inverse distance weighting gives none; add a variogram model, or auto"
    yield f"{quoted(names[0])} gets no variances: {cause}", job.place_of_file(names[0])


def _covariances(context: Context) -> Iterator[Finding]:
    job = context.job
    names = [name for (a, b), name in job.covariance_maps.items() if a != b]
    if not names or context.target_kind != "mask":
        return
    if is_simulation(context) or not context.study.is_joint:
        cause = "only cokriging gives them; krige with a variogram for every pair"
        yield f"{quoted(names[0])} gets no covariances: {cause}", job.place_of_file(names[0])


def _summaries(context: Context) -> Iterator[Finding]:
    job = context.job
    columns = [summary for summary in job.summaries if summary.file is None]
    if not columns or is_screen(context):
        return
    if is_variography(context):
        cause = "on sample variograms; leave out `method`, and add data()"
    elif context.target_kind == "mask" and not (job.settings.zones or job.settings.results):
        cause = "on a mask unless it names a map; add : 'FILE' to it"
    else:
        return
    yield f"`{columns[0].command}` has no effect {cause}", columns[0].place


def _masks(context: Context) -> Iterator[Finding]:
    job = context.job
    study = context.study
    if not job.masks or study.validating or study.method.task == "lookup" or is_screen(context):
        return
    if context.target_kind == "points":
        if not _map_names(job):
            text = "the mask has no effect: data() takes precedence; leave out one of them"
            yield text, job.places.get("mask")
        return
    covariates = 0 if is_variography(context) else given_covariate_count(context.inputs.variables)
    used = max(1, covariates + study.plan.stratified)
    if surplus := job.masks[used:]:
        text = (
            f"the mask {quoted(surplus[0])} has no effect: the first gives the cells, and further "
            "ones are for X columns; leave it out, or add X="
        )
        yield text, job.place_of_file(surplus[0])


def _of_prediction(context: Context) -> Iterator[Finding]:
    if not is_variography(context) or is_screen(context):
        return
    for key, name in (("locations", "data()"), ("area",) * 2, ("blocksize",) * 2, ("edges",) * 2):
        if place := context.job.places.get(key):
            text = f"`{name}` has no effect on sample variograms; leave out `method` to predict"
            yield text, place


def _support(context: Context) -> Iterator[Finding]:
    method = context.study.method
    if is_variography(context) or method.predicts:
        return
    commands = ["blocksize"] if context.target_kind == "area" else ["blocksize", "area"]
    if not (method.searches or method.needs_edges):
        commands.append("edges")
    for command in commands:
        if place := context.job.places.get(command):
            yield f"`{command}` has no effect on `method: {method.name};`; leave it out", place


def _bounds(context: Context) -> Iterator[Finding]:
    if context.job.bounds and not takes_samples(context):
        text = "`bounds` has no effect in a job without sample variograms; leave it out"
        yield text, context.job.places.get("bounds")
    elif context.job.bounds and maps_variograms(context) and not context.study.automatic:
        text = "`bounds` has no effect on a variogram map; for a table, leave out the mask"
        yield text, context.job.places.get("bounds")


def _overruled(context: Context) -> Iterator[Finding]:
    for name, place in context.job.overruled[:1]:
        text = (
            f"the command that names {quoted(name)} has no effect: a later one for the same "
            "variable takes its place; check the names in brackets, or leave one out"
        )
        yield text, place


def _marginals(context: Context) -> Iterator[Finding]:
    if context.job.marginals and not (context.study.uses_hypercube or is_screen(context)):
        text = (
            "`marginals` has no effect but in Latin hypercube sampling; use `method: gs;` with "
            "`set lhs=1;` and `set nsim`"
        )
        yield text, context.job.places.get("marginals")


RULES = (
    _variogram_files,
    _files_of_dummies,
    _overruled,
    _repeated_columns,
    _maps,
    _variances,
    _covariances,
    _summaries,
    _masks,
    _of_prediction,
    _support,
    _bounds,
    _marginals,
)


def findings(context: Context) -> Iterator[Finding]:
    """Those about commands of the command file."""
    for rule in RULES:
        yield from ((text, place) for text, place in rule(context) if is_own(context, place))
