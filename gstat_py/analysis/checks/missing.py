"""Missing results, counted by their cause.

The causes are found afterwards, and only for the targets that have no result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from gstat_py.analysis.checks.rules import (
    TARGETS_AT_A_TIME,
    as_one,
    at_targets,
    fewest_neighbours,
    some_targets,
    target_coordinates,
    target_count,
)
from gstat_py.analysis.results import Results
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Neighbourhood
from gstat_py.messages import Message, option

_ORDINARY_PART = 1 / 3  # of a map may well lie along the rim of the data


@dataclass(frozen=True)
class Gaps:
    """Targets without a result, and a variable that may be to blame."""

    study: Study
    number: int
    rows: Array

    @property
    def name(self) -> str:
        """That of the variable."""
        return self.study.names[self.number]

    @property
    def neighbourhood(self) -> Neighbourhood:
        """That of the variable."""
        return self.study.problem.variables[self.number].neighbourhood


@dataclass(frozen=True)
class Explanation:
    """Why some of the gaps are there, and the remedy."""

    text: str
    holds: Array | bool = True  # for each gap, or for all
    about: str = ""
    is_ordinary: bool = False  # a sound map has some of these, so the report counts them


def _by_parts(rows: Array, work: Callable[[Array], Array]) -> Array:
    starts = range(0, len(rows), TARGETS_AT_A_TIME)
    return np.concatenate([work(rows[start : start + TARGETS_AT_A_TIME]) for start in starts])


def _neighbour_counts(gaps: Gaps, alone: Problem) -> Array:
    from gstat_py.prediction.neighbourhood import Searcher
    from gstat_py.prediction.selection import in_parts

    searcher = Searcher(alone, 0)
    leave_out = gaps.study.validating
    if searcher.takes_all:
        return np.full(len(gaps.rows), searcher.size - leave_out)

    def counts(rows: Array) -> Array:
        points = target_coordinates(gaps.study, rows)
        parts = in_parts(lambda some: searcher.select(points[some], leave_out).counts, 0, len(rows))
        return np.concatenate(parts)

    return _by_parts(gaps.rows, counts)


def _no_observations(gaps: Gaps) -> Explanation | None:
    if len(gaps.study.problem.variables[gaps.number]):
        return None
    return Explanation(f"{gaps.name} has no observations; give it some, or simulate")


def _outside_the_hull(gaps: Gaps) -> Explanation | None:
    if gaps.study.method.name != "tin":
        return None
    text = "the triangles end at the hull of the sites; to go beyond it, use kriging or a spline"
    return Explanation(text, is_ordinary=True)


def _radius_alone_decides(study: Study) -> bool:
    """Whether a target with any neighbour has a result, so that no search is needed."""
    problem = study.posed
    is_plain = study.method.name in ("id", "sk", "ok") and not study.is_joint
    return is_plain and not (problem.edges or problem.condition_limit or study.options.order)


def _too_few_within_radius(gaps: Gaps) -> Explanation | None:
    rules = gaps.neighbourhood
    if rules.radius is None or (rules.force and rules.minimum):
        return None
    needed = max(rules.minimum, 1)
    holds: Array | bool = True
    if not _radius_alone_decides(gaps.study):
        alone = gaps.study.posed.only(gaps.number)
        nearest = Neighbourhood(maximum=needed, radius=rules.radius, square=rules.square)
        variable = replace(alone.variables[0], neighbourhood=nearest)
        holds = _neighbour_counts(gaps, replace(alone, variables=(variable,), edges=())) < needed
    within = f"within {option('radius', f'{rules.radius:g}')}"
    if gaps.study.problem.longlat:
        within += " km"
    if gaps.study.problem.support is not None:
        within += " of the centre of the block"
    if not rules.minimum:
        text = f"no observation of {gaps.name} lies {within}; widen the radius, or leave it out"
        return Explanation(text, holds, "radius")
    text = (
        f"fewer than {option('minimum', str(needed))} observations of {gaps.name} lie {within}; "
        f"widen the radius, lower the minimum, or add {option('force', True)}"
    )
    return Explanation(text, holds, "radius", is_ordinary=True)


def _behind_edges(gaps: Gaps) -> Explanation | None:
    if not gaps.study.problem.edges:
        return None
    holds = _neighbour_counts(gaps, gaps.study.posed.only(gaps.number)) == 0
    text = f"the edges hide all neighbours of {gaps.name}; check the lines, or take more neighbours"
    return Explanation(text, holds)


def _too_few_for_the_trend(gaps: Gaps) -> Explanation | None:
    study = gaps.study
    alone = study.posed.only(gaps.number)
    needed = fewest_neighbours(study, alone.variables[0])
    counts = _neighbour_counts(gaps, alone)
    if needed == 1:
        return Explanation(f"{gaps.name} has no neighbours there; widen the search", counts == 0)
    text = (
        f"{gaps.name} has fewer neighbours there than its {needed} base functions; widen the "
        "neighbourhood, or take a simpler trend"
    )
    return Explanation(text, counts < needed)


def _class_is_absent(gaps: Gaps) -> Explanation | None:
    if not any(message.about == "class" for message in gaps.study.messages):
        return None
    text = "no neighbour is of the target's class; widen the neighbourhood, or join rare classes"
    return Explanation(text, about="classes")


def _no_spline(gaps: Gaps) -> Explanation | None:
    if gaps.study.method.name != "spline":
        return None
    return Explanation("the neighbours are too few, or lie on one line; widen the neighbourhood")


def _near_singular(gaps: Gaps) -> Explanation | None:
    if not gaps.study.problem.condition_limit or not gaps.study.method.has_variance:
        return None
    text = (
        f"the system is near-singular: its condition number exceeds {option('condition_limit')}; "
        f"add a nugget, merge repeated sites with {option('average', True)}, or simplify the trend"
    )
    return Explanation(text, about="condition_limit")


def _other(gaps: Gaps) -> Explanation | None:
    if not gaps.study.method.predicts:
        return None  # a skewness, say, is often not defined
    if gaps.study.options.order == 3:
        return Explanation("no class has a chance above 0; widen the neighbourhood")
    left_out = ", once their group is left out" if gaps.study.validating else ""
    return Explanation(f"too few observations can serve them{left_out}; widen the neighbourhood")


# A gap is counted under the first cause that holds for it.
CAUSES: tuple[Callable[[Gaps], Explanation | None], ...] = (
    _no_observations,
    _outside_the_hull,
    _too_few_within_radius,
    _behind_edges,
    _no_spline,
    _too_few_for_the_trend,
    _class_is_absent,
    _near_singular,
    _other,
)


def _missing_rows(study: Study, results: Results, name: str) -> Array:
    """The targets at which a variable has no result."""
    summaries = [v for q, v in results.summaries.items() if q.variable == name]
    result = next(iter(summaries), None)
    if study.method.has_variance:
        result = results.variances.get(name, result)
    result = results.predictions.get(name, result)
    off_the_mask = 0 if result is None else result.size - target_count(study)
    if result is None or np.count_nonzero(np.isnan(result)) == off_the_mask:
        return np.zeros(0, np.intp)
    return np.flatnonzero(at_targets(study, np.isnan(result)))


def _all_gaps(study: Study, results: Results) -> list[Gaps]:
    """Those of each variable."""
    numbers = range(len(study.names))
    rows = [_missing_rows(study, results, name) for name in study.result_names]
    if study.locations is not None and (strata := study.locations.strata) is not None:
        rows = [rows[0][strata[rows[0]] == k] for k in numbers]
    elif study.is_joint:  # the want of one variable costs the results of all
        rows = [max(rows, key=len)] * len(numbers)
    elif study.validating:
        rows = [rows[0], *(some[:0] for some in rows[1:])]
    # Where the neighbours can never suffice, that was told before the work began.
    told = {message.variable for message in study.messages if message.about == "maximum"}
    if told and study.is_joint:
        told = set(numbers)
    return [Gaps(study, k, some[:0] if k in told else some) for k, some in enumerate(rows)]


def counted_by_cause(study: Study, results: Results) -> Iterator[Message]:
    """A message for each cause."""
    method = study.method
    if method.task != "prediction" or method.takes_all_variables:
        return
    every = _all_gaps(replace(study, messages=tuple(results.messages)), results)
    for cause in CAUSES:
        messages: list[Message | None] = [None] * len(study.names)
        for k in range(len(every)):
            gaps = every[k]
            explanation = cause(gaps) if len(gaps.rows) else None
            if explanation is None:
                continue
            holds = np.broadcast_to(explanation.holds, len(gaps.rows))
            if not (count := int(holds.sum())):
                continue
            targets = some_targets(study, count, int(gaps.rows[holds.argmax()]))
            text = f"no result at {targets}: {explanation.text}"
            messages[k] = Message(
                text,
                about=explanation.about,
                variable=k if explanation.about == "radius" else None,
                is_note=explanation.is_ordinary and _is_a_rim(study, count),
            )
            for other in range(len(every)) if study.is_joint else [k]:
                every[other] = replace(every[other], rows=gaps.rows[~holds])
        yield from as_one(messages, study.names)


def _is_a_rim(study: Study, count: int) -> bool:
    """Whether so many gaps are a lesser part of a map or a survey; chosen points each matter."""
    at_points = study.locations is not None and study.locations.geometry is None
    return not at_points and count <= _ORDINARY_PART * target_count(study)
