"""What a command file asks for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, TypeVar

from gstat_py.errors import Place
from gstat_py.language.options import DataCommand, Settings
from gstat_py.models.model import Model

K = TypeVar("K")
V = TypeVar("V")


def _empty() -> Any:
    return field(default_factory=lambda: MappingProxyType({}))


def updated(mapping: Mapping[K, V], key: K, value: V) -> Mapping[K, V]:
    """A read-only copy with one entry set."""
    return MappingProxyType({**mapping, key: value})


@dataclass(frozen=True)
class Variogram:
    """A `variogram` command."""

    files: tuple[str, ...] = ()
    model: Model | None = None
    automatic: str = ""  # "auto" or "reml", if the model is to be found that way
    place: Place | None = field(default=None, compare=False, repr=False)

    @property
    def has_model(self) -> bool:
        """Whether it has one, or will have."""
        return bool(self.automatic) or self.model is not None


@dataclass(frozen=True)
class Summary:
    """A command such as `quantiles(a, 0.9)`. Without a file it is a column of the table."""

    command: str
    variable: int
    parameter: float | None = None
    file: str | None = None
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Job:
    """All commands of a job. Variables are numbered by their position in `names`."""

    names: tuple[str, ...] = ()
    data: Mapping[int, DataCommand] = _empty()
    variograms: Mapping[tuple[int, int], Variogram] = _empty()  # by (a, b) with a <= b
    locations: DataCommand | None = None
    area: DataCommand | None = None
    masks: tuple[str, ...] = ()
    edges: tuple[str, ...] = ()
    prediction_maps: Mapping[int, str] = _empty()
    covariance_maps: Mapping[tuple[int, int], str] = _empty()  # (a, a) is a variance
    summaries: tuple[Summary, ...] = ()
    block: tuple[float, float, float] | None = None  # all 0 means the default size
    bounds: tuple[float, ...] = ()
    marginals: tuple[float | str, ...] = ()
    merges: tuple[tuple[tuple[int, int], tuple[int, int]], ...] = ()
    method: str | None = None
    settings: Settings = field(default_factory=Settings)
    # Where things stand, by command, setting field, "name:" + identifier or "file:" + file name
    places: Mapping[str, Place] = field(default_factory=dict, compare=False, repr=False)
    # The files, and their places, for which a later command has named others
    overruled: tuple[tuple[str, Place], ...] = field(default=(), compare=False, repr=False)
    # The places of what the job started from, which is the start-up file
    inherited: frozenset[Place] = field(default=frozenset(), compare=False, repr=False)

    def with_settings(self, **changes: Any) -> Job:
        """The same job with other settings."""
        return replace(self, settings=replace(self.settings, **changes))

    def with_variogram(self, pair: tuple[int, int], **changes: Any) -> Job:
        """The same job with one `variogram` command changed or added."""
        command = replace(self.variograms.get(pair, Variogram()), **changes)
        return replace(self, variograms=updated(self.variograms, pair, command))

    def place_of_file(self, name: str) -> Place | None:
        """Where a file is named."""
        return self.places.get("file:" + name)

    def pair_name(self, pair: tuple[int, int]) -> str:
        """`a` or `a,b`, as it stands in `variogram(...)`."""
        return ",".join(self.names[k] for k in sorted(set(pair)))

    @property
    def models(self) -> dict[tuple[int, int], Model]:
        """The variogram models that are given."""
        return {pair: v.model for pair, v in self.variograms.items() if v.model is not None}

    @property
    def has_locations(self) -> bool:
        """Whether there is anything to predict at."""
        return bool(self.locations or self.area or self.masks or self.settings.validate)

    @property
    def input_names(self) -> list[str]:
        """The files that the job says it reads."""
        tables = [*self.data.values(), self.locations, self.area]
        names = [*self.masks, *self.edges, *self.marginals, *(t.file for t in tables if t)]
        names += [name for t in tables if t for name in (*t.drifts, *t.factor_maps)]
        names.append(self.settings.zones)
        return [name for name in names if isinstance(name, str)]
