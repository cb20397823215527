"""The way of one job, from its inputs to its outputs."""

from __future__ import annotations

from collections.abc import Callable

from gstat_py.errors import located
from gstat_py.formats.files import Files
from gstat_py.interpreter import outputs, variography
from gstat_py.interpreter.automatic import find_models
from gstat_py.interpreter.checks import check
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.inputs import load
from gstat_py.interpreter.listings import list_job
from gstat_py.interpreter.plan import SIMULATION, VARIOGRAPHY, decide
from gstat_py.interpreter.report import data_report
from gstat_py.interpreter.reporter import Reporter
from gstat_py.interpreter.results import Results
from gstat_py.language.job import Job
from gstat_py.language.options import Data
from gstat_py.models.coregionalisation import check_coregionalisation
from gstat_py.running import Runner
from gstat_py.simulation.stream import Stream


def prepare(job: Job, files: Files, reporter: Reporter, runner: Runner, keep: int = 0) -> Context:
    """Load, decide, check and report."""
    stream = Stream.from_environment(job.settings.seed, reporter.warn)
    inputs = load(job, files, stream)
    plan = decide(job, inputs)
    results = Results(
        plan.title,
        plan.method,
        {variable.name: variable for variable in inputs.variables},
        {name: _label(name, job.data[k]) for k, name in enumerate(job.names)},
        inputs.axes,
        plan.mode == "stratified",
        seed=stream.seed,
    )
    context = Context(job, inputs, plan, files, reporter, runner, stream, results, keep)
    if job.names or job.has_locations or plan.method == "point-in-polygon":
        check(job, inputs, plan)
        reporter.say("\n".join([*data_report(job, inputs), f"[{plan.title}]"]))
        _check_models(context)
        list_job(context)
    return context


def _label(name: str, data: Data) -> str:
    """A map of logarithms should say so, unless its name does."""
    says_so = name.lower().startswith(("ln", "log"))
    return f"log({name})" if data.log and not says_so else name


def _check_models(context: Context) -> None:
    job = context.job
    complete = all(command.model is not None for command in job.variograms.values())
    if context.plan.mode == "multivariable" and context.plan.uses_models and complete:
        with located(job.variograms[0, 1].place):
            for warning in check_coregionalisation(
                job.models, job.names, not job.settings.no_check
            ):
                context.reporter.warn(warning)


def claim_outputs(context: Context) -> None:
    """Check every output, so that none is refused after the long computation."""
    plan, plot_file = context.plan, context.job.settings.plot_file
    if plot_file is not None and plan.method != "ui":
        context.claim(plot_file, "the plot file")
    if plan.method in VARIOGRAPHY:
        variography.claim_outputs(context)
    elif plan.where == "mask" and plan.method in SIMULATION:
        from gstat_py.interpreter.simulate import simulated_maps

        for key, _, name, given in simulated_maps(context):
            outputs.claim_map(context, name, outputs.map_purpose(context, key), given)
    elif plan.where == "mask":
        for key, name in outputs.named_maps(context).items():
            outputs.claim_map(context, name, outputs.map_purpose(context, key))
    elif plan.where != "nowhere":
        outputs.claim_table(context)


def compute(context: Context) -> None:
    """Carry out the plan."""
    plan, plot_file = context.plan, context.job.settings.plot_file
    automatic = [pair for pair, command in context.job.variograms.items() if command.automatic]
    outputs.write_normal_scores(context)
    find_models(context)
    if plan.method in VARIOGRAPHY:
        variography.model_variograms(context, settled=automatic)
    elif plan.where == "nowhere":
        context.reporter.warn(
            "there are no locations, so nothing is computed; add a mask, data() or `set xvalid=1;`"
        )
    else:
        if plot_file is not None:
            context.files.write(plot_file, [])
        _step(context)(context)
    context.results.models = {
        context.names(pair): model for pair, model in context.job.models.items()
    }


def _step(context: Context) -> Callable[[Context], None]:
    """Imported here, so that a prediction does not wait for the modules of simulation."""
    method, where = context.plan.method, context.plan.where
    if method in SIMULATION:
        from gstat_py.interpreter import simulate

        return simulate.simulate_on_mask if where == "mask" else simulate.simulate_at_points
    from gstat_py.interpreter import predict

    if method == "map":
        return predict.read_masks_at_points
    if where == "observations":
        return predict.validate
    return predict.predict_on_mask if where == "mask" else predict.predict_at_points
