"""The checks of a study and of its results. Each module ends in a list of its rules."""

from __future__ import annotations

from dataclasses import replace

from gstat_py.analysis.checks import of_data, of_results, refusals
from gstat_py.analysis.results import Results
from gstat_py.analysis.study import Study
from gstat_py.messages import Message


def checked(study: Study) -> Study:
    """The study with every warning that needs no computing, unless it is refused.

    Cells that lack a covariate are taken out of its locations.
    """
    if study.is_checked:
        return study
    for refuse in refusals.RULES:
        refuse(study)
    study = of_data.without_unknown_cells(study)
    study = study.warned([message for check in of_data.RULES for message in check(study)])
    return replace(study, is_checked=True)


def checked_results(study: Study, results: Results) -> Results:
    """The results with the warnings and the notes about what was computed."""
    results.messages += check_results(study, results)
    return results


def check_results(study: Study, results: Results) -> list[Message]:
    """The warnings about what was computed."""
    return [message for check in of_results.RULES for message in check(study, results)]
