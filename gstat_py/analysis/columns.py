"""Results as columns with plain names, for a file or a data frame."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gstat_py.analysis.quantities import IN_DATA_UNITS
from gstat_py.analysis.results import Results, ZoneResults, one_by_one
from gstat_py.arrays import Array


def named_results(results: Results) -> dict[str, Array]:
    """Each result by its plain name, in the shape that it has. Realisations are in data units."""
    study = results.study
    assert study is not None
    table = results.table()
    if study.method.task == "lookup":
        return {quantity.variable: values for quantity, values in table.items()}
    if results.realisations and study.problem.support is None:
        from gstat_py.analysis.realisations import summarise

        stacks = [
            replace(q, kind="realisation") for q in study.quantities if q.kind == "simulation"
        ]
        table = one_by_one({quantity: summarise(results, quantity) for quantity in stacks})
        table |= {q: values for q, values in results.table().items() if q.kind in IN_DATA_UNITS}
    columns = {quantity.name: values for quantity, values in table.items()}
    if results.validation is not None:
        name = study.names[0]
        columns[f"{name}_observed"] = results.validation.observed
        columns[f"{name}_error"] = results.validation.errors
        columns[f"{name}_z_score"] = results.validation.z_scores
    return columns


def zone_columns(zones: ZoneResults) -> dict[str, Array]:
    """A row for each zone."""
    names = zones.names if zones.names.dtype.kind in "iu" else zones.names.astype(object)
    columns = {"zone": names, "cells": zones.cells.astype(np.int64), "area": zones.areas}
    return columns | {q.name: values for q, values in one_by_one(zones.summaries).items()}


def unused_name(name: str, taken: list[str]) -> str:
    """A name that differs from those taken, also where letter case does not count."""
    while name.lower() in map(str.lower, taken):
        name += "_"
    return name
