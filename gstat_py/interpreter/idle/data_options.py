"""Options of `data` and `area` without effect."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from gstat_py.analysis.checks.idle import OF_NEIGHBOURHOODS, Idle, without_effect
from gstat_py.errors import Place
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.idle.rules import (
    Finding,
    is_own,
    is_screen,
    is_variography,
    takes_samples,
)
from gstat_py.language.options import DataCommand, options_of

_OPTIONS = {row.field: row for row in options_of(DataCommand)}
_NEIGHBOURHOOD = "radius maximum minimum force per_sector square by_semivariance"
_TREND = "terms degree drifts factors factor_maps"
_TRANSFORMS = "log boxcox shift lowest highest threshold category scores_file standard"


def _is_validated(context: Context, data: DataCommand) -> bool:
    return context.study.validating and data is context.job.data[0]


def _ignores_trend(context: Context, data: DataCommand) -> bool:
    return context.study.method.trend == "ignored" and not takes_samples(context)


def _ignores_mean(context: Context, data: DataCommand) -> bool:
    return context.study.method.trend != "given" and not is_variography(context)


def _copies_records(context: Context, data: DataCommand) -> bool:
    return _is_validated(context, data) or context.target_kind == "records"


def _has_classes(data: DataCommand) -> bool:
    return bool(data.factors or data.factor_maps)


def _transforms_back(context: Context) -> bool:
    job = context.job
    return bool(job.summaries or job.settings.zones or job.settings.validate or is_screen(context))


def _is_map(context: Context, data: DataCommand) -> bool:
    inputs = context.inputs
    tables = [t for t in (*inputs.records, inputs.locations, inputs.area) if t is not None]
    return any(t.file == data.file and t.is_grid for t in tables)


def _of_command(when: Callable[..., object]) -> Callable[[Context, DataCommand], object]:
    return lambda context, data: when(data)


# An option is named by the first rule that applies to it.
_OF_ANY_TABLE = (
    Idle("nmax", lambda context, data: True, "here; the number of neighbours is max="),
    Idle("layer", _is_map, "on a map; leave it out"),  # the reader of texts says so itself
    Idle("togrid region", lambda context, data: True, "in gstat-py; leave it out"),
    Idle("every offset", lambda context, data: data.probability < 1, "beside prob; leave one out"),
    Idle("offset", lambda context, data: data.every == 1, "by itself; add every="),
)
OF_VARIABLES = (
    *_OF_ANY_TABLE,
    Idle(
        "missing nondetect layer crs every offset probability average variance",
        lambda context, data: data.is_dummy,
        "on a variable without observations; name a file, and leave out `dummy`",
    ),
    Idle(
        _NEIGHBOURHOOD,
        lambda context, data: is_variography(context) and not is_screen(context),
        "on sample variograms; their pairs are limited by `set cutoff`",
    ),
    Idle(
        _NEIGHBOURHOOD,
        lambda context, data: not (context.study.method.searches or context.study.method.predicts),
        "on this method, which looks for no neighbours; leave it out",
    ),
    *(replace(rule, when=_of_command(rule.when)) for rule in OF_NEIGHBOURHOODS),
    Idle(
        f"{_TREND} variance",
        _ignores_trend,
        "on this method; for kriging or least squares, give a variogram or `method: trend;`",
    ),
    Idle(
        "coefficients variance_function",
        _ignores_mean,
        "on this method, which takes no known mean; for simple kriging, give a variogram and no "
        "`method`",
    ),
    Idle(
        "no_residual basis_limit",
        lambda context, data: not takes_samples(context),
        "in a job without sample variograms; leave it out",
    ),
    Idle(
        "basis_limit",
        lambda context, data: not (data.terms or data.degree or data.drifts or _has_classes(data)),
        "without base functions; add X=",
    ),
    Idle(
        "lowest highest",
        # `boxcox=auto` prints them with its power, and what it prints may be pasted into any job.
        lambda context, data: data.boxcox is None and not _transforms_back(context),
        "while results stay transformed; ask for means() or quantiles()",
    ),
    Idle(
        "fold",
        lambda context, data: not (is_screen(context) or _is_validated(context, data)),
        "but on the first variable of a cross validation; add `set xvalid=1;`",
    ),
    Idle(
        "label",
        lambda context, data: not (is_screen(context) or _copies_records(context, data)),
        "but in cross validation; to label the results, give it in data()",
    ),
)
OF_LOCATIONS = (
    *_OF_ANY_TABLE,
    Idle(
        f"{_NEIGHBOURHOOD} degree drifts factor_maps coefficients variance_function no_residual "
        "basis_limit fold",
        lambda context, data: True,
        "on locations; put it in the data command of the variable",
    ),
    Idle(
        "factors",
        lambda context, data: not any(other.factors for other in context.job.data.values()),
        "on locations alone; put it in the data command of the variable too",
    ),
    Idle(
        _TRANSFORMS,
        lambda context, data: not data.value,
        "on locations without v=; put it in the data command of the variable",
    ),
    Idle(
        "variance",
        lambda context, data: data is context.job.locations,
        "on locations; put it in the data command of the variable",
    ),
)


def findings(context: Context) -> Iterator[Finding]:
    """One for each rule that applies to any option, however many commands have that."""
    job = context.job
    yield from _findings(context, list(job.data.values()), OF_VARIABLES)
    tables = [data for data in (job.locations, job.area) if data is not None]
    yield from _findings(context, tables, OF_LOCATIONS)


def _findings(
    context: Context, commands: Sequence[DataCommand], rules: Sequence[Idle]
) -> Iterator[Finding]:
    given = [
        (data, field)
        for data in commands
        for field, row in _OPTIONS.items()
        if getattr(data, field) != row.default and is_own(context, data.places.get(field))
    ]
    for rule in rules:
        places: dict[str, Place] = {}
        others = []
        for data, field in given:
            if field in rule.fields.split() and rule.when(context, data):
                places.setdefault(_name(data, field), data.places[field])
            else:
                others.append((data, field))
        given = others
        if places:
            yield without_effect(list(places), rule.reason), next(iter(places.values()))


def _name(data: DataCommand, field: str) -> str:
    if field == "coefficients":
        return "`sk_mean`" if len(data.coefficients or ()) == 1 else "`b`"
    return f"`{_OPTIONS[field].name}`"
