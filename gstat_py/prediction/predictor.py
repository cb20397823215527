"""What all methods have in common: a tile of targets goes in, estimates come out."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.variables import Targets
from gstat_py.prediction.selection import in_parts

TILE_SIZE = 4096


@dataclass(frozen=True)
class Estimates:
    """The results at T targets for m variables; NaN where there is none."""

    predictions: Array  # (T, m)
    covariances: Array  # (T, m, m) of their errors
    warnings: dict[str, str] = field(default_factory=dict)  # the first of each subject

    @classmethod
    def missing(cls, targets: int, variables: int) -> Estimates:
        """All NaN, to be filled in."""
        shape = (targets, variables)
        return cls(np.full(shape, np.nan), np.full((*shape, variables), np.nan))

    @classmethod
    def single(cls, predictions: Array, variances: Array | float = np.nan) -> Estimates:
        """For one variable."""
        estimates = cls.missing(len(predictions), 1)
        estimates.predictions[:, 0] = predictions
        estimates.covariances[:, 0, 0] = variances
        return estimates

    @classmethod
    def concatenate(cls, parts: Sequence[Estimates]) -> Estimates:
        """The targets of all parts after one another."""
        if len(parts) == 1:
            return parts[0]
        whole = cls(
            np.concatenate([part.predictions for part in parts]),
            np.concatenate([part.covariances for part in parts]),
        )
        for part in parts:
            whole.note(part.warnings)
        return whole

    @property
    def variances(self) -> Array:
        """(T, m)."""
        return np.einsum("taa->ta", self.covariances)

    def put(self, rows: Array | slice, other: Estimates) -> None:
        """Fill in some targets."""
        self.predictions[rows] = other.predictions
        self.covariances[rows] = other.covariances
        self.note(other.warnings)

    def note(self, warnings: dict[str, str]) -> None:
        """Take over the warnings on new subjects."""
        for subject, text in warnings.items():
            self.warnings.setdefault(subject, text)


class Predictor(ABC):
    """A prepared method. It is not changed by use, and can be pickled.

    The result for a tile depends on nothing else, so tiles can go to any thread or machine.
    """

    width = 1  # the number of variables in its estimates
    tile_size = TILE_SIZE
    least_tile_size = TILE_SIZE  # down to this, tiles shrink to give all threads some work

    def __call__(self, targets: Targets) -> Estimates:
        if not len(targets):
            return Estimates.missing(0, self.width)
        with np.errstate(all="ignore"):
            parts = in_parts(lambda rows: self.predict(targets[rows]), 0, len(targets))
        return Estimates.concatenate(parts)

    @abstractmethod
    def predict(self, targets: Targets) -> Estimates:
        """The estimates for some targets; `TooWide` asks for fewer."""
