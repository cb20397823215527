"""From records as they were given to those that are analysed: transform, average, standardise."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gstat_py.arrays import Array, distinct
from gstat_py.data.longitudes import unified_sites
from gstat_py.data.records import Preparation, Records
from gstat_py.data.transforms import Standardised, Transform
from gstat_py.data.variables import LARGEST_NUMBER, Variable, site_numbers
from gstat_py.errors import NotAllowedError, RangeError, quoted
from gstat_py.messages import option


def prepared(as_read: Records, preparation: Preparation) -> Records:
    """The records after all three steps. They keep the way back."""
    records = _transformed(as_read, preparation.transform)
    _require_sound_numbers(records)
    if preparation.average:
        records = _averaged(records, preparation)
    records = replace(records, preparation=preparation, as_read=as_read)
    values = records.values
    if values is None or not len(values):
        return records
    mean = float(values.mean())
    deviation = float(values.std(ddof=1)) if len(values) > 1 else 0.0
    records = replace(records, moments=(mean, deviation))
    if not preparation.standardise:
        return records
    if not deviation > 0:
        source = f" in {quoted(records.file)}" if records.file else ""
        raise NotAllowedError(f"{option('standardise')}: the values{source} do not vary")
    transform = Standardised(records.transform, mean, deviation)
    return replace(records, values=(values - mean) / deviation, transform=transform)


def retransformed(variable: Variable, transform: Transform) -> Variable:
    """The variable as it would be, had this transform been given with its data."""
    records = variable.records
    assert records is not None and records.as_read is not None
    preparation = replace(records.preparation, transform=transform)
    return variable.with_records(prepared(records.as_read, preparation))


def _transformed(records: Records, transform: Transform) -> Records:
    raw = records.values
    if raw is None:
        return records
    if refusal := transform.refusal(raw):
        record, reason = refusal
        raise NotAllowedError(reason, records.place(record))
    transform = transform.fitted(raw)
    return replace(records, values=transform.forward(raw), raw_values=raw, transform=transform)


def _require_sound_numbers(records: Records) -> None:
    if records.variances is not None and (wrong := np.flatnonzero(records.variances <= 0)).size:
        raise NotAllowedError(
            f"{option('error_variances')}: {records.variances[wrong[0]]:g} is not above 0; "
            f"correct it, or leave out {option('error_variances', '')}",
            records.place(wrong[0]),
        )
    for column in (records.coordinates, records.covariates, records.values, records.variances):
        if column is not None and (huge := np.argwhere(abs(column) > LARGEST_NUMBER)).size:
            raise RangeError(
                f"{column[tuple(huge[0])]:g} is beyond {LARGEST_NUMBER:g}; if it stands for a "
                f"missing value, say so with {option('missing', '')}",
                records.place(huge[0, 0]),
            )


def _averaged(records: Records, preparation: Preparation) -> Records:
    sites = unified_sites(records.coordinates) if preparation.longlat else records.coordinates
    leaders, group, counts = np.unique(
        _absorbers(sites, preparation.zero), return_inverse=True, return_counts=True
    )
    kept = replace(records[leaders], averaged=len(records) - len(leaders))
    if records.values is not None and kept.raw_values is not None:
        means = np.bincount(group, records.values) / counts
        raw_means = np.where(counts > 1, records.transform.inverse(means), kept.raw_values)
        kept = replace(kept, values=means, raw_values=raw_means)
    if records.variances is not None:
        kept = replace(kept, variances=np.bincount(group, records.variances) / counts**2)
    return kept


def _absorbers(coordinates: Array, zero: float) -> Array:
    """For each record, the first one nearer than `zero` that is not absorbed itself."""
    same = site_numbers(coordinates)
    if not any((np.diff(distinct(axis)) < zero).any() for axis in coordinates.T):
        return same
    from scipy.spatial import KDTree

    sites = np.unique(same)
    tree = KDTree(coordinates[sites])
    owners = np.arange(len(coordinates))
    for site in sites[tree.query(coordinates[sites], k=2)[0][:, 1] < zero]:
        if owners[site] == site:
            near = sites[tree.query_ball_point(coordinates[site], np.nextafter(zero, 0))]
            owners[near[(near > site) & (owners[near] == near)]] = site
    return owners[same]
