"""What an analysis gives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from gstat_py.analysis.quantities import IN_DATA_UNITS, Quantity
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.data.records import Axes
from gstat_py.data.transforms import BoxCox, unscaled
from gstat_py.data.variables import Variable
from gstat_py.messages import Message
from gstat_py.models.model import Model
from gstat_py.prediction.validation import Validation
from gstat_py.variogram.table import SampleVariogram


@dataclass(frozen=True)
class ZoneResults:
    """A row for each zone."""

    names: Array
    cells: Array  # the number that were simulated
    areas: Array  # of those cells
    summaries: dict[Quantity, Array]  # of the zone's mean; a range of realisations is in front


@dataclass
class Results:
    """All that a job gives. `table()` has each result at the locations by its `Quantity`.

    Arrays go by the name of their variable, and the stratified mode uses the first. On a mask they
    are (rows, columns), top row first, and else they follow `coordinates`. NaN is missing. Pairs
    go by both names, so a direct variogram is `models["zinc", "zinc"]`.

    Parameters
    ----------
    predictions, variances, covariances : dict
        In the units of the model.
    realisations : dict
        Likewise, with one more axis in front.
    summaries : dict
        In the units of the data, by `Quantity`.
    zones : optional
        The `names`, `cells`, `areas` and `summaries` of the zones.
    samples, models, variogram_maps : dict
        By pair. Models are as they were given, or fitted.
    validation : optional
        That of a cross validation, with the attributes of `CrossValidation`.
    geometry, coordinates : Geometry or array (targets, 3), optional
        That of the mask, or else the locations.
    action, method : str
        As in the report, such as "using ordinary kriging"; and as in `method:`, or "ls" for least
        squares.
    variables, labels : dict
        The observations after their transforms, and their names with those transforms.
    axes : tuple of int
        Which of x, y and z (0, 1 and 2) are defined.
    stratified : bool
    seed : int
        The one that repeats whatever was random.
    report : str
    warnings, written : list of str
        The texts of the warnings, and the names of the files.
    messages, notes, study
        For internal use.
    """

    action: str = ""
    method: str = ""
    variables: dict[str, Variable] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    axes: Axes = (0, 1)
    stratified: bool = False
    geometry: Geometry | None = None
    coordinates: Array | None = None
    predictions: dict[str, Array] = field(default_factory=dict)
    variances: dict[str, Array] = field(default_factory=dict)
    covariances: dict[tuple[str, str], Array] = field(default_factory=dict)
    realisations: dict[str, Array] = field(default_factory=dict)
    samples: dict[tuple[str, str], SampleVariogram] = field(default_factory=dict)
    models: dict[tuple[str, str], Model] = field(default_factory=dict)
    variogram_maps: dict[tuple[str, str], Array] = field(default_factory=dict)
    validation: Validation | None = None
    seed: int = 0
    report: str = ""
    warnings: list[str] = field(default_factory=list)
    written: list[str] = field(default_factory=list)
    summaries: dict[Quantity, Array] = field(default_factory=dict)
    zones: ZoneResults | None = None
    messages: list[Message] = field(default_factory=list, repr=False)  # the warnings as values
    notes: list[Message] = field(default_factory=list, repr=False)  # no cause for a warning
    study: Study | None = field(default=None, repr=False)  # that they came from

    @classmethod
    def of(cls, study: Study) -> Results:
        """All that is known before anything is computed."""
        names = study.names
        variables = dict(zip(names, study.problem.variables, strict=True))
        results = cls(
            action=study.plan.title,
            method=study.method.name,
            variables=variables,
            labels={name: _label(variable) for name, variable in variables.items()},
            axes=study.problem.axes,
            stratified=study.plan.stratified,
            samples={(names[a], names[b]): sample for (a, b), sample in study.samples.items()},
            models={(names[a], names[b]): model for (a, b), model in study.problem.models.items()},
            seed=study.stream.seed,
            messages=list(study.messages),
            study=study,
        )
        if study.locations is not None:
            results.geometry = study.locations.geometry
            results.coordinates = study.locations.all_points
            if results.coordinates is None:
                results.coordinates = study.locations.points
        elif study.validating:
            results.coordinates = study.problem.variables[0].coordinates
        return results

    def _home(self, quantity: Quantity) -> tuple[dict[Any, Array], Any]:
        """The dictionary that holds a quantity, and its key there."""
        if quantity.kind in IN_DATA_UNITS:
            return self.summaries, quantity
        if quantity.kind == "covariance":
            return self.covariances, quantity.variables
        by_kind = {
            "prediction": self.predictions,
            "variance": self.variances,
            "simulation": self.realisations,
        }
        return by_kind[quantity.kind], quantity.variable

    def put(self, quantity: Quantity, values: Array) -> None:
        """Add a result."""
        home, key = self._home(quantity)
        home[key] = values

    def get(self, quantity: Quantity) -> Array | None:
        """A result, if it was computed."""
        home, key = self._home(quantity)
        values = home.get(key)
        if values is not None and home is self.realisations and isinstance(quantity.parameter, int):
            return values[quantity.parameter]
        return values

    def table(self) -> dict[Quantity, Array]:
        """Every result at the locations, with a realisation as one of them."""
        table = {}
        for name, values in self.predictions.items():
            table[Quantity("prediction", (name,))] = values
            if name in self.variances:
                table[Quantity("variance", (name,))] = self.variances[name]
        for pair, values in self.covariances.items():
            table[Quantity("covariance", pair)] = values
        for name, stack in self.realisations.items():
            for number, values in enumerate(stack):
                table[Quantity("simulation", (name,), number)] = values
        return table | one_by_one(self.summaries)

    def warn(self, texts: Iterable[str]) -> None:
        """Add warnings of the core. In a mapping, the key of each says what it is about."""
        if isinstance(texts, Mapping):
            self.messages += [Message(text, about) for about, text in texts.items()]
        else:
            self.messages += map(Message, texts)


def one_by_one(summaries: dict[Quantity, Array]) -> dict[Quantity, Array]:
    """The same results, with each range of realisations as its members."""
    table = {}
    for quantity, values in summaries.items():
        if isinstance(quantity.parameter, range):
            for number, member in zip(quantity.parameter, values, strict=True):
                table[replace(quantity, parameter=number)] = member
        else:
            table[quantity] = values
    return table


def _label(variable: Variable) -> str:
    """A map of logarithms should say so, unless its name does."""
    says_so = variable.name.lower().startswith(("ln", "log"))
    transform = unscaled(variable.transform)
    if isinstance(transform, BoxCox) and not says_so:
        return transform.label(variable.name)
    return variable.name
