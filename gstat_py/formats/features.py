"""The layers of GIS files: GeoPackage, shapefile, GeoJSON and FlatGeobuf."""

from __future__ import annotations

import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import GstatError, NotAllowedError, NotSetError, ReadError, quoted
from gstat_py.formats.feature_guard import (
    GEOJSON,
    GEOPACKAGE,
    SHAPEFILE,
    FeatureFormat,
    format_of,
    refuse_links,
    require_typed_features,
)
from gstat_py.formats.files import Files, is_special
from gstat_py.formats.grids import cells, gdal_guard
from gstat_py.formats.projection import needs_projection, project
from gstat_py.formats.text import decode
from gstat_py.messages import option

Shape: TypeAlias = Literal["point", "line", "polygon"]
_DIMENSIONS: dict[Shape, int] = {"point": 0, "line": 1, "polygon": 2}
_LAYER_MARK = "|layername="  # as QGIS writes the source of a layer
_STYLES = ("layer_styles", "qgis_projects")  # tables that QGIS adds to a GeoPackage
_PLAIN_PATH = re.compile(r"[^!?#;]*")  # pyogrio takes other paths for addresses or archives
_SEQUENCE = re.compile(r"\s*\{.*\}\s*\n\{")
_UNDEFINED = re.compile(r'\w+\["Undefined (Cartesian |geographic )?SRS"', re.IGNORECASE)


@dataclass(frozen=True)
class Layer:
    """The features of one layer, with their attributes."""

    file: str
    format: str
    geometries: Array  # of shapely; None where a feature has none
    names: tuple[str, ...]  # of the attributes
    columns: tuple[Array, ...]
    crs: str | None

    def __len__(self) -> int:
        return len(self.geometries)

    def has(self, *shapes: Shape) -> Array:
        """Whether each feature is of one of these shapes, and not empty."""
        import shapely

        dimensions = shapely.get_dimensions(self.geometries)
        fits = np.isin(dimensions, [_DIMENSIONS[shape] for shape in shapes])
        return fits & ~shapely.is_empty(self.geometries)

    def only(self, shapes: tuple[Shape, ...], files: Files) -> Layer:
        """The features of these shapes. Others are counted in a warning."""
        keep = self.has(*shapes)
        wanted = " or ".join(f"{shape}s" for shape in shapes)
        if not keep.any():
            raise NotAllowedError(
                f"{quoted(self.file)}: it holds no {wanted}; name a file that does"
            )
        if not keep.all():
            files.warn(
                f"{quoted(self.file)}: {(~keep).sum()} of {len(keep)} features are not {wanted}, "
                f"and are left out (the first is number {keep.argmin() + 1}); delete or redraw them"
            )
        columns = tuple(column[keep] for column in self.columns)
        return replace(self, geometries=self.geometries[keep], columns=columns)

    def in_system(self, crs: str | None) -> Layer:
        """With its vertices projected, if both systems are known and differ."""
        import shapely

        if not needs_projection(self.crs, crs):
            return self
        moved = shapely.transform(self.geometries, lambda xy: project(xy, self.crs, crs, self.file))
        return replace(self, geometries=moved, crs=crs)


