"""Options without effect, as far as command files and Python both have them.

Only a front end knows which options its user gave, so it applies these rules itself.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from gstat_py.analysis.study import Study
from gstat_py.messages import option

_ALL_DIRECTIONS = 90  # a tolerance of this many degrees leaves out no pair


@dataclass(frozen=True)
class Idle:
    """Options that have no effect `when` a job is of some kind."""

    fields: str  # their full names, between blanks
    when: Callable[..., object]
    reason: str  # follows "has no effect", and ends in the remedy


def without_effect(names: Sequence[str], reason: str) -> str:
    """The text of a warning."""
    if len(names) == 1:
        return f"{names[0]} has no effect {reason}"
    reason = reason.replace("leave it out", "leave them out").replace("put it", "put them")
    return f"{', '.join(names[:-1])} and {names[-1]} have no effect {reason}"


def idle_among(
    given: Iterable[str], rules: Iterable[Idle], subject: Any
) -> Iterator[tuple[list[str], str]]:
    """The given options that each rule holds for, with its reason. None is named twice."""
    waiting = list(given)
    for rule in rules:
        idle = [field for field in waiting if field in rule.fields.split()]
        if idle and rule.when(subject):
            waiting = [field for field in waiting if field not in idle]
            yield idle, rule.reason


def _is_screen(study: Study) -> bool:
    """It keeps all options for the file that it saves."""
    return study.method.name == "ui"


def _simulates(study: Study) -> bool:
    return study.method.task == "simulation"


def _cuts_neighbourhoods(study: Study) -> bool:
    neighbourhoods = [variable.neighbourhood for variable in study.problem.variables]
    limited = any(rules.maximum or rules.per_sector or rules.force for rules in neighbourhoods)
    return limited and study.method.searches


def _is_on_a_mask_in_space(study: Study) -> bool:
    on_a_mask = study.locations is not None and study.locations.geometry is not None
    return on_a_mask and 2 in study.problem.axes


def _unless(has_effect: Callable[[Study], object]) -> Callable[[Study], bool]:
    return lambda study: not (_is_screen(study) or has_effect(study))


SAMPLE_FIELDS = (
    "cutoff fraction width intervals azimuth dip horizontal_tolerance vertical_tolerance "
    "symmetric cressie gls_residuals zero_distance"
)
NO_SAMPLES = (
    f"in a job without sample variograms; a neighbourhood is limited by {option('radius', '')}, "
    "and a direction goes into the model, as in Sph(900, 45, 0.5)"
)

# These take a study.
OF_SETTINGS = (
    # Sample variograms
    Idle(
        "cutoff fraction width intervals",
        lambda study: study.options.sample.bounds,
        "beside `bounds`, which gives the intervals; leave one out",
    ),
    Idle("fraction", lambda study: study.options.sample.cutoff, "beside cutoff; leave one out"),
    Idle(
        "intervals",
        lambda study: study.options.sample.width is not None,
        "beside width; leave one out",
    ),
    Idle(
        "azimuth",
        lambda study: study.options.sample.direction.horizontal_tolerance >= _ALL_DIRECTIONS,
        "without a tolerance below 90, so all directions count; add "
        + option("horizontal_tolerance", "22.5"),
    ),
    Idle(
        "dip",
        lambda study: study.options.sample.direction.vertical_tolerance >= _ALL_DIRECTIONS,
        "without a tolerance below 90, so all directions count; add "
        + option("vertical_tolerance", "22.5"),
    ),
    Idle(
        "vertical_tolerance",
        lambda study: 2 not in study.problem.axes and not study.options.sample.direction.dip,
        "on data without z; for a direction in the plane, use "
        + option("horizontal_tolerance", ""),
    ),
    Idle(
        "cressie",
        lambda study: study.method.name == "covariogram",
        "on covariograms; take a semivariogram, or leave it out",
    ),
    Idle(
        "symmetric",
        lambda study: len(study.names) == 1,
        "with one variable: it is for cross variograms; leave it out",
    ),
    # Prediction
    Idle(
        "power block_nodes map_height condition_limit ties split order quantile folds",
        _unless(lambda study: study.method.task != "variography"),
        "on sample variograms; leave it out, or predict",
    ),
    Idle(
        "power",
        _unless(lambda study: study.method.name == "id"),
        f"but in inverse distance weighting; use {option('method', 'id')}, or leave it out",
    ),
    Idle(
        "block_nodes",
        _unless(lambda study: study.problem.support is not None),
        f"without a block; add {option('block', '')}",
    ),
    Idle(
        "map_height",
        _unless(_is_on_a_mask_in_space),
        f"but on a mask, for data with z; give {option('z', '')}, or leave it out",
    ),
    Idle(
        "condition_limit",
        _unless(lambda study: study.method.needs_model or study.method.uses_trend),
        "but in kriging, simulation and least squares; leave it out",
    ),
    Idle(
        "ties split",
        _unless(_cuts_neighbourhoods),
        f"unless a neighbourhood keeps only the nearest points; add {option('maximum', '')}",
    ),
    Idle(
        "split",
        lambda study: study.problem.ties != "gstat",
        f"unless ties are broken as in gstat; add {option('ties', repr('gstat'))}",
    ),
    Idle(
        "no_check",
        lambda study: study.method.task != "variography" and not study.is_joint,
        "without cross variograms; leave it out",
    ),
    Idle(
        "order",
        _unless(lambda study: study.method.interpolates or study.method.indicators),
        "but in kriging and indicator simulation; for the order of a trend, use "
        + option("degree", ""),
    ),
    Idle(
        "quantile",
        _unless(lambda study: study.method.name == "med"),
        f"without {option('method', 'med')}; for those of the prediction, ask for quantiles()",
    ),
    # Simulation
    Idle(
        "batch random_path universal_from trend_draws hypercube",
        _unless(_simulates),
        f"but in a simulation; use {option('method', 'gs')}",
    ),
    Idle(
        "hypercube",
        lambda study: _simulates(study) and not study.uses_hypercube,
        f"but on several Gaussian realisations; ask for those, with {option('realisations', '')}",
    ),
    Idle(
        "trend_draws",
        lambda study: _simulates(study) and study.problem.known_trend,
        "where the trend is known; leave it out, or the known mean",
    ),
)

# These take a neighbourhood, or a command with the same fields.
OF_NEIGHBOURHOODS = (
    Idle(
        "minimum force square",
        lambda rules: rules.radius is None,
        f"without a radius; add {option('radius', '')}",
    ),
    Idle(
        "by_semivariance",
        lambda rules: rules.maximum is None and not rules.per_sector,
        f"while all points within the radius are used; add {option('maximum', '')}",
    ),
    Idle("force", lambda rules: not rules.minimum, f"by itself; add {option('minimum', '')}"),
)
