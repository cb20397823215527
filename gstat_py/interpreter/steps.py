"""The way of one job, from its inputs to its outputs."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, TypeAlias

from gstat_py.analysis.checks import checked
from gstat_py.analysis.quantities import IN_DATA_UNITS, Quantity
from gstat_py.analysis.results import Results
from gstat_py.analysis.run import carry_out
from gstat_py.errors import NotSetError
from gstat_py.formats.files import Files
from gstat_py.interpreter import maps, results_table, tables
from gstat_py.interpreter.checks import require_sound_job
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.environment import stream_of
from gstat_py.interpreter.idle import warn_of_idle
from gstat_py.interpreter.inputs import load
from gstat_py.interpreter.modelling import find_models
from gstat_py.interpreter.plan import decide, opens_screen
from gstat_py.interpreter.posing import study_of
from gstat_py.interpreter.report.blocks import data_report
from gstat_py.interpreter.report.listings import list_job, list_targets
from gstat_py.interpreter.report.reporter import Reporter
from gstat_py.interpreter.report.validation import validation_report
from gstat_py.interpreter.summaries import table_quantities
from gstat_py.language.job import Job
from gstat_py.language.spelling import command_spelling
from gstat_py.plots.saving import REALISATIONS_SHOWN
from gstat_py.running import Runner

# What the caller does with the results, beside the files that the job names
Use: TypeAlias = Literal["nothing", "draws", "returns"]


def prepare(
    job: Job, files: Files, reporter: Reporter, runner: Runner, use: Use = "nothing"
) -> Context:
    """Load, decide, report and check."""
    stream = stream_of(job.settings.seed, reporter.warn)
    inputs = load(job, files, stream)
    plan, target_kind = decide(job, inputs)
    is_empty = not (job.names or job.has_locations or plan.method.needs_edges)
    if not is_empty:
        require_sound_job(job, inputs, plan, target_kind)
    study = study_of(job, inputs, plan, target_kind, runner, stream)
    context = Context(job, inputs, target_kind, study, files, reporter)
    if is_empty:
        return context
    reporter.say("\n".join([*data_report(job, inputs), f"[{plan.title}]"]))
    context = replace(context, study=checked(study.wanting(_quantities(context, use))))
    warn_of_idle(context)
    context.warn(context.study.messages)
    list_job(context)
    return context


def _quantities(context: Context, use: Use) -> list[Quantity]:
    study = context.study
    quantities = []
    on_mask = context.target_kind == "mask"
    if not on_mask or (context.job.settings.results is not None and study.zones is None):
        quantities += table_quantities(context.job, study)
    if on_mask:
        quantities += maps.quantities_of_maps(context)
    if use == "draws":
        quantities += _only_for_the_picture(context, quantities)
    elif use == "returns" and not any(quantity.kind == "simulation" for quantity in quantities):
        quantities += study.standard_quantities()
    return quantities


def _only_for_the_picture(context: Context, kept: list[Quantity]) -> list[Quantity]:
    """The first realisations of each series of maps; with no summary, what the method gives."""
    study = context.study
    named = [one.quantity for one in maps.named_maps(context.job)]
    named = named if context.target_kind == "mask" else []
    first_few = range(study.options.realisations)[:REALISATIONS_SHOWN]
    wanted = [replace(q, parameter=first_few) for q in named if q.kind == "realisation"]
    is_summarised = study.zones is not None or any(q.kind in IN_DATA_UNITS for q in kept + wanted)
    for quantity in study.standard_quantities(REALISATIONS_SHOWN):
        if not is_summarised or Quantity("prediction", quantity.variables) in named:
            wanted.append(quantity)
    held = {(quantity.kind, quantity.variables) for quantity in kept}
    return [quantity for quantity in wanted if (quantity.kind, quantity.variables) not in held]


def claim_outputs(context: Context, use: Use) -> None:
    """Check every output, so that none is refused after the long computation."""
    job = context.job
    if job.settings.plot_file is not None and not opens_screen(context.study.plan):
        context.claim(job.settings.plot_file, "the plot file")
    if context.study.method.task == "variography":
        from gstat_py.interpreter import variography

        variography.claim_outputs(context)
    elif context.target_kind == "mask":
        maps.claim_maps(context)
        if context.study.zones is not None:
            _claim_table(context, use)
        elif job.settings.results is not None:
            results_table.claim_table(context)
        elif use == "nothing" and not maps.named_maps(job):
            context.reporter.warn(
                "no output map is named, so nothing is computed; add "
                f"predictions({job.names[0]}): 'FILE';"
            )
    elif context.target_kind != "nowhere":
        _claim_table(context, use)


def _claim_table(context: Context, use: Use) -> None:
    job = context.job
    results_table.claim_table(context)
    if job.settings.output is not None:
        context.claim(job.settings.output, "the table of results")
    elif job.settings.results is None and not context.study.validating and use == "nothing":
        where = "at points" if context.study.zones is None else "for zones"
        raise NotSetError(
            f"output: results {where} need a file; add `set output = 'results.txt';` or "
            "`set results = 'results.csv';`, or use `-o -` to see them",
            job.places.get("locations") or job.places.get("area") or job.places.get("zones"),
        )


def compute(context: Context) -> Results:
    """Have the study carried out, and write what the job names."""
    automatic = list(context.study.automatic)
    tables.write_normal_scores(context)
    context = find_models(context)
    if context.study.method.task == "variography":
        from gstat_py.interpreter import variography

        return variography.model_variograms(context, settled=automatic)
    if not context.study.has_targets:
        context.reporter.warn(
            "there are no locations, so nothing is computed; add a mask, data() or `set xvalid=1;`"
        )
        return Results.of(context.study)
    if context.job.settings.plot_file is not None:
        context.files.write(context.job.settings.plot_file, [])
    return _compute_maps(context) if context.target_kind == "mask" else _compute_table(context)


def _compute_maps(context: Context) -> Results:
    study = context.study
    if not (study.quantities or study.zone_quantities or maps.named_maps(context.job)):
        return Results.of(context.study)
    _announce(context)
    results = carry_out(context.study, maps.realisation_writers(context))
    _report(context, results)
    maps.write_maps(context, results)
    tables.write_zones(context, results)
    results_table.write_table(context, results)
    return results


def _compute_table(context: Context) -> Results:
    _announce(context)
    results = carry_out(context.study)
    _report(context, results)
    tables.write_results(context, results)
    results_table.write_table(context, results)
    if results.validation is not None:
        lines = validation_report(results.validation, results.action, context.job.settings.missing)
        context.reporter.say("\n".join(lines))
    return results


def _report(context: Context, results: Results) -> None:
    context.warn(results.messages)
    for note in results.notes:
        context.reporter.say(note.spelt(command_spelling))


def _announce(context: Context) -> None:
    """What the report says before the long computation."""
    study = context.study
    if study.method.task == "simulation":
        context.reporter.say(f"seed: {study.stream.seed}")
    elif study.options.folds:
        context.reporter.say(f"{study.options.folds} folds, seed {study.stream.seed}")
    elif study.method.task == "prediction":
        list_targets(context)