class FeatureFile:
    """A GIS file. Each of its layers is read once."""

    def __init__(self, path: Path, entry: FeatureFormat, files: Files) -> None:
        self.name = str(path)
        self._path = path
        self._format = entry
        self._files = files
        self._layers: dict[str | None, Layer] = {}

    def layer(self, name: str | None = None, shapes: tuple[Shape, ...] = ()) -> Layer:
        """The layer of this name, or else the only one that has data of these `shapes`."""
        if name not in self._layers:
            with self._opened() as (pyogrio, source):
                chosen = None
                if name is not None or self._format is GEOPACKAGE:
                    chosen = self._choose(pyogrio, source, name, shapes)
                self._layers[name] = self._read(pyogrio, source, chosen)
        return self._layers[name]

    def _choose(
        self, pyogrio: Any, source: str, name: str | None, shapes: tuple[Shape, ...]
    ) -> str:
        kinds = {layer: kind for layer, kind in pyogrio.list_layers(source) if layer not in _STYLES}
        if name is not None:
            matches = [name] if name in kinds else [n for n in kinds if n.lower() == name.lower()]
            if not matches:
                raise NotAllowedError(
                    f"{option('layer')}: {quoted(self.name)} has none that is called "
                    f"{quoted(name)}; it has {', '.join(map(quoted, kinds))}"
                )
            return str(matches[0])
        words = (*shapes, "unknown", "collection")
        fitting = [n for n, kind in kinds.items() if any(w in str(kind).lower() for w in words)]
        candidates = (fitting if shapes else []) or list(kinds)
        filled = [
            layer
            for layer in candidates
            if pyogrio.read_info(source, layer=layer, force_feature_count=True)["features"]
        ]
        if len(filled) > 1:
            remedy = quoted(self.name + _LAYER_MARK + filled[0])
            raise NotSetError(
                f"the layer of {quoted(self.name)}: it has {', '.join(map(quoted, filled))}; name "
                f"one, as in {remedy if shapes else option('layer', quoted(filled[0]))}"
            )
        if not filled:
            raise self._empty()
        return str(filled[0])

    def _read(self, pyogrio: Any, source: str, layer: str | None) -> Layer:
        import shapely

        about, _, encoded, columns = pyogrio.raw.read(source, layer=layer, datetime_as_string=True)
        if encoded is None:
            encoded = np.full(len(columns[0]) if len(columns) else 0, None)
        if not len(encoded):
            raise self._empty()
        crs = about["crs"]
        return Layer(
            file=self.name,
            format=self._format.name,
            geometries=shapely.from_wkb(encoded, on_invalid="ignore"),
            names=tuple(about["fields"]),
            columns=tuple(columns),
            crs=None if crs is None or _UNDEFINED.match(crs) else crs,
        )

    def _empty(self) -> ReadError:
        return ReadError(f"{quoted(self.name)}: it holds no features; export the layer again")

    @contextmanager
    def _opened(self) -> Iterator[tuple[Any, str]]:
        """The library, and the name under which it opens the file with the right driver."""
        import pyogrio

        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            source = self._source(Path(folder))
            try:
                yield pyogrio, source
            except (GstatError, MemoryError):
                raise
            except Exception as error:  # GDAL's own errors have no common base class
                cause = str(error).replace(source, self.name).partition("; It might help")[0]
                is_system = isinstance(error, pyogrio.errors.CRSError)
                raise self._damaged(cause.rstrip(". "), is_system) from None

    def _damaged(self, cause: str, is_system: bool) -> ReadError:
        problem = f"it is damaged, and cannot be read as {self._format.name} ({cause})"
        remedy = "export it again"
        if is_system:
            problem = f"its coordinate system cannot be read ({cause})"
            if self._format is SHAPEFILE:
                remedy = f"delete its .prj file, and name the system with {option('crs', '')}"
        elif self._format is GEOJSON and _SEQUENCE.match(cells.head_text(self._path)):
            problem = "it has a feature on each line, and no FeatureCollection"
            remedy = "export it as plain GeoJSON"
        return ReadError(f"{quoted(self.name)}: {problem}; {remedy}")

    def _source(self, folder: Path) -> str:
        """The file itself, or a copy in `folder` if GDAL could not take it as it is."""
        path = self._path.absolute()
        copy = folder / (re.sub(r"[!?#;]", "_", path.stem) + self._format.endings[0])
        usable = _PLAIN_PATH.fullmatch(str(path)) and path.suffix.lower() in self._format.endings
        if self._format is GEOJSON:
            content = self._files.read_path(self._path)
            text = decode(content)
            refuse_links(text, self.name)
            require_typed_features(text, self.name)
            if usable and text.encode() == content:
                return f"GeoJSON:{path}"
            copy.write_bytes(text.encode())
            return f"GeoJSON:{copy}"
        parts = {self._format.endings[0]: self._path}
        for ending in self._format.companions:
            if companion := cells.beside(self._path.with_suffix(""), ending):
                parts[ending] = companion
        for part in parts.values():
            self._files.protect(part)
        if self._format is SHAPEFILE:
            _require_whole_shapefile(parts)
        if usable:
            return str(path)
        for ending, part in parts.items():
            shutil.copyfile(part, copy.with_suffix(ending))
        return str(copy)


def _require_whole_shapefile(parts: dict[str, Path]) -> None:
    """GDAL would read what is left of a short one, and take the rest for empty features."""
    name = quoted(str(parts[".shp"]))
    for ending in (".shx", ".dbf"):
        if ending not in parts:
            raise ReadError(f"{name}: its {ending} file is not beside it; copy all its files")
    for ending in (".shp", ".shx", ".dbf"):
        head = cells.head_of(parts[ending])
        size = 2 * int.from_bytes(head[24:28], "big")
        if ending == ".dbf":
            records = int.from_bytes(head[4:8], "little")
            record_size = int.from_bytes(head[10:12], "little")
            size = int.from_bytes(head[8:10], "little") + records * record_size
        if parts[ending].stat().st_size < max(size, 32):
            raise ReadError(f"{name}: its {ending} file is cut short; copy or export it again")


def find_features(path: Path, files: Files) -> FeatureFile | None:
    """The GIS file of this name; None if it is something else, such as a GeoPackage of a raster."""
    entry = format_of(path)
    if entry is None or (entry is GEOPACKAGE and _holds_only_rasters(path)):
        return None
    if files.secure:
        gdal_guard.refuse_virtual(str(path.absolute()))
    return FeatureFile(path, entry, files)


def _holds_only_rasters(path: Path) -> bool:
    import sqlite3
    from contextlib import closing

    try:
        address = f"{path.absolute().as_uri()}?mode=ro&immutable=1"
        with closing(sqlite3.connect(address, uri=True)) as database:
            kinds = {row[0] for row in database.execute("SELECT data_type FROM gpkg_contents")}
    except sqlite3.Error:
        return False
    return bool(kinds) and kinds <= {"tiles", "2d-gridded-coverage"}


def split_layer(name: str) -> tuple[str, str | None]:
    """The file and the layer of a name such as `fields.gpkg|layername=north`."""
    file, mark, layer = name.rpartition(_LAYER_MARK)
    return (file, layer) if mark and file else (name, None)


def is_gis_file(name: str, files: Files) -> bool:
    """Whether a name stands for one. No feature is read."""
    return _named(name, files) is not None


def _named(name: str, files: Files) -> FeatureFile | None:
    for path in () if is_special(name) else files.candidates(split_layer(name)[0]):
        if path.exists():
            return find_features(path, files)
    return None


def read_layer(
    name: str, files: Files, shapes: tuple[Shape, ...], chosen: str | None = None
) -> Layer | None:
    """The layer that a name stands for, if that is a GIS file. `shapes` help to choose one."""
    file, layer = split_layer(name)
    for path in () if is_special(name) else files.candidates(file):
        if path.exists():
            features = find_features(path, files)
            return None if features is None else features.layer(chosen or layer, shapes)
    if files.secure and not is_special(name):
        gdal_guard.refuse_virtual(file)
    return None
