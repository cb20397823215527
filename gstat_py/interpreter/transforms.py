"""What the data options do to the records read: sample, transform, average and standardise."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError, RangeError, quoted
from gstat_py.interpreter.records import Records
from gstat_py.language.options import Data
from gstat_py.prediction.variables import LARGEST_NUMBER, site_numbers
from gstat_py.simulation.stream import Stream


def prepared(records: Records, data: Data, zero: float, stream: Stream) -> Records:
    """The records after all four steps, which always come in this order."""
    records = _transformed(_sampled(records, data, stream), data)
    _check_numbers(records)
    if data.average:
        records = _averaged(records, zero)
    if records.values is None or not len(records):
        return records
    mean = float(records.values.mean())
    deviation = float(records.values.std(ddof=1)) if len(records) > 1 else 0.0
    records = replace(records, moments=(mean, deviation))
    if not data.standard or records.values is None:
        return records
    if not deviation > 0:
        message = f"standard: the values in {quoted(records.file)} do not vary"
        raise NotAllowedError(message, data.place("standard"))
    return replace(records, values=(records.values - mean) / deviation)


def _check_numbers(records: Records) -> None:
    if records.variances is not None and (wrong := np.flatnonzero(records.variances <= 0)).size:
        message = f"V: {records.variances[wrong[0]]:g} is not above 0; correct it, or leave out V="
        raise NotAllowedError(message, records.place(wrong[0]))
    for column in (records.coordinates, records.covariates, records.values, records.variances):
        if column is not None and (huge := np.argwhere(abs(column) > LARGEST_NUMBER)).size:
            raise RangeError(
                f"{column[tuple(huge[0])]:g} is beyond {LARGEST_NUMBER:g}; if it stands for a "
                "missing value, say so with mv=",
                records.place(huge[0, 0]),
            )


def _sampled(records: Records, data: Data, stream: Stream) -> Records:
    if data.probability < 1:
        return records[stream.uniforms(len(records)) <= data.probability]
    if data.every > 1:
        beyond = np.arange(1, len(records) + 1) - data.offset
        return records[(beyond >= 0) & (beyond % data.every == 0)]
    return records


def _transformed(records: Records, data: Data) -> Records:
    chosen = [data.log or None, data.threshold, data.category, data.scores_file]
    if sum(option is not None for option in chosen) > 1:
        raise NotAllowedError("transforms: choose one of log, I, Category and ns", data.place())
    values, label, scores = records.values, records.label, None
    if values is None:
        return records
    if data.log:
        if (wrong := np.flatnonzero(values <= 0)).size:
            raise NotAllowedError(
                f"log: {values[wrong[0]]:g} has no logarithm; leave out `log`, or declare this "
                "value missing with mv=",
                records.place(wrong[0]),
            )
        values, label = np.log(values), f"log({label})"
    elif data.threshold is not None:
        values, label = (values <= data.threshold).astype(float), f"I({label},{data.threshold:g})"
    elif data.category is not None:
        label = f"I({label}='{data.category}')"
    elif data.scores_file is not None:
        scored = _normal_scores(values)
        scores = np.column_stack([values, scored])[np.argsort(values, kind="stable")]
        values, label = scored, f"{label} (nscores)"
    return replace(records, values=values, names=records.names | {"value": label}, scores=scores)


def _normal_scores(values: Array) -> Array:
    from scipy.special import ndtri

    _, group, counts = np.unique(values, return_inverse=True, return_counts=True)
    return ndtri((np.cumsum(counts) - counts / 2) / len(values))[group]


def _averaged(records: Records, zero: float) -> Records:
    leaders, group, counts = np.unique(
        _absorbers(records.coordinates, zero), return_inverse=True, return_counts=True
    )
    kept = replace(records[leaders], averaged=len(records) - len(leaders))
    if records.values is not None:
        kept = replace(kept, values=np.bincount(group, records.values) / counts)
    if records.variances is not None:
        kept = replace(kept, variances=np.bincount(group, records.variances) / counts**2)
    return kept


def _absorbers(coordinates: Array, zero: float) -> Array:
    """For each record, the first one nearer than `zero` that is not absorbed itself."""
    same = site_numbers(coordinates)
    if not any((np.diff(np.unique(axis)) < zero).any() for axis in coordinates.T):
        return same
    from scipy.spatial import KDTree

    sites = np.unique(same)
    tree, owners = KDTree(coordinates[sites]), np.arange(len(coordinates))
    for site in sites[tree.query(coordinates[sites], k=2)[0][:, 1] < zero]:
        if owners[site] == site:
            near = sites[tree.query_ball_point(coordinates[site], np.nextafter(zero, 0))]
            owners[near[(near > site) & (owners[near] == near)]] = site
    return owners[same]
