"""A job's settings, as the options of sample variograms and fits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from gstat_py.errors import located
from gstat_py.formats.variograms import read_variogram, variogram_text
from gstat_py.interpreter.context import Context
from gstat_py.language.job import Job, Variogram
from gstat_py.language.options import Settings
from gstat_py.language.writer import data_command
from gstat_py.models.model import Model
from gstat_py.plots.gnuplot import Style, variogram_script
from gstat_py.variogram.fit import Fit, Weights, fit_model
from gstat_py.variogram.reml import fit_reml
from gstat_py.variogram.residuals import Residuals, residuals_of
from gstat_py.variogram.sample import sample_variogram
from gstat_py.variogram.table import Direction, SampleOptions, SampleVariogram

Pair = tuple[int, int]
REML = 5
_WEIGHTS: dict[int, Weights] = {
    1: "pairs", 2: "pairs/model", 3: "pairs", 4: "pairs/model", 6: "none", 7: "pairs/distance",
}  # fmt: skip


def sample_options(job: Job, covariogram: bool) -> SampleOptions:
    """Those of the job's settings."""
    s = job.settings
    direction = Direction(
        s.azimuth, s.dip, s.horizontal_tolerance, s.vertical_tolerance, bool(s.symmetric)
    )
    return SampleOptions(
        covariogram,
        s.cutoff,
        s.width,
        job.bounds,
        s.fraction,
        s.intervals,
        direction,
        bool(s.cressie),
        s.zero_distance,
    )


def fitter(settings: Settings, model: Model) -> Callable[[SampleVariogram], Fit]:
    """The least squares fit that the settings ask for, starting from `model`."""
    weights = _WEIGHTS[settings.fit]
    return partial(
        fit_model,
        model=model,
        weights=weights,
        iterations=settings.iterations,
        limit=settings.fit_limit,
    )


def residuals(context: Context, number: int) -> Residuals:
    """What the sample variograms of a variable are taken of."""
    job, data = context.job, context.job.data[number]
    awaits_model = job.variograms.get((number, number), Variogram()).automatic
    generalised = job.settings.gls_residuals and not awaits_model
    with located(data.place()):
        problem = context.problem().only(number)
        return residuals_of(
            problem,
            "none" if data.no_residual else "gls" if generalised else "ols",
            data.basis_limit,
        )


def ends(context: Context, pair: Pair) -> tuple[Residuals, Residuals | None]:
    """The residuals of the first variable and, for a cross kind, of the second."""
    return residuals(context, pair[0]), None if pair[0] == pair[1] else residuals(context, pair[1])


def is_read(job: Job, pair: Pair) -> bool:
    """Whether a sample variogram comes from its file, as there are no data to compute it from."""
    return any(job.data[k].is_dummy for k in pair)


def file_of(job: Job, pair: Pair) -> str | None:
    """The file in a `variogram` command."""
    return next(iter(job.variograms.get(pair, Variogram()).files), None)


def sample_of(context: Context, pair: Pair, covariogram: bool) -> SampleVariogram:
    """The sample variogram of a pair, computed or read."""
    options, name = sample_options(context.job, covariogram), file_of(context.job, pair)
    if name is not None and is_read(context.job, pair):
        kinds = (
            ("covariogram", "cross covariogram")
            if covariogram
            else ("semivariogram", "cross variogram")
        )
        with located(context.job.place_of_file(name)):
            return read_variogram(
                context.files.read_text(name), name, kinds[pair[0] != pair[1]], options.direction
            )
    return sample_variogram(*ends(context, pair), options, context.runner)


def fit_of(context: Context, pair: Pair, sample: SampleVariogram) -> Fit:
    """The pair's model, fitted as `fit` says."""
    job, model = context.job, context.job.models[pair]
    with located(job.variograms[pair].place):
        if job.settings.fit != REML:
            return fitter(job.settings, model)(sample)
        if pair[0] != pair[1] or is_read(job, pair):
            return Fit(
                model, "error during variogram fit: REML needs the data of one variable; use fit=1"
            )
        data = residuals_of(context.problem().only(pair[0]), "none")
        return fit_reml(data, model, job.settings.iterations, job.settings.fit_limit)


def sample_text(context: Context, pair: Pair, sample: SampleVariogram) -> Iterator[str]:
    """The file of a sample variogram."""
    job, numbers = context.job, sorted(set(pair))
    commands = " ".join(
        data_command(f"data({job.names[k]})", job.data[k], strict=False) for k in numbers
    )
    return variogram_text(sample, commands, [context.inputs.variables[k].values for k in numbers])


def plot_style(settings: Settings) -> Style:
    """How the settings want a variogram drawn."""
    return Style(bool(settings.numbers), settings.dots, settings.terminal, settings.real)


def sample_script(
    context: Context, pair: Pair, sample: SampleVariogram, file: str | None
) -> Iterator[str]:
    """A gnuplot script of the estimates, which are in `file` if that is given, and the model."""
    job = context.job
    title = job.pair_name(pair).replace(",", " x ")
    return variogram_script(sample, job.models.get(pair), title, file, plot_style(job.settings))
