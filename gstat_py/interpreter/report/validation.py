"""The summary of a cross validation in the report."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gstat_py.arrays import Array
from gstat_py.prediction.validation import Validation


def validation_report(validation: Validation, title: str, missing: str) -> Iterator[str]:
    """The table of gstat, and the figures that sum it up."""

    def number(value: float) -> str:
        return missing if np.isnan(value) else f"{value:.4g}"

    v = validation
    columns = [_summary(c) for c in (v.observed, v.predicted, v.errors, v.deviations, v.z_scores)]
    yield f"corr(Obs, Pred): {number(v.correlation)}  [{title}]\n"
    yield "              observed   predicted   pred.-obs.   pred.std.     zscore\n" + "=" * 70
    labels = ("minimum", "1st q.", "median", "3rd q.", "maximum", "n", "mean", "std.dev.")
    for label, row in zip(labels, zip(*columns, strict=True), strict=True):
        cells = [f"{value:.0f}" if label == "n" else number(value) for value in row]
        if label == "n":
            yield ""
        yield f"{label:<10}" + "".join(f"{cell:>12}" for cell in cells)
    yield f"\nME (mean error):                {number(v.mean_error)}"
    yield f"RMSE (root mean squared error): {number(v.rmse)}"
    yield f"MSDR (mean squared z-score):    {number(v.mean_squared_z)}"
    if not np.isnan(v.data_rmse):
        yield f"Bias of the means, in data units: {number(v.data_bias)}"
        yield f"Error of the means (RMSE), in data units: {number(v.data_rmse)}"
    if not np.isnan(v.crps):
        yield f"CRPS (ranked probability score), in data units: {number(v.crps)}"
    if not np.isnan(v.cover_95):
        yield f"Cover of the 50% intervals: {v.cover_50:.3f}"
        yield f"Cover of the 95% intervals: {v.cover_95:.3f}"


def _summary(column: Array) -> list[float]:
    known = column[~np.isnan(column)]
    if not len(known):
        return [*[np.nan] * 5, 0, np.nan, np.nan]
    several = len(known) > 1
    quartiles = np.quantile(known, [0.25, 0.5, 0.75]) if several else [np.nan] * 3
    deviation = known.std(ddof=1) if several else np.nan
    return [known.min(), *quartiles, known.max(), len(known), known.mean(), deviation]
