"""Summaries over realisations: of an array that holds them all, or gathered batch by batch."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO

import numpy as np

from gstat_py.analysis.quantities import Quantity, QuantityKind
from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError, WriteError, quoted

SUMMARY_KINDS = ("mean", "deviation", "quantile", "exceedance")
_VALUES_AT_A_TIME = 2**17  # a megabyte, which stays in the cache
_VALUES_READ_AT_A_TIME = 2**21  # enough for long reads from each of many batches
_BYTES = np.dtype(float).itemsize


def summary_of(realisations: Array, kind: QuantityKind, parameter: float | None = None) -> Array:
    """The mean, deviation, quantile or exceedance over the first axis; NaN where any is missing.

    The deviation is that of a sample, and quantiles interpolate as numpy's do by default.
    """
    if kind not in SUMMARY_KINDS:
        raise NotAllowedError(f"the summary: {kind!r} is none of {', '.join(SUMMARY_KINDS)}")
    if kind == "quantile" and not (parameter is not None and 0 < parameter < 1):
        raise NotAllowedError(f"quantile: its level lies between 0 and 1, and {parameter} does not")
    numbers = range(len(realisations))
    flat = realisations.reshape(len(numbers), -1)
    quantity = Quantity(kind, (), parameter)
    accumulator = Accumulator([quantity], flat.shape[1], [numbers])
    for rows in row_slices(flat.shape[1], len(numbers)):
        accumulator.add(numbers, rows, np.ascontiguousarray(flat[:, rows].T, float))
    return accumulator.summaries()[quantity].reshape(realisations.shape[1:])


def row_slices(rows: int, width: int, values: int = _VALUES_AT_A_TIME) -> Iterator[slice]:
    """The parts of a table that hold about so many values each."""
    step = max(1, values // width)
    return (slice(first, min(first + step, rows)) for first in range(0, rows, step))


class Accumulator:
    """Summaries at `size` places. Its memory does not grow with the number of batches.

    Quantiles need all values, so those of several batches wait in a temporary file. The system
    removes that file at `close`, or when the process ends in any way.
    """

    def __init__(self, quantities: Sequence[Quantity], size: int, batches: Sequence[range]) -> None:
        self._quantities = quantities
        self._size = size
        self._batches = batches
        self._count = batches[-1].stop
        self._quantiles = [quantity for quantity in quantities if quantity.kind == "quantile"]
        self._has_moments = any(quantity.kind in ("mean", "deviation") for quantity in quantities)
        # Sums are taken from the first value, so that a large mean costs the variance no digits.
        self._origins, self._sums, self._squares = np.zeros((3, size if self._has_moments else 0))
        self._totals = {
            quantity: np.zeros(size)
            for quantity in quantities
            if quantity.kind in ("quantile", "exceedance")
        }
        self._file: IO[bytes] | None = None
        if self._quantiles and len(batches) > 1:
            with self._using_the_disk():
                self._file = tempfile.TemporaryFile(prefix="gstat-py-")  # noqa: SIM115

    def close(self) -> None:
        """Remove the temporary file."""
        if self._file is not None:
            with suppress(OSError):  # a full disk, which has been reported
                self._file.close()

    @np.errstate(invalid="ignore", over="ignore")
    def add(self, batch: range, rows: slice, values: Array) -> None:
        """Take the (rows, realisations) values of a batch. The first batch must come first."""
        if self._has_moments:
            if batch.start == 0:
                self._origins[rows] = np.where(np.isfinite(values[:, 0]), values[:, 0], 0)
            differences = values - self._origins[rows, None]
            self._sums[rows] += differences.sum(axis=1)
            self._squares[rows] += np.einsum("tr,tr->t", differences, differences)
        for quantity, totals in self._totals.items():
            if quantity.kind == "exceedance":
                above = np.count_nonzero(values > quantity.parameter, axis=1)
                totals[rows] += np.where(np.isnan(values).any(axis=1), np.nan, above)
        if self._file is not None:
            with self._using_the_disk():
                self._file.seek(self._position(batch, rows))
                self._file.write(np.ascontiguousarray(values).data)
        elif self._quantiles:
            self._take_quantiles(rows, values)

    @np.errstate(invalid="ignore", divide="ignore", over="ignore")
    def summaries(self) -> dict[Quantity, Array]:
        """(size,) for each quantity, once all batches are in."""
        if self._file is not None:
            for rows in row_slices(self._size, self._count, _VALUES_READ_AT_A_TIME):
                parts = [self._read(self._file, batch, rows) for batch in self._batches]
                self._take_quantiles(rows, np.concatenate(parts, axis=1))
        return {quantity: self._summary(quantity) for quantity in self._quantities}

    def _summary(self, quantity: Quantity) -> Array:
        count = self._count
        if quantity.kind == "mean":
            return self._origins + self._sums / count
        if quantity.kind == "deviation":
            return np.sqrt(np.maximum(self._squares - self._sums**2 / count, 0) / (count - 1))
        if quantity.kind == "exceedance":
            return self._totals[quantity] / count
        return self._totals[quantity]

    def _take_quantiles(self, rows: slice, values: Array) -> None:
        """As `numpy.quantile`, which selects several times slower than numpy sorts."""
        ranked = np.sort(values, axis=1)
        missing = np.isnan(ranked[:, -1])
        for quantity in self._quantiles:
            assert isinstance(quantity.parameter, int | float)
            rank, fraction = divmod(quantity.parameter * (self._count - 1), 1)
            below = ranked[:, int(rank)]
            above = ranked[:, int(rank) + (fraction > 0)]
            between = np.where(above == below, below, below + fraction * (above - below))
            self._totals[quantity][rows] = np.where(missing, np.nan, between)

    def _position(self, batch: range, rows: slice) -> int:
        """The file holds one batch after the other, each row by row."""
        return _BYTES * (batch.start * self._size + rows.start * len(batch))

    def _read(self, file: IO[bytes], batch: range, rows: slice) -> Array:
        with self._using_the_disk():
            file.seek(self._position(batch, rows))
            content = file.read(_BYTES * (rows.stop - rows.start) * len(batch))
        return np.frombuffer(content).reshape(-1, len(batch))

    @contextmanager
    def _using_the_disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            gigabytes = _BYTES * self._size * self._count / 2**30
            raise WriteError(
                f"in {quoted(tempfile.tempdir or 'the temporary folder')}: "
                f"{(error.strerror or str(error)).lower()}. Quantiles over batches need "
                f"{gigabytes:.3g} GB there; make room, or set TMPDIR to another folder"
            ) from None
