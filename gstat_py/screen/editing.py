"""The dialogs that change the data, the sample variogram or the model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from gstat_py.errors import NotAllowedError, NotSetError, quoted
from gstat_py.formats.files import is_special
from gstat_py.formats.text import INTEGER
from gstat_py.interpreter import sample_files
from gstat_py.interpreter.modelling import find_models
from gstat_py.interpreter.posing import sample_options
from gstat_py.language.options import DataCommand
from gstat_py.language.parser import is_identifier
from gstat_py.language.values import parse_model
from gstat_py.language.writer import exact, string
from gstat_py.models.model import Model, Term
from gstat_py.models.shapes import SHAPES
from gstat_py.running import Progress
from gstat_py.screen.dialogs import (
    Ask,
    Choose,
    Dialog,
    Steps,
    Work,
    ask_real,
    confirm,
    require_data,
)
from gstat_py.screen.state import KINDS, State
from gstat_py.variogram.residuals import diagonal_of

T = TypeVar("T")

FIT_METHODS = (
    "no fit",
    "WLS, weights n(h)",
    "WLS, weights n(h)/gamma(h)^2",
    "WLS, weights n(h) (as 1)",
    "WLS, n(h)/gamma(h)^2 (as 2)",
    "REML, sills only",
    "OLS, no weights",
    "WLS, weights n(h)/h^2",
)
_ZERO_DISTANCE = ("are in the first interval", "are dropped", "have a row of their own")
_NO_TERM = "delete"


def _next(items: Sequence[T], current: T, step: int) -> T:
    return items[(items.index(current) + step) % len(items)]


def enter_data(state: State) -> Dialog:
    """Add a variable, or change one; its other options stay."""
    job = state.job
    draft = state.draft
    current = job.names[state.pair[0]] if job.names else ""
    name = yield Ask("identifier", draft[0] if draft else current)
    if not is_identifier(name):
        raise NotAllowedError(f"identifier {quoted(name)}: give one word that starts with a letter")
    if draft and draft[0] == name:
        data = draft[1]
    elif name in job.names:
        data = job.data[job.names.index(name)]
    else:
        like = job.data[state.pair[0]] if job.names else DataCommand(x=1, y=2, value=3)
        data = DataCommand(like.file, like.x, like.y, like.z, like.value)
    data = replace(data, **(yield from _data_fields(state, data)), dummy=False, places={})
    state.draft = name, data
    context = yield Work("reading", lambda progress: state.with_data(name, data))
    state.adopt(context, name)
    records = context.inputs.records[state.pair[0]]
    moments = ", mean {:g}, standard deviation {:g}".format(*records.moments or (0, 0))
    return f"{name}: {len(records)} values of {records.label}" + (moments if len(records) else "")


def _data_fields(state: State, data: DataCommand) -> Steps[dict[str, Any]]:
    fields: dict[str, Any] = {"file": _unquoted((yield Ask("file", data.file or "")))}
    string(fields["file"])  # a name that cannot be saved is better refused now
    if fields["file"] == "-" or (is_special(fields["file"]) and fields["file"][0] != "|"):
        raise NotAllowedError(f"file {quoted(fields['file'])}: it cannot be read here")
    for field in ("x", "y", *(["z"] if 2 in state.context.inputs.axes else []), "value"):
        answer = yield Ask(f"{field} column (number or name)", str(getattr(data, field)))
        fields[field] = int(answer) if INTEGER.fullmatch(answer) else _unquoted(answer)
        if isinstance(fields[field], int) and not 0 <= fields[field] < 2**31:
            raise NotAllowedError(f"{field}: columns count from 1, and 0 is none")
    fields["log"] = yield from confirm("take the logarithm", data.log)
    fields["average"] = yield from confirm("average values at one location", data.average)
    return fields


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 2 and text[0] == text[-1] and text[0] in "'\"" else text


def choose_variable(state: State, step: int) -> str:
    """Bring the next variable or pair into view."""
    require_data(state)
    state.pair = _next(state.pairs(), state.pair, step)
    return ""


def choose_kind(state: State, step: int) -> str:
    """Go to the next kind, staying with the first variable in view."""
    require_data(state)
    state.kind = _next(KINDS if len(state.job.names) > 1 else KINDS[::2], state.kind, step)
    state.pair = next(pair for pair in state.pairs() if state.pair[0] in pair)
    return ""


def reach_of(state: State) -> tuple[float, float | None]:
    """The cutoff and the width in force."""
    view = state.view()
    if (
        sample_files.is_read(state.job, state.pair)
        and (sample := state.known_sample(view)) is not None
    ):
        return sample.cutoff, sample.width
    points = view.context.inputs.variables[state.pair[0]].coordinates
    return view.options.reach(diagonal_of(points, bool(state.job.settings.longlat)))


def enter_intervals(state: State) -> Dialog:
    """The cutoff and the width."""
    require_data(state)
    if state.job.bounds:
        raise NotAllowedError("cutoff, width: the command file has `bounds`, which override them")
    settings = state.job.settings
    cutoff = yield from ask_real("cutoff", reach_of(state)[0])
    if not cutoff:
        raise NotAllowedError("cutoff: it must be above 0")
    proposed = cutoff / settings.intervals if settings.width is None else settings.width
    width = yield from ask_real("width (0 for the cloud)", min(proposed, cutoff), cutoff)
    follows = settings.width is None and width == proposed
    job = state.job.with_settings(cutoff=cutoff, width=None if follows else width)
    sample_options(job, False).upper_bounds(0)  # refuses too many intervals
    state.job = job
    return ""


def enter_direction(state: State) -> Dialog:
    """Angles and their tolerances."""
    questions = [
        ("azimuth", "alpha (clockwise from north)", 360),
        ("horizontal_tolerance", "tol_hor (90 or more takes all)", 180),
        ("dip", "beta (up from level)", 360),
        ("vertical_tolerance", "tol_ver (90 or more takes all)", 180),
    ]
    changes = {}
    for field, question, highest in questions[: 4 if 2 in state.context.inputs.axes else 2]:
        changes[field] = yield from ask_real(question, getattr(state.job.settings, field), highest)
    state.job = state.job.with_settings(**changes)
    return ""


def enter_model(state: State) -> Dialog:
    """In gstat's notation, term by term, or found by `auto` or `reml`."""
    require_data(state)
    model = state.job.models.get(state.pair)
    pair = state.pair
    text = yield Ask(
        "model (or auto, reml; Return for steps)", recall=model.text(exact) if model else ""
    )

    way = text.rstrip("; ")

    def automatic(progress: Progress) -> Model:
        context = state.view().watched(progress).context
        job = context.job.with_variogram(pair, model=None, automatic=way)
        return find_models(context.with_job(job)).job.models[pair]

    if way in ("auto", "reml"):
        model = yield Work("fitting", automatic)
    else:
        model = parse_model(text) if text else (yield from _term_by_term(state, model))
    state.job = state.job.with_variogram(pair, model=model)
    if way == "reml" and model and model.terms[-1].anisotropy:
        return "the model is anisotropic, and its line is for one direction; `direction` turns it"
    return ""


