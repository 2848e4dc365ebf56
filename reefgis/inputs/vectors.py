"""Reads a map layer as a table of attributes with shapes in WGS 84."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from reefgis.errors import ChoiceNeeded, InputError, listed
from reefgis.inputs import limits
from reefgis.inputs.coordinates import WGS84, Shapes, coordinate_system, to_wgs84
from reefgis.inputs.kml import Placemark, read_kml
from reefgis.inputs.options import FileOptions
from reefgis.inputs.sheets import cell_text
from reefgis.inputs.sources import Dataset, Opening, datasets_in, opening
from reefgis.inputs.tables import Table

ALL_LAYERS = "*"


class Original(NamedTuple):
    """A shape as it was before repair."""

    geom: shapely.Geometry
    source: str
    feature: str
    problem: str


@dataclass
class Layer(Table):
    """A table with a shape, or None, for each row."""

    item: str = "feature"
    shapes: Shapes = field(default_factory=lambda: np.empty(0, object))
    crs: str | None = None  # as the file states it
    originals: list[Original] = field(default_factory=list)

    @classmethod
    def of(cls, table: Table, shapes: Shapes) -> Self:
        parts = (table.source, table.cells, table.notes, table.options, table.delimiter)
        return cls(*parts, item=table.item, shapes=shapes)

    def subset(self, keep: NDArray[Any]) -> Self:
        return replace(self, cells=self.cells.iloc[keep], shapes=self.shapes[keep])


class Offer(NamedTuple):
    """A layer that has not been read yet."""

    name: str
    geometry_type: str
    read: Callable[[], Layer]  # in the file's own coordinates


def read_layer(
    path: str | Path, options: FileOptions | None = None, *, prefer: str = "", **choices: Any
) -> Layer:
    """The features of one layer that meet the filter. `choices` are single FileOptions.

    Of several layers, the only one of the `prefer`red type ("Polygon", "Point") is taken unasked.
    """
    options = options or FileOptions.parse(choices)
    with layers_in(path, options.encoding) as offers:
        layers = [offer.read() for offer in chosen_layers(offers, options.layer, prefer, path)]
    for layer in layers:
        crs = coordinate_system(layer.crs, options.crs, layer.source)
        layer.shapes = to_wgs84(layer.shapes, crs, layer.source)
    layer = replace(layers[0] if len(layers) == 1 else _joined(layers), options=options)
    if not len(layer):
        raise InputError(f"{path} has no features. If you drew some in QGIS, save the edits.")
    return layer.filtered()


@contextmanager
def layers_in(path: str | Path, encoding: str | None = None) -> Iterator[list[Offer]]:
    with datasets_in(path) as (datasets, scratch):
        offers = []
        for dataset in datasets:
            found = _offers(dataset, scratch, str(path), encoding)
            if len(datasets) > 1:
                found = [
                    o._replace(name=dataset.name + (f"/{o.name}" if len(found) > 1 else ""))
                    for o in found
                ]
            offers += found
        if not offers:
            raise InputError(f"{path} has no layer with shapes. Check that it is the right file.")
        yield offers


def chosen_layers(
    offers: list[Offer], name: str | None, prefer: str, source: object
) -> list[Offer]:
    fitting = [o for o in offers if prefer in o.geometry_type or o.geometry_type == "Unknown"]
    fitting = fitting or offers
    if name == ALL_LAYERS or (name is None and len(fitting) == 1):
        return fitting
    named = [o for o in offers if o.name == name] or [
        o for o in offers if name and name.lower() in (o.name.lower(), Path(o.name).name.lower())
    ]
    if len(named) == 1:
        return named
    names = [offer.name for offer in fitting]
    cause = f"has no single layer {name!r}" if name else "has several layers"
    raise ChoiceNeeded(
        f"{source} {cause}. Choose one with --layer: {listed(map(repr, names), 20)}. "
        f"For all of them, give --layer '{ALL_LAYERS}'.",
        "--layer",
        names,
    )


def _joined(layers: list[Layer]) -> Layer:
    cells = pd.concat([layer.cells for layer in layers], ignore_index=True).fillna("")
    cells.index += 1
    return replace(
        layers[0],
        cells=cells,
        shapes=np.concatenate([layer.shapes for layer in layers]),
        notes=[note for layer in layers for note in layer.notes],
    )


def _offers(dataset: Dataset, scratch: Path, source: str, encoding: str | None) -> list[Offer]:
    if dataset.format == "kml":
        return [
            Offer(name, _kml_type(placemarks), partial(_kml_layer, placemarks, source))
            for name, placemarks in read_kml(dataset.path, source, encoding).items()
        ]
    opened = opening(dataset, scratch, source, encoding)
    with _gdal(source) as pyogrio:
        layers = pyogrio.list_layers(opened.path)
    has_own_names = dataset.format in ("geopackage", "geodatabase")
    return [
        Offer(
            name if has_own_names else Path(dataset.name).name,
            geometry_type,
            partial(_gdal_layer, opened, name, source),
        )
        for name, geometry_type in layers
        if geometry_type
    ]


def _kml_type(placemarks: list[Placemark]) -> str:
    types = {shape.geom_type for _, shape in placemarks if shape is not None}
    return "Unknown" if "GeometryCollection" in types else " ".join(sorted(types))


def _kml_layer(placemarks: list[Placemark], source: str) -> Layer:
    limits.refuse_past(limits.MAX_FEATURES, len(placemarks), "features", source, limits.CUT_DOWN)
    numbers = range(1, len(placemarks) + 1)
    cells = pd.DataFrame([values for values, _ in placemarks], index=numbers, dtype=object)
    shapes = np.fromiter((shape for _, shape in placemarks), object)
    _check_vertices(shapes, source)
    return Layer(source, cells.map(cell_text).astype(object), shapes=shapes, crs=WGS84)


def _gdal_layer(opened: Opening, name: str, source: str) -> Layer:
    with _gdal(source) as pyogrio:
        count = pyogrio.read_info(opened.path, layer=name, encoding=opened.encoding)["features"]
        limits.refuse_past(limits.MAX_FEATURES, count, "features", source, limits.CUT_DOWN)
        meta, numbers, wkb, columns = pyogrio.raw.read(
            opened.path,
            layer=name,
            encoding=opened.encoding,
            force_2d=True,
            return_fids=True,
            datetime_as_string=True,
            max_features=limits.MAX_FEATURES + 1,
        )
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
    limits.refuse_past(limits.MAX_FEATURES, len(shapes), "features", source, limits.CUT_DOWN)
    if len(shapes) < count and not opened.path.endswith(".shp"):  # shapefiles count deleted records
        raise InputError(f"{source} is damaged: {len(shapes):,} of its {count:,} features remain.")
    _check_vertices(shapes, source)
    texts = {
        cell_text(column): list(map(cell_text, values.tolist()))
        for column, values in zip(meta["fields"], columns, strict=True)
    }
    cells = pd.DataFrame(texts, index=numbers, dtype=object)
    return Layer(source, cells, list(opened.notes), shapes=shapes, crs=meta["crs"])


def _check_vertices(shapes: Shapes, source: str) -> None:
    vertices = shapely.get_num_coordinates(shapes).sum()
    limits.refuse_past(limits.MAX_VERTICES, vertices, "vertices", source, limits.CUT_DOWN)


@contextmanager
def _gdal(source: str) -> Iterator[Any]:
    import pyogrio.raw
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore"):  # of M values, ring order and the like
            yield pyogrio
    except (DataSourceError, DataLayerError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{source} cannot be read: {str(error)[:200]} Open it in QGIS and export it again."
        ) from error
