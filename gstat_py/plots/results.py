"""The panels that show what an analysis did."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from gstat_py.analysis.exploration import overall_variogram
from gstat_py.analysis.methods import METHODS
from gstat_py.analysis.quantities import IN_DATA_UNITS, Quantity
from gstat_py.analysis.results import Results
from gstat_py.arrays import Array
from gstat_py.data.variables import Variable
from gstat_py.plots import zones
from gstat_py.plots.captions import (
    AxisCaptions,
    ValueCaption,
    strata_caption,
    study_captions,
    value_caption,
)
from gstat_py.plots.colours import CHANCES, Scale, scale_for
from gstat_py.plots.maps import Field, Space, field_panel, residual_panel
from gstat_py.plots.panels import Panel, agreement_panel, variogram_panel, with_unit
from gstat_py.plots.saving import REALISATIONS_SHOWN
from gstat_py.prediction.validation import Validation
from gstat_py.variogram.table import SampleVariogram

_SERIES = ("simulation", "realisation")
_LEVELS = ("prediction", "simulation", "mean", "quantile", "realisation")  # of the variable itself
_SPREAD_PALETTE = "magma"


def panels_of(results: Results, table: Mapping[Quantity, Array] | None = None) -> list[Panel]:
    """A map of each quantity in the table, or that the results hold; then zones and variograms."""
    table = held_quantities(results) if table is None else dict(table)
    panels = ResultPanels(results)
    if results.validation is not None:
        first = next(iter(results.variables))
        means = table.pop(Quantity("mean", (first,)), None)
        table = {q: values for q, values in table.items() if q.kind in IN_DATA_UNITS}
        return [*panels.validation(means), *panels.fields(table), *panels.variograms()]
    return [*panels.fields(table), *panels.zones(), *panels.variograms()]


def held_quantities(results: Results) -> dict[Quantity, Array]:
    """Those that are worth a panel: the first few realisations, and no covariances.

    What is in the units of the data comes first.
    """
    table = results.table()
    table |= {Quantity("variance", (name,)): values for name, values in results.variances.items()}
    shown = {}
    for quantity, values in table.items():
        is_late = quantity.kind in _SERIES and quantity.parameter not in range(REALISATIONS_SHOWN)
        is_blank = quantity.kind == "variance" and np.isnan(values).all()
        if not (is_late or is_blank or quantity.kind == "covariance"):
            shown[quantity] = values
    return dict(sorted(shown.items(), key=lambda item: item[0].kind not in IN_DATA_UNITS))


class ResultPanels:
    """Makes the panels of one set of results."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.method = METHODS.get(results.method, METHODS["ok"])
        self.locations = None if results.study is None else results.study.locations

    @cached_property
    def captions(self) -> AxisCaptions:
        """Those of the coordinates."""
        study = self.results.study
        return AxisCaptions() if study is None else study_captions(study)

    @cached_property
    def space(self) -> Space:
        """Where the results lie."""
        results = self.results
        return Space(
            axes=results.axes,
            captions=self.captions,
            geometry=results.geometry,
            points=results.coordinates,
            cells=None if self.locations is None else self.locations.cells,
        )

    def _variables(self, name: str) -> list[Variable]:
        """Those whose results go by this name."""
        named = self.results.variables.items()
        return [variable for own, variable in named if own == name or self.results.stratified]

    def _caption(self, name: str, in_data_units: bool) -> ValueCaption:
        variables = self._variables(name)
        if not variables:
            return ValueCaption(name, name)
        if self.results.stratified:
            return strata_caption(variables, in_data_units)
        return value_caption(variables[0], in_data_units)

    def fields(self, table: Mapping[Quantity, Array]) -> Iterator[Panel]:
        """A map or a profile of each quantity."""
        for quantity, field in self._described(table).items():
            variables = [] if self.results.validation else self._variables(quantity.variable)
            if variables:
                sites = np.concatenate([variable.coordinates for variable in variables])
                field = replace(field, sites=sites, observed=self._observed(quantity, variables))
            yield field_panel(self.space, replace(field, note=self._note))

    @property
    def _note(self) -> str:
        """How the results were made."""
        if self.method.task == "prediction" and not self.method.predicts:
            return ""
        study = self.results.study
        on_blocks = study is not None and study.problem.support is not None
        return self.results.action.removeprefix("using ") + (" of blocks" if on_blocks else "")

    def _observed(self, quantity: Quantity, variables: list[Variable]) -> Array | None:
        """The observations in the units of a quantity, if it is comparable with them."""
        if not self._is_level(quantity):
            return None
        in_data_units = quantity.kind in IN_DATA_UNITS
        if in_data_units and self._caption(quantity.variable, True).is_chance:
            return np.concatenate([v.transform.inverse(v.values) for v in variables])
        return np.concatenate([v.raw_values if in_data_units else v.values for v in variables])

    def _is_level(self, quantity: Quantity) -> bool:
        return quantity.kind in _LEVELS and (quantity.kind != "prediction" or self.method.predicts)

    def _described(self, table: Mapping[Quantity, Array]) -> dict[Quantity, Field]:
        """With titles and scales. All levels of a variable in the same units share one scale."""
        groups: dict[tuple[str, bool], list[Array]] = {}
        for quantity, values in table.items():
            if self._is_level(quantity):
                key = (quantity.variable, quantity.kind in IN_DATA_UNITS)
                groups.setdefault(key, []).append(values)
        scales = {key: scale_for(arrays) for key, arrays in groups.items()}
        fields = {}
        for quantity, values in table.items():
            key = (quantity.variable, quantity.kind in IN_DATA_UNITS)
            if self._is_level(quantity):
                fields[quantity] = _level(quantity, values, self._caption(*key), scales[key])
            else:
                fields[quantity] = self._other(quantity, values, self._caption(*key))
        return fields

    def _other(self, quantity: Quantity, values: Array, caption: ValueCaption) -> Field:
        """A chance, a spread, or what a method gives in place of a prediction."""
        name = caption.name
        if quantity.kind == "exceedance":
            limit = f"{quantity.parameter:.15g} {caption.unit}".strip()
            return Field(values, f"{name}: chance of exceeding {limit}", "chance", CHANCES)
        if quantity.kind == "variance" and self.method.has_variance:
            values = np.sqrt(np.where(values < 0, np.nan, values))
        elif quantity.kind != "deviation":
            words = self.method.gives[quantity.kind == "variance"]
            return Field(values, f"{quantity.variable}: {words}", words, scale_for([values]))
        return Field(
            values,
            title=f"{name}: standard deviation",
            legend=f"standard deviation of {caption.legend}",
            scale=scale_for([values], _SPREAD_PALETTE),
        )

    def zones(self) -> Iterator[Panel]:
        """A map of each summary of the zones' means, and a chart of each variable."""
        results = self.results
        if results.zones is None or results.study is None or results.study.zones is None:
            return
        assert results.geometry is not None
        assert self.locations is not None
        names = results.zones.names
        summaries = results.zones.summaries
        numbers = zones.zone_of_cells(results.study.zones, results.geometry, self.locations.cells)
        single = {q: values for q, values in summaries.items() if q.kind != "realisation"}
        for field in self._described(single).values():
            cells = np.append(field.values, np.nan)[numbers]
            field = replace(field, values=cells, note="of the mean of each zone")
            yield zones.with_borders(
                field_panel(self.space, field), numbers, results.geometry, names
            )
        for name in dict.fromkeys(q.variable for q in summaries if q.kind in _LEVELS):
            own = {q: values for q, values in summaries.items() if q.variable == name}
            if 0 < len(names) <= zones.MOST_NAMED:
                yield zones.zone_chart(names, own, self._caption(name, in_data_units=True))

    def validation(self, means: Array | None) -> Iterator[Panel]:
        """How the observations agree with these means, or else with the predictions."""
        validation = self.results.validation
        assert validation is not None
        name, variable = next(iter(self.results.variables.items()))
        caption = value_caption(variable, in_data_units=means is not None)
        if means is not None:
            observed = self._observed(Quantity("mean", (name,)), [variable])
            assert observed is not None
            validation = Validation(observed, means, np.full(len(means), np.nan))
        yield agreement_panel(validation, caption.name, caption.legend)
        yield residual_panel(self.space, validation.errors, caption.name, caption.unit)

    def variograms(self) -> Iterator[Panel]:
        """Each sample variogram with its model, and each variogram map."""
        results = self.results
        for pair, sample in self._samples().items():
            model = results.models.get(pair)
            unit = self.captions.distance_unit
            yield variogram_panel(sample, model, self._pair_title(pair), distance_unit=unit)
        for pair, values in results.variogram_maps.items():
            labels = tuple(with_unit(f"lag in {k}", self.captions.distance_unit) for k in "xy")
            lags = Space((0, 1), AxisCaptions(labels), results.geometry)
            legend = "covariance" if results.method == "covariogram" else "semivariance"
            title = f"{self._pair_title(pair)}: variogram map"
            yield field_panel(lags, Field(values, title, legend, scale_for([values])))

    def _samples(self) -> dict[tuple[str, str], SampleVariogram]:
        """Those of the results, and one for each model that the likelihood found without any."""
        samples = dict(self.results.samples)
        study = self.results.study
        if study is None or study.method.task == "variography":
            return samples
        for number in study.by_likelihood:
            pair = (study.names[number],) * 2
            if pair not in samples:
                samples[pair] = overall_variogram(study, number)
        return samples

    def _pair_title(self, pair: tuple[str, str]) -> str:
        variables = self.results.variables
        return " × ".join(
            value_caption(variables[name], False).name if name in variables else name
            for name in dict.fromkeys(pair)
        )


def _level(quantity: Quantity, values: Array, caption: ValueCaption, scale: Scale) -> Field:
    """A quantity that stands for the variable itself."""
    words: str = quantity.kind
    if quantity.kind in _SERIES:
        words = f"realisation {quantity.parameter}"
    elif quantity.kind == "quantile":
        words = "median" if quantity.parameter == 0.5 else f"{quantity.parameter:.15g} quantile"
    legend = caption.legend
    if caption.is_chance and quantity.kind in ("prediction", "mean"):
        legend = f"chance that {legend}"
        scale = CHANCES
    return Field(values, f"{caption.name}: {words}", legend, scale)
