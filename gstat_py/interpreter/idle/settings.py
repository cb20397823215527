"""Settings without effect. One that has its default value is never mentioned.

`debug`, `logfile`, `mv`, `secure`, `seed` and `zero` have no rule: client programs and templates
set them in every job.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from gstat_py.analysis.checks.idle import (
    NO_SAMPLES,
    OF_SETTINGS,
    SAMPLE_FIELDS,
    Idle,
    idle_among,
    without_effect,
)
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.idle.rules import (
    Finding,
    is_own,
    is_screen,
    is_variography,
    maps_variograms,
    takes_samples,
)
from gstat_py.language.options import Settings, options_of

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


def _plots_weights(context: Context) -> bool:
    return context.study.method.kriging == "universal" and bool(context.job.settings.plot_file)


def _plots_variogram(context: Context) -> bool:
    return is_screen(context) or (is_variography(context) and bool(context.job.settings.plot_file))


def _of_study(when: Callable[..., object]) -> Callable[[Context], object]:
    return lambda context: when(context.study)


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
    Idle(SAMPLE_FIELDS, lambda context: not takes_samples(context), NO_SAMPLES),
    Idle(
        "gls_residuals",
        lambda context: context.study.automatic and not (context.job.models or is_screen(context)),
        "on auto and reml; give a model to start from, or leave it out",
    ),
    # Prediction
    Idle(
        "validate",
        lambda context: is_variography(context) and not is_screen(context),
        "on sample variograms; leave out `method` to cross validate",
    ),
    *(replace(rule, when=_of_study(rule.when)) for rule in OF_SETTINGS),
)


def findings(context: Context) -> Iterator[Finding]:
    """One for each rule that applies to any setting of the command file."""
    job = context.job
    given = [
        field
        for field, row in _OPTIONS.items()
        if getattr(job.settings, field) != row.default and is_own(context, job.places.get(field))
    ]
    for idle, reason in idle_among(given, RULES, context):
        yield without_effect([_name(field) for field in idle], reason), job.places[idle[0]]


def _name(field: str) -> str:
    return f"`set {_OPTIONS[field].name}`"
