"""The names of results."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

QuantityKind: TypeAlias = Literal[
    # In the units of the model, as gstat gives them
    "prediction", "variance", "covariance", "simulation",
    # In the units of the data
    "mean", "deviation", "quantile", "exceedance", "realisation",
]  # fmt: skip
IN_DATA_UNITS = ("mean", "deviation", "quantile", "exceedance", "realisation")


@dataclass(frozen=True)
class Quantity:
    """One result at every location, such as `Quantity("variance", ("zinc",))`.

    Parameters
    ----------
    kind : str
        "prediction", "variance", "covariance" or "simulation", in the units of the model; or
        "mean", "deviation", "quantile", "exceedance" or "realisation", in those of the data.
    variables : tuple of str
        One name, or two for a covariance.
    parameter : float or range, optional
        The level of a quantile, or the threshold of an exceedance. For a simulation or a
        realisation it is a number from 0, or a range of those, which adds an axis in front.
    """

    kind: QuantityKind
    variables: tuple[str, ...]
    parameter: float | range | None = None

    @property
    def variable(self) -> str:
        """The first of its variables."""
        return self.variables[0]

    @property
    def name(self) -> str:
        """A plain name for a column, such as `zinc_variance`."""
        words = [*self.variables, self.kind]
        if isinstance(self.parameter, int | float):
            words.append(f"{self.parameter:.15g}")
        return "_".join(words)


def error_covariance(first: str, second: str) -> Quantity:
    """The variance of one variable, or the covariance of two."""
    if first == second:
        return Quantity("variance", (first,))
    return Quantity("covariance", (first, second))
