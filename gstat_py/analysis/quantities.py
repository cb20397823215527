"""The names of results."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

# The first four are in the units of the model, as gstat gives them.
QuantityKind: TypeAlias = Literal["prediction", "variance", "covariance", "simulation"]


@dataclass(frozen=True)
class Quantity:
    """One result at every location, such as `Quantity("variance", ("zinc",))`.

    A covariance has two variables. The `parameter` of a simulation is the number of a realisation,
    or a range of them, which gives the result one more axis in front.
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
