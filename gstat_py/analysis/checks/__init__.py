"""The checks of a study and of its results. Each module ends in a list of its rules.

A rule is cheap, silent on a sound study, and gives one warning for its cause. It sees the warnings
of the rules before it, and leaves unsaid what those explain.
"""

from __future__ import annotations

from dataclasses import replace

from gstat_py.analysis.checks import (
    of_coordinates,
    of_covariates,
    of_method,
    of_models,
    of_results,
    of_values,
    refusals,
)
from gstat_py.analysis.results import Results
from gstat_py.analysis.study import Study

RULES = (
    *of_values.RULES,
    *of_coordinates.RULES,
    *of_covariates.RULES,
    *of_models.RULES,
    *of_method.RULES,
)
# A tile knows only the first target with some fault. The count of them all takes its place.
_COUNTED = {"condition_limit": "over limit", "variances": "negative", "classes": "class"}


def checked(study: Study) -> Study:
    """The study with every warning that needs no computing, unless it is refused.

    Cells that lack a covariate are taken out of its locations.
    """
    if study.is_checked:
        return study
    for refuse in refusals.RULES:
        refuse(study)
    study = of_covariates.without_unknown_cells(study)
    for rule in RULES:
        study = study.warned(rule(study))
    return replace(study, is_checked=True)


def checked_results(study: Study, results: Results) -> Results:
    """The results with the warnings and the notes about what was computed."""
    messages = [message for rule in of_results.RULES for message in rule(study, results)]
    replaced = {_COUNTED.get(message.about) for message in messages}
    results.messages = [message for message in results.messages if message.about not in replaced]
    results.messages += [message for message in messages if not message.is_note]
    results.notes += [message for message in messages if message.is_note]
    return results
