"""Settings without effect. One that has its default value is never mentioned.

`debug`, `logfile`, `mv`, `secure` and `zero` have no rule: client programs set them in every job.
"""

from __future__ import annotations

from collections.abc import Iterator

from gstat_py.interpreter.context import Context
from gstat_py.interpreter.idle.rules import (
    Finding,
    Idle,
    is_own,
    is_screen,
    is_simulation,
    is_variography,
    maps_variograms,
    takes_samples,
    without_effect,
)
from gstat_py.language.options import Settings, options_of

_ALL_DIRECTIONS = 90  # a tolerance of this many degrees leaves out no pair
_OPTIONS = {row.field: row for row in options_of(Settings)}


def _writes_maps_only(context: Context) -> bool:
    settings = context.job.settings
    return context.target_kind == "mask" and not (settings.zones or settings.results)


def _names_all_samples(context: Context) -> bool:
    count = len(context.job.names)
    named = sum(bool(command.files) for command in context.job.variograms.values())
    return is_variography(context) and named == count * (count + 1) // 2


def _may_fit(context: Context) -> bool:
    return is_variography(context) or context.study.method.name == "lsem"


def _fits(context: Context) -> bool:
    asked = context.job.settings.fit or context.study.method.name == "lsem"
    return is_screen(context) or bool(asked and _may_fit(context) and context.job.models)


def _is_random(context: Context) -> bool:
    job = context.job
    tables = [*job.data.values(), job.locations, job.area]
    thinned = any(data is not None and data.probability < 1 for data in tables)
    return is_simulation(context) or thinned or bool(job.settings.folds or context.study.automatic)


def _plots_weights(context: Context) -> bool:
    return context.study.method.kriging == "universal" and bool(context.job.settings.plot_file)


def _plots_variogram(context: Context) -> bool:
    return is_screen(context) or (is_variography(context) and bool(context.job.settings.plot_file))


def _solves_systems(context: Context) -> bool:
    return context.study.method.needs_model or context.study.method.uses_trend


def _cuts_neighbourhoods(context: Context) -> bool:
    limited = any(d.maximum or d.per_sector or d.force for d in context.job.data.values())
    return limited and context.study.method.searches


def _is_indicator_method(context: Context) -> bool:
    return context.study.method.interpolates or context.study.method.indicators