def _term_by_term(state: State, model: Model | None) -> Steps[Model | None]:
    values = state.context.inputs.variables[state.pair[0]].values
    variance = float(values.var()) if len(values) > 1 else 1.0
    usual = Term(variance, "Sph", (reach_of(state)[0] or 2) / 2)
    waiting = list(model.terms if model else (Term(0, "Nug"), usual))
    terms: list[Term] = []
    while waiting:
        terms += yield from _one_term(f"term {len(terms) + 1}", waiting.pop(0), usual.range)
        if not waiting and (yield from confirm("add a term", False)):
            waiting.append(usual)
    return Model(tuple(terms)) if terms else None


def _marked(value: float, fixed: bool) -> str:
    return f"@{value:g}" if fixed else f"{value:g}"


def _one_term(title: str, term: Term, usual_range: float) -> Steps[tuple[Term, ...]]:
    sill = yield Ask(f"{title}, sill (@ fixes it)", _marked(term.sill, term.fixed_sill))
    shape = yield Choose(f"{title}, type", (*SHAPES, _NO_TERM), term.shape)
    if shape == _NO_TERM:
        return ()
    arguments = []
    if SHAPES[shape].has_range:
        reach = term.range if term.range or shape == term.shape else usual_range
        reach = 1 if shape == "Pow" and reach > 2 else reach
        arguments.append((yield Ask(f"{title}, range", _marked(reach, term.fixed_range))))
        if SHAPES[shape].has_kappa:
            arguments.append((yield Ask(f"{title}, shape parameter", f"{term.kappa:g}")))
        before = ",".join(f"{a:g}" for a in term.anisotropy.arguments()) if term.anisotropy else ""
        answer = yield Ask(f"{title}, anisotropy (angle,ratio)", before or "none")
        arguments += [] if answer == "none" else answer.replace(",", " ").split()
    return parse_model(f"{sill} {shape}({','.join(arguments)})").terms


def _model_of(state: State) -> Model:
    if state.pair not in state.job.models:
        raise NotSetError("variogram model: enter one first")
    return state.job.models[state.pair]


def choose_fit(state: State, step: int) -> str:
    """Go to the next fit method."""
    _model_of(state)
    state.fits[state.pair] = (state.fit + step) % len(FIT_METHODS)
    return "Tab fits the model" if state.fit else ""


def toggle_ranges(state: State) -> str:
    """Fix all ranges, or free them if all are fixed."""
    terms = _model_of(state).terms
    fixed = not all(term.fixed_range for term in terms if term.range)
    model = Model(tuple(replace(t, fixed_range=fixed and bool(t.range)) for t in terms))
    state.job = state.job.with_variogram(state.pair, model=model)
    return f"the ranges are {'fixed' if fixed else 'free'}"


def toggle_numbers(state: State) -> str:
    """Pair counts on or off."""
    state.job = state.job.with_settings(numbers=int(not state.job.settings.numbers))
    return f"pair counts are {'on' if state.job.settings.numbers else 'off'}"


def cycle_zero_distance(state: State) -> str:
    """Go to the next way with pairs at distance 0."""
    choice = state.job.settings.zero_distance % 3
    state.job = state.job.with_settings(zero_distance=choice + 1)
    return f"zero_dist = {choice + 1}: pairs at distance 0 {_ZERO_DISTANCE[choice]}"