# A setting is named by the first rule that applies to it.
RULES = (
    Idle(
        " ".join(row.field for row in _OPTIONS.values() if not row.help),
        lambda context: True,
        "in gstat-py; leave it out",
    ),
    # Outputs
    Idle(
        "output results",
        is_screen,
        "without locations or a method; add data(), `set xvalid=1;` or `method: semivariogram;`",
    ),
    Idle(
        "output number_format",
        _writes_maps_only,
        "on a mask, where results are maps; for a table, give the locations with data()",
    ),
    Idle(
        "output number_format cutoff fraction width intervals azimuth dip horizontal_tolerance "
        "vertical_tolerance zero_distance",
        lambda context: maps_variograms(context) and not context.study.automatic,
        "on a variogram map, whose lags are the cells of the mask; for a table, leave out the mask",
    ),
    Idle(
        "zones",
        lambda context: context.study.zones is None and not is_screen(context),
        "but in a simulation on a mask; leave it out",
    ),
    Idle("results", is_variography, "on sample variograms; name their file with `set output`"),
    Idle("output", _names_all_samples, "here: each variogram names its own file; leave it out"),
    Idle(
        "plot_file",
        lambda context: not (_plots_weights(context) or _plots_variogram(context)),
        "here: it shows variograms, or weights of ordinary or universal kriging; use --plot",
    ),
    Idle(
        "numbers dots",
        lambda context: not _plots_variogram(context),
        "without a plot of a variogram; add `method: semivariogram;` and `set plotfile`",
    ),
    Idle(
        "terminal",
        lambda context: not (_plots_weights(context) or _plots_variogram(context)),
        "without a script for gnuplot; add `set plotfile`",
    ),
    Idle(
        "plot_weights",
        lambda context: not (is_screen(context) or _plots_weights(context)),
        "without a plot of kriging weights; add `set plotfile`",
    ),
    # Sample variograms and fits
    Idle(
        "fit",
        lambda context: not _may_fit(context) and not context.study.automatic,
        "in a prediction or simulation, which takes a model as it is written; fit it first with "
        "`method: semivariogram;`, or write auto in its place",
    ),
    Idle(
        "fit",
        lambda context: not (is_screen(context) or (_may_fit(context) and context.job.models)),
        "without a model to start from, and auto and reml fit in their own way; give a model, or "
        "leave it out",
    ),
    Idle(
        "fit_limit iterations",
        lambda context: not _fits(context),
        "but on the fit of a given model; add `method: semivariogram;` and `set fit=7;`",
    ),
    Idle(
        "cutoff fraction width intervals azimuth dip horizontal_tolerance vertical_tolerance "
        "symmetric cressie gls_residuals zero_distance",
        lambda context: not takes_samples(context),
        "in a job without sample variograms; a neighbourhood is limited by radius=, and a "
        "direction goes into the model, as in Sph(900, 45, 0.5)",
    ),
    Idle(
        "cutoff fraction width intervals",
        lambda context: context.job.bounds,
        "beside `bounds`, which gives the intervals; leave one out",
    ),
    Idle("fraction", lambda context: context.job.settings.cutoff, "beside cutoff; leave one out"),
    Idle(
        "intervals",
        lambda context: context.job.settings.width is not None,
        "beside width; leave one out",
    ),
    Idle(
        "azimuth",
        lambda context: context.job.settings.horizontal_tolerance >= _ALL_DIRECTIONS,
        "without a tolerance below 90, so all directions count; add `set tol_hor=22.5;`",
    ),
    Idle(
        "dip",
        lambda context: context.job.settings.vertical_tolerance >= _ALL_DIRECTIONS,
        "without a tolerance below 90, so all directions count; add `set tol_ver=22.5;`",
    ),
    Idle(
        "vertical_tolerance",
        lambda context: 2 not in context.inputs.axes and not context.job.settings.dip,
        "on data without z; for a direction in the plane, use `set tol_hor`",
    ),
    Idle(
        "gls_residuals",
        lambda context: context.study.automatic and not (context.job.models or is_screen(context)),
        "on auto and reml; give a model to start from, or leave it out",
    ),
    Idle(
        "cressie",
        lambda context: context.study.method.name == "covariogram",
        "on covariograms; use `method: semivariogram;`",
    ),
    Idle(
        "symmetric",
        lambda context: len(context.job.names) == 1,
        "with one variable: it is for cross variograms; leave it out",
    ),
    # Prediction
    Idle(
        "validate",
        lambda context: is_variography(context) and not is_screen(context),
        "on sample variograms; leave out `method` to cross validate",
    ),
    Idle(
        "power block_nodes map_height condition_limit ties split order quantile folds",
        lambda context: is_variography(context) and not is_screen(context),
        "on sample variograms; leave out `method`, and add a mask or data(), to predict",
    ),
    Idle(
        "power",
        lambda context: not is_screen(context) and context.study.method.name != "id",
        "but in inverse distance weighting; add `method: id;`, or leave it out",
    ),
    Idle(
        "block_nodes",
        lambda context: not is_screen(context) and context.job.block is None,
        "without a block; add `blocksize`",
    ),
    Idle(
        "map_height",
        lambda context: (
            not is_screen(context) and not (context.job.masks and 2 in context.inputs.axes)
        ),
        "but on a mask, for data with z; give z=, or leave it out",
    ),
    Idle(
        "condition_limit",
        lambda context: not (is_screen(context) or _solves_systems(context)),
        "but in kriging, simulation and least squares; leave it out",
    ),
    Idle(
        "ties split",
        lambda context: not (is_screen(context) or _cuts_neighbourhoods(context)),
        "unless a neighbourhood keeps only the nearest points; add max=",
    ),
    Idle(
        "split",
        lambda context: context.job.settings.ties != "gstat",
        "unless ties are broken as in gstat; add `set ties='gstat';`",
    ),
    Idle(
        "no_check",
        lambda context: not is_variography(context) and not context.study.is_joint,
        "without cross variograms; leave it out",
    ),
    Idle(
        "order",
        lambda context: not (is_screen(context) or _is_indicator_method(context)),
        "but in kriging and indicator simulation; for the order of a trend, use d=",
    ),
    Idle(
        "quantile",
        lambda context: not is_screen(context) and context.study.method.name != "med",
        "without `method: med;`; for a quantile of the prediction, write quantiles(a, 0.9)",
    ),
    # Simulation
    Idle(
        "batch random_path universal_from trend_draws hypercube",
        lambda context: not (is_screen(context) or is_simulation(context)),
        "but in a simulation; add `method: gs;`",
    ),
    Idle(
        "seed",
        lambda context: not (is_screen(context) or _is_random(context)),
        "here: nothing in this job is random; to simulate, add `method: gs;`",
    ),
    Idle(
        "hypercube",
        lambda context: is_simulation(context) and not context.study.uses_hypercube,
        "but on several Gaussian realisations; use `method: gs;` and `set nsim`",
    ),
    Idle(
        "trend_draws",
        lambda context: is_simulation(context) and context.study.problem.known_trend,
        "where the trend is known; leave it out, or sk_mean and b",
    ),
)


def findings(context: Context) -> Iterator[Finding]:
    """One for each rule that applies to any setting of the command file."""
    job = context.job
    given = [
        field
        for field, row in _OPTIONS.items()
        if getattr(job.settings, field) != row.default and is_own(context, job.places.get(field))
    ]
    for rule in RULES:
        idle = [field for field in given if field in rule.fields.split()]
        if idle and rule.when(context):
            given = [field for field in given if field not in idle]
            names = [_name(field) for field in idle]
            yield without_effect(names, rule.reason), job.places[idle[0]]


def _name(field: str) -> str:
    return f"`set {_OPTIONS[field].name}`"
